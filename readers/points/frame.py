"""Decides a file's unit and coordinate system, from what the file states and what the user gave."""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.readers.coordinates.given_shifts import GivenShift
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
from stcvrp.readers.coordinates.units import DEGREES, METRES_IN, unit_in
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
    given = choice.crs or None
    wanted = None if choice.units is None else unit_in(words_of(choice.units))
    if choice.units is not None and wanted is None:
        raise InputError(f"{option('units')}: {choice.units!r} is not known. {_choices()}")
    if given:
        load_pyproj(option("crs"))
    with blaming(option("crs")):
        projected = given is not None and crs_of(given).is_projected
    with blaming(file):
        records = _with_usable_system(records, isinstance(wanted, float), projected, notify)
    source, target = given or records.crs, None
    if records.crs and projected:
        source, target = records.crs, None if crs_of(records.crs).equals(given) else given
    unit = wanted or _unit(records, source, file, notify)
    geographic = source is not None and crs_of(source).is_geographic
    if isinstance(unit, float):
        if geographic:
            raise InputError(f"{file}: {option('crs')} {source} is in degrees, but the coordinates are lengths")
        return Frame(unit, source, target, choice.datum_shift)
    _check_degrees(records, file)
    crs_of(WGS84, f"{file}: these are degrees, and projecting them to metres")
    if not geographic:
        source, target = WGS84, target or source
    return Frame(None, source, target, choice.datum_shift)


def _choices() -> str:
    return spelled(
        f"Give units={', '.join(map(repr, METRES_IN))} or {DEGREES!r}.",
        f"Give --units {', '.join(METRES_IN)} or {DEGREES}.",
    )


def _with_usable_system(records: Records, lengths: bool, projected: bool, notify: Notify) -> Records:
    """Sets the records' unit from the system that the file states, and drops a system that is of no use.

    A local engineering grid is dropped. So is a geographic system if the coordinates are lengths, since projected
    GeoJSON often claims to be in degrees. `lengths` says that the user gave a unit of length, and `projected` a
    projected system.
    """
    if records.crs is None:
        return records
    system = any_crs(records.crs, "its coordinate system")
    if system.is_engineering:
        notify("The file is on a local grid.")
        return records._replace(crs=None, unit=None if "ndefined" in system.name else metres_in_unit(system))
    if crs_of(records.crs).is_projected:
        return records._replace(unit=metres_in_unit(system))
    if lengths or (projected and np.median(np.abs(records.points)) > max(_GLOBE)):
        return records._replace(crs=None)
    return records._replace(unit=DEGREES)


def _unit(records: Records, source: str | None, file: PathLike, notify: Notify) -> float | str:
    if isinstance(records.unit, str) and records.unit != DEGREES:
        raise InputError(f"{file}, {records.unit}. {_choices()}")
    system = crs_of(source) if source else None
    if system and not system.is_geographic and records.unit == METRES_IN["ft"] and metres_in_unit(system) < 1:
        return metres_in_unit(system)  # the system says whether "ft" is the international or the US survey foot
    if records.unit is not None:
        return records.unit
    if system and system.is_geographic:
        return DEGREES
    if _look_like_degrees(records.points):
        raise InputError(
            f"{file}: the coordinates look like degrees. "
            f"Give {option('units', DEGREES)} (x is longitude) or {spelled(repr('m'), 'm')}."
        )
    if system:
        if metres_in_unit(system) != 1:
            notify(f"Took the unit from {title_of(str(source))}.")
        return metres_in_unit(system)
    notify(
        f"The file states no unit, so metres are assumed. Otherwise give {spelled('the units argument', '--units')}."
    )
    return 1.0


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
