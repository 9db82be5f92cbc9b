"""Coordinate systems, with pyproj: their kind, their area of use, their scale, and conversion between them."""

import math
import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84 = "EPSG:4326"
INSTALL_GEO = 'Install the geo extra: pip install ".[geo]"'
METRES_IN_DEGREE = 111_200.0  # of latitude, roughly

_STEP = 10.0  # metres on the map over which a projection's scale is measured


def any_crs(name: str, why: str | None = None) -> "CRS":
    """The coordinate system of this name, of any kind.

    If pyproj is missing, the error says that `why` needs it, which by default is the `crs` option.
    """
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{why or option('crs')} needs pyproj. {INSTALL_GEO}") from None
    try:
        return pyproj.CRS.from_user_input(name)
    except (pyproj.exceptions.CRSError, ValueError):
        raise InputError(
            f"{option('crs')}: {quote(name)} is not a known coordinate system. Try one like EPSG:32611."
        ) from None


def crs_of(name: str, why: str | None = None) -> "CRS":
    """As `any_crs`, but refuses a system that is neither projected nor geographic. It may include a height."""
    system = any_crs(name, why)
    if not (system.is_projected or system.is_geographic):
        raise InputError(
            f"{title_of(name)} is not a map: its kind is {system.type_name}. "
            f"Give {option('crs')} a projected or geographic system, or leave it out for a local grid."
        )
    return system


def title_of(name: str) -> str:
    """A system's name for messages, such as "EPSG:4326 (WGS 84)". A long definition is replaced by its own name."""
    own = any_crs(name).name
    return quote(own) if len(name) > 60 else name if own in (name, "unknown") else f"{name} ({own})"


def warn_of_named_system(texts: list[tuple[int, str]], notify: Notify) -> None:
    """Warns if one of the (line number, text) pairs mentions an EPSG code.

    The code is not applied, because a title or a header may give only the datum's code, or an outdated one.
    """
    for line, text in texts:
        if match := re.search(r"EPSG\D{0,8}(\d{4,5})\b", text, re.IGNORECASE):
            warn(
                notify,
                f"Line {line} names EPSG:{match[1]}. To have its unit and scale checked, give it as {option('crs')}.",
            )
            return


def metres_in_unit(crs: "CRS") -> float:
    return float(crs.axis_info[0].unit_conversion_factor)


def utm_zone(degrees: Points) -> str:
    """The EPSG code of the WGS 84 UTM zone at the points' mean. The points may span the 180th meridian."""
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
    return f"EPSG:{(32600 if degrees[:, 1].mean() >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"


@lru_cache(maxsize=16)
def _transformer(source: "CRS", target: "CRS") -> "Transformer":
    """Cached, because finding the transformation between two datums can take a quarter of a second."""
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)


def try_transform(points: Points, source: "CRS", target: "CRS") -> Points:
    """Converts points between two systems. A point that cannot be converted becomes infinite.

    Geographic coordinates are degrees, longitude first. Projected ones are metres, whatever the system's own unit is.
    """
    from pyproj.exceptions import ProjError

    scale_in, scale_out = (1.0 if crs.is_geographic else metres_in_unit(crs) for crs in (source, target))
    try:
        x, y = _transformer(source, target).transform(*(points / scale_in).T.tolist())
    except ProjError:
        raise InputError(f"{option('crs')}: there is no conversion from {source.name} to {target.name}") from None
    return np.asarray(np.column_stack([x, y]) * scale_out)


def transform(points: Points, source: "CRS", target: "CRS") -> Points:
    """As `try_transform`, but raises an InputError if any point cannot be converted."""
    result = try_transform(points, source, target)
    if not np.isfinite(result).all():
        raise InputError(f"{option('crs')}: some points lie outside what {source.name} to {target.name} can convert")
    return result


def to_degrees(points: Points, system: "CRS") -> Points:
    return try_transform(points, system, crs_of(WGS84))


def metres_outside(degrees: Points, system: "CRS") -> float:
    """Roughly how far one (longitude, latitude) lies outside the system's area of use, or 0 if it has no area."""
    longitude, latitude = degrees.tolist()
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        return math.inf
    area = system.area_of_use
    if area is None and (code := system.to_epsg()):
        area = any_crs(f"EPSG:{code}").area_of_use
    if area is None:
        return 0.0
    width, along = (area.east - area.west) % 360 or 360, (longitude - area.west) % 360
    across = max(min(along - width, 360 - along), 0) * math.cos(math.radians(latitude))
    return math.hypot(across, max(area.south - latitude, latitude - area.north, 0)) * METRES_IN_DEGREE


def scale_error(points: Points, system: "CRS") -> float:
    """The largest relative error of the projection's distances against those on the ground, in any direction.

    It is measured at the points' median and at their extremes in eight directions. It is infinite if one of those
    cannot be converted to degrees.
    """
    from pyproj import Geod

    if not np.isfinite(points).all():
        return math.inf
    sides = points @ np.array([[1, 0, 1, 1], [0, 1, 1, -1]])
    edges = np.vstack([points[sides.argmin(axis=0)], points[sides.argmax(axis=0)], middle(points)])
    degrees = to_degrees(np.vstack([edges, edges + np.array([_STEP, 0]), edges + np.array([0, _STEP])]), system)
    if not np.isfinite(degrees).all():
        return math.inf
    starts, ends = np.tile(degrees[: len(edges)], (2, 1)), degrees[len(edges) :]
    azimuths, _, lengths = Geod(ellps="WGS84").inv(*starts.T, *ends.T)
    steps = lengths[:, None] * np.column_stack([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
    if not np.isfinite(steps).all():
        return math.inf
    # The singular values are the longest and shortest ground length of a step on the map, over all directions.
    ground = np.linalg.svd(np.stack(np.split(steps, 2), axis=1), compute_uv=False)
    return float(np.abs(_STEP / np.maximum(ground, 1e-9) - 1).max())


def middle(points: Points) -> Points:
    """The median, as an array of one point."""
    return np.asarray(np.median(points, axis=0, keepdims=True))


def place_text(degrees: Points) -> str:
    longitude, latitude = degrees.tolist()
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        return "no place on Earth"
    return f"{abs(longitude):.2f}° {'EW'[longitude < 0]}, {abs(latitude):.2f}° {'NS'[latitude < 0]}"
