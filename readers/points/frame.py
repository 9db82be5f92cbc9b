"""Decides a file's unit and coordinate system, from what the file states and what the user gave."""

import math
import re
from typing import NamedTuple

import numpy as np

from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.readers.coordinates.named_systems import warn_of_named_datum, warn_of_named_system
from stcvrp.readers.coordinates.projection import (
    METRES_IN_DEGREE,
    WGS84,
    any_crs,
    blaming,
    crs_of,
    load_pyproj,
    metres_in_unit,
    title_of,
)
from stcvrp.readers.coordinates.units import (
    DEGREES,
    METRES_IN,
    StatedUnit,
    Unit,
    agreed_unit,
    is_about,
    unit_in,
    unit_title,
)
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.tables.headers import words_of
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option, spelled

_DEGREE_SPACING = 0.1  # coordinates within ±180 whose typical spacing is below this look like degrees, not metres
_GLOBE = 360, 90  # the largest absolute longitude and latitude


class Frame(NamedTuple):
    """The unit and the coordinate system of a file's coordinates."""

    #: Metres in one unit, or None for degrees.
    unit: float | None
    #: The system that the coordinates are in, if it is known.
    source: str | None
    #: The system that the user wants the coordinates converted to, if there is one.
    target: str | None = None
    #: The user's shift from the survey's datum to WGS 84.
    datum_shift: GivenShift | None = None

    def metres(self, points: Points) -> Points:
        """Roughly the metres in one unit of x and of y, at these points."""
        if self.unit:
            return np.array([self.unit, self.unit])
        return np.array(
            [METRES_IN_DEGREE * max(math.cos(math.radians(np.median(points[:, 1]))), 1e-3), METRES_IN_DEGREE]
        )


def frame_of(records: Records, choice: Choice, file: PathLike, notify: Notify) -> Frame:
    """Decides the frame of the records' coordinates. The user's `units` override the file's.

    The user's `crs` is normally the coordinates' own system. If it is projected, and the file states another system or
    is in degrees, it is the system to convert to.
    """
    given, wanted = choice.crs or None, _given_unit(choice.units)
    if given:
        load_pyproj(option("crs"))
    with blaming(option("crs")):
        projected = given is not None and crs_of(given).is_projected
    with blaming(file):
        records = _with_usable_system(records, isinstance(wanted, float), projected, notify)
    source, target = given or records.crs, None
    if records.crs and projected:
        source, target = records.crs, None if crs_of(records.crs).equals(given) else given
    elif records.crs and given and not crs_of(records.crs).equals(given, ignore_axis_order=True):
        notify(f"The file states {title_of(records.crs)}, which {option('crs')} replaces.")
    if not given:
        warn_of_named_system(records.texts, notify)
    unit, reason = (wanted, f"by {option('units')}") if wanted else _unit(records, source, file)
    notify(f"The coordinates are in {unit_title(unit)}, {reason}.")
    geographic = source is not None and crs_of(source).is_geographic
    if isinstance(unit, float):
        if geographic:
            raise InputError(f"{file}: {option('crs')} {source} is in degrees, but the coordinates are lengths")
        return Frame(unit, source, target, choice.datum_shift)
    _check_degrees(records, file)
    load_pyproj(f"{file}: these are degrees, and projecting them to metres")
    if not geographic:
        notify(f"Their datum is assumed to be WGS 84. For another, give its geographic system as {option('crs')}.")
        warn_of_named_datum(records.texts, notify)
        source, target = WGS84, target or source
    return Frame(None, source, target, choice.datum_shift)


def _given_unit(text: str | None) -> Unit | None:
    if text is None:
        return None
    is_factor = re.fullmatch(r"\d{0,6}\.?\d{1,20}", text, re.ASCII)
    if not (unit := float(text) if is_factor else not re.search(r"\d", text) and unit_in(words_of(text))):
        raise InputError(f"{option('units')}: {text!r} is not known. {_choices()}")
    return unit


def _choices() -> str:
    names = spelled("units='m', 'km', 'ft', 'us-ft' or 'degrees'", "--units m, km, ft, us-ft or degrees")
    return f"Give {names}, or the metres in one unit."


def _with_usable_system(records: Records, lengths: bool, projected: bool, notify: Notify) -> Records:
    """Sets the records' unit from the system that the file states, and drops a system that is of no use.

    A local engineering grid is dropped. So is a geographic system if the coordinates are lengths, since projected
    GeoJSON often claims to be in degrees. `lengths` says that the user gave a unit of length, and `projected` a
    projected system.
    """
    if records.crs is None:
        return records
    system, place = any_crs(records.crs, "its coordinate system"), "the file's coordinate system"
    if system.is_engineering:
        notify("The file is on a local grid.")
        units = [] if "ndefined" in system.name else [StatedUnit(metres_in_unit(system), place)]
        return records._replace(crs=None, units=units)
    if crs_of(records.crs).is_projected:
        return records._replace(units=[StatedUnit(metres_in_unit(system), place)])
    if lengths or (projected and np.median(np.abs(records.points)) > max(_GLOBE)):
        return records._replace(crs=None)
    return records._replace(units=[StatedUnit(DEGREES, place)])


def _unit(records: Records, source: str | None, file: PathLike) -> tuple[Unit, str]:
    """The coordinates' unit, and the reason for it. It is the file's, or else the system's, or else metres."""
    system = crs_of(source) if source else None
    own: Unit | None = None if system is None else DEGREES if system.is_geographic else metres_in_unit(system)
    if (stated := agreed_unit(records.units, file, _choices())) and stated.unit:
        vague = stated.unit != METRES_IN["us-ft"] and stated.unit in METRES_IN.values()  # the system says which foot
        return own if own and vague and is_about(stated.unit, own) else stated.unit, f"by {stated.place}"
    if own != DEGREES and _look_like_degrees(records.points):
        raise InputError(
            f"{file}: the coordinates look like degrees. "
            f"Give {option('units', DEGREES)} (x is longitude) or {spelled(repr('m'), 'm')}."
        )
    if own:
        return own, f"by {title_of(str(source))}"
    return 1.0, f"as is assumed if a file states no unit. Otherwise give {spelled('the units argument', '--units')}"


def _look_like_degrees(points: Points) -> bool:
    placed = points[points.any(axis=1)]  # 0,0 often stands for a missing position
    xy = placed if len(placed) > 1 else points
    return bool(np.abs(xy).max() <= 180 and 0 < math.hypot(*np.ptp(xy, axis=0)) / math.sqrt(len(xy)) < _DEGREE_SPACING)


def _check_degrees(records: Records, file: PathLike) -> None:
    for index in np.flatnonzero((np.abs(records.points) > _GLOBE).any(axis=1))[:1]:
        raise not_degrees(f"{file}, {records.noun} {records.lines[index]}", records.points[index])


def not_degrees(place: str, point: Points) -> InputError:
    """The error for a point that is out of range for degrees. `place` says where the point was given."""
    x, y = point
    if abs(x) <= 90 and abs(y) <= 360:
        advice = "They may be swapped"
    else:
        advice = f"For a map's coordinates, see {option('crs')} and {option('units')}"
    return InputError(f"{place}: ({x:.10g}, {y:.10g}) is not a longitude and a latitude, in that order. {advice}.")


def check_depot_degrees(depot: Points) -> None:
    if (np.abs(depot) > _GLOBE).any():
        raise not_degrees(option("depot"), depot)
