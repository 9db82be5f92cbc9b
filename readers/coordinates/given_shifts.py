"""Reads the `datum_shift` option: the user's own shift from a survey's datum to WGS 84."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from stcvrp.readers.coordinates.datum_shifts import (
    DatumShift,
    Place,
    as_shift,
    best_shift,
    bound_shift,
    datum_name,
    operations,
    own_shift,
)
from stcvrp.readers.coordinates.proj_network import ALLOW_NETWORK
from stcvrp.readers.coordinates.projection import WGS84, crs_of, from_degrees, geographic_of
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.text import listing

if TYPE_CHECKING:
    from pyproj import CRS

#: Text, or Helmert parameters as numbers with the convention's name after the seventh.
GivenShift = str | Sequence[float | str]

#: The sign that turns each convention's rotations into those of the position vector convention.
_CONVENTIONS = {"position_vector": 1, "coordinate_frame": -1}
_LARGEST = 5000.0  # metres: no datum lies this far from WGS 84, so a shift that moves the site further is mistyped
_SWAP = "+step +proj=axisswap +order=2,1"
_FORMS = (
    "DX,DY,DZ in metres, or DX,DY,DZ,RX,RY,RZ,PPM,CONVENTION with rotations in arc-seconds, "
    "or an operation such as EPSG:15936, or a PROJ pipeline, or auto"
)


def given_shift(given: GivenShift, system: "CRS", place: Place) -> DatumShift:
    """The shift from the system's datum to WGS 84 that the user gave, once it has been tried at the site."""
    text = (given if isinstance(given, str) else ",".join(map(str, given))).strip().replace("−", "-")
    if text.lower() == "auto":
        return best_shift(system, crs_of(WGS84), place)
    if "proj=" in text:
        shift = own_shift(system, _longitude_first(text), "the given pipeline")
    elif re.fullmatch(r"[A-Za-z]+::?\w+|.+ to .+", text):
        shift = _published(text, system, place)
    else:
        shift = _helmert(text, system)
    _try_out(shift, system, place)
    return shift


def _longitude_first(pipeline: str) -> str:
    """A pipeline that starts by swapping the axes, as projinfo's do, takes the latitude first. It is turned round."""
    steps = re.sub(r"^\+?proj=pipeline\s+", "", " ".join(pipeline.split()))
    if re.match(r"\+?step \+?proj=axisswap", steps):
        return f"+proj=pipeline {_SWAP} {steps} {_SWAP}"
    return " ".join(pipeline.split())


def _published(text: str, system: "CRS", place: Place) -> DatumShift:
    """The operation in PROJ's database that has this code or this name."""
    from pyproj.crs import CoordinateOperation  # type: ignore[attr-defined]
    from pyproj.exceptions import CRSError

    try:
        name = text if " to " in text else CoordinateOperation.from_authority(*re.split(":+", text.upper())).name
    except CRSError:
        name = text
    globe = crs_of(WGS84)
    group = operations(geographic_of(system), globe)
    shifts = [as_shift(operation, system, globe, place) for operation in group.transformers]
    for shift in shifts:
        if name.casefold() in (shift.name.casefold(), shift.name.removeprefix("Inverse of ").casefold()):
            return shift
    if any(name in operation.name for operation in group.unavailable_operations):
        raise InputError(f"{quote(name)} needs a grid that is not installed. Install it, or set {ALLOW_NETWORK}=1.")
    nearest = sorted((shift for shift in shifts if shift.kind == "published"), key=lambda shift: shift.km_outside)
    known = listing([repr(shift.name) for shift in nearest]) or "none"
    raise InputError(f"{quote(text)} is not an operation from {datum_name(system)} to WGS 84. PROJ has: {known}")


def _helmert(text: str, system: "CRS") -> DatumShift:
    from pyproj.crs.coordinate_operation import ToWGS84Transformation

    spelt = re.sub(r"(position|coordinate)[ -]", r"\1_", text.lower())
    parts = re.split(r"\s*,\s*|\s+", spelt.removeprefix("+").removeprefix("towgs84=").strip("()[] "))
    convention = parts.pop() if parts[-1] in _CONVENTIONS else "position_vector" if "towgs84=" in spelt else None
    if len(parts) not in (3, 7) or not all(re.fullmatch(r"[-+]?(\d{1,9}\.?\d*|\.\d+)(e-\d+)?", part) for part in parts):
        raise InputError(f"expected {_FORMS}, found {quote(text)}")
    dx, dy, dz, rx, ry, rz, ppm = [*map(float, parts), 0.0, 0.0, 0.0, 0.0][:7]
    if convention is None and (rx or ry or rz):
        raise InputError(
            "the rotations have opposite signs in the two conventions. After the seven numbers, add ,position_vector "
            "(EPSG method 9606, as in +towgs84) or ,coordinate_frame (EPSG method 9607)."
        )
    sign = _CONVENTIONS[convention or "position_vector"]
    operation = ToWGS84Transformation(geographic_of(system), dx, dy, dz, sign * rx, sign * ry, sign * rz, ppm)
    parameters = ",".join([*parts, convention] if convention and len(parts) == 7 else parts)
    return bound_shift(system, operation, f"{datum_name(system)} to WGS 84 by the given {parameters}")


def _try_out(shift: DatumShift, system: "CRS", place: Place) -> None:
    """Refuses a shift that fails at the site, that moves it absurdly far, or that cannot be undone."""
    from pyproj import Geod

    degrees = np.array(place)
    own = from_degrees(degrees, geographic_of(system))
    shifted = shift.apply(own)
    moved = np.max(Geod(ellps="WGS84").inv(*degrees.T.tolist(), *shifted.T.tolist())[2])
    if not moved <= _LARGEST:
        effect = f"moves the site by {moved / 1000:,.1f} km" if np.isfinite(moved) else "gives no position at the site"
        raise InputError(
            f"it {effect}. Translations are in metres, rotations in arc-seconds and the scale in parts per million. "
            "A pipeline takes and gives a longitude and a latitude, in degrees."
        )
    if not np.isfinite(shift.apply(shifted, inverse=True)).all():
        raise InputError("it has no inverse, and a shift is needed both ways")
