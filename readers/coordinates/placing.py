"""Puts a GIS file's shapes, such as obstacles or roads, into an instance's metres."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stcvrp.readers.coordinates.own_units import OwnUnits
from stcvrp.readers.coordinates.projection import WGS84, any_crs, blaming, crs_of, metres_in_unit, title_of
from stcvrp.readers.coordinates.site_map import SiteMap, map_system
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import spelled

# The largest absolute values that a longitude and a latitude can have.
_GLOBE = 360, 90
# Coordinates that could be degrees are taken not to be metres if the median shape is under this many units across.
_TINY = 0.2
_SAME = 1.0  # metres within which two readings of a file count as one
_AT_THE_SITE = 2000.0  # metres from the tasks' bounding box within which a reading is plausible


class _Reading(NamedTuple):
    """One thing that a file's coordinates could mean."""

    #: For a note to the user, or "" if the file leaves no doubt.
    title: str
    to_metres: Callable[[Points], Points]
    #: The coordinate system that they are then converted from, if any.
    system: str | None = None


def onto_survey(
    shapes: Any, crs: str | None, instance: Instance, path: PathLike, notify: Notify, what: str = "obstacles"
) -> Any:
    """Converts an array of shapely shapes of any kind from a file's coordinates to the instance's metres.

    `crs` is the system that the file states, and `what` is what messages call the shapes. Without a system, the reading
    that puts them nearest to the survey is used, and a note says which. Any datum shift is the site's own, and is
    named. Coordinates that cannot be converted become infinite.
    """
    import shapely

    xy, tasks = shapely.get_coordinates(shapes), np.array(instance.points()[1:])
    if not len(xy):
        return shapes
    with blaming(path):
        if not (np.abs(xy) <= MAX_MAGNITUDE).all():
            raise InputError(f"a coordinate is not a number, or is over the limit of {MAX_MAGNITUDE:,.0f}")
        on_globe = bool((np.abs(xy) <= _GLOBE).all())
        stated = _usable(crs, on_globe)
        site = SiteMap.of(instance) if map_system(instance) else None
        if site is None and on_globe and _typical_size(shapely.bounds(shapes), xy) < _TINY:
            derive = spelled("the crs argument of stcvrp.derive", "stcvrp-gen derive --crs")
            raise InputError(
                f"the {what} are in degrees, but {instance.name} records no coordinate system. Give it one with "
                f"{derive}, or give {what} in its metres."
            )
        reading, metres = _nearest(_readings(stated, on_globe, site, instance), xy, tasks)
    if reading.title:
        notify(f"Took the {what} to be in {reading.title}.")
    if site and reading.system:
        site.announce([reading.system], notify)
    return shapely.set_coordinates(shapes.copy(), metres)


def _usable(crs: str | None, on_globe: bool) -> str | None:
    """The file's system, unless that is a placeholder. GeoJSON is read as WGS 84 even if it has a map's coordinates."""
    system = any_crs(crs, "its coordinate system") if crs else None
    if system is None or (system.is_geographic and not on_globe) or "undefined" in system.name.lower():
        return None
    return crs


def _typical_size(boxes: Points, xy: Points) -> float:
    """The median diagonal of the shapes' boxes. For points, which have none, it is that of all of them together."""
    return float(np.nanmedian(np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T)) or np.hypot(*np.ptp(xy, axis=0)) or np.inf)


def _readings(stated: str | None, on_globe: bool, site: SiteMap | None, instance: Instance) -> list[_Reading]:
    """What the coordinates could mean. `on_globe` says that all of them are in the range of degrees."""
    if stated:
        system = any_crs(stated)
        unit = 1.0 if system.is_geographic else metres_in_unit(system)
        if site and not system.is_engineering:
            crs_of(stated)  # refuses a system that is not a map
            return [_Reading("", lambda xy: site.to_metres(xy * unit, stated), stated)]
        if not system.is_geographic:
            return [_Reading(f"the survey's own system, at {unit:.9g} m a unit", lambda xy: xy * unit)]
    readings = [_Reading("the instance's metres", lambda xy: xy)]
    if site and (own := OwnUnits.of(instance)) and (on_globe or not own.in_degrees):
        readings.append(_Reading(f"the survey file's coordinates, {own.title}", own.to_metres, site.origin))
    if site and on_globe:
        readings.append(_Reading(title_of(WGS84), lambda xy: site.to_metres(xy, WGS84), WGS84))
    return readings


def _nearest(readings: list[_Reading], xy: Points, tasks: Points) -> tuple[_Reading, Points]:
    """The reading that lies nearest to the tasks, and its metres. Refuses if another lies at the site too."""
    results = [(reading, reading.to_metres(xy)) for reading in readings]
    (best, metres), *others = sorted(results, key=lambda result: _distance(result[1], tasks))
    for other, rival in others:
        if _distance(rival, tasks) <= _AT_THE_SITE and (apart := _apart(metres, rival)) > _SAME:
            raise InputError(
                f"it states no coordinate system, and fits the survey both in {best.title} and in {other.title}, "
                f"which are {apart:,.0f} m apart. Save it with its system, which for a shapefile is its .prj file."
            )
    return best, metres


def _distance(xy: Points, tasks: Points) -> float:
    """The metres from the tasks' bounding box to the nearest of the positions."""
    beyond = np.maximum(np.maximum(tasks.min(axis=0) - xy, xy - tasks.max(axis=0)), 0)
    return float(np.nan_to_num(np.hypot(*beyond.T), nan=np.inf).min())


def _apart(first: Points, second: Points) -> float:
    both = np.isfinite(first).all(axis=1) & np.isfinite(second).all(axis=1)
    return float(np.hypot(*(first[both] - second[both]).T).max(initial=0))
