"""Converts a file's coordinates to metres that match distances on the ground, where the separation rule applies."""

from typing import Any, NamedTuple

import numpy as np

from stcvrp.readers.coordinates.area_of_use import FAR, are_swapped, outside, outside_text, warn_outside
from stcvrp.readers.coordinates.projection import (
    TOLERATED,
    WGS84,
    blaming,
    crs_of,
    from_degrees,
    middle,
    place_text,
    scale_error,
    title_of,
    to_degrees,
    utm_zone,
)
from stcvrp.readers.coordinates.site_map import SiteMap
from stcvrp.readers.coordinates.units import unit_title
from stcvrp.readers.points.frame import Frame, check_depot_degrees
from stcvrp.readers.points.records import Axes
from stcvrp.readers.points.strays import Mask
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled

# Relative errors of a projection's distances. Above _NOTABLE the user gets a note, above TOLERATED the points are
# reprojected to UTM, and if UTM's error is above _WORST they are refused.
_NOTABLE, _WORST = 0.001, 0.01
_WIDEST = 1_000_000.0  # metres across which one map projection is trusted
_MAP_SIZED = 100_000.0  # metres: larger coordinates are probably in a map projection, not on a local grid
_WORLD_MAP = -4_000_000.0  # metres: eastings below this suggest Web Mercator, as no regional projection has them


class Ground(NamedTuple):
    """The tasks and the depot, if there is one, in metres on the ground."""

    tasks: Points
    depot: Point | None
    #: The coordinate system and the conversions that were applied, as keys for the instance's `source`.
    facts: dict[str, Any]


def on_ground(
    tasks: Points, depot: Point | None, stray: Mask, frame: Frame, axes: Axes, file: PathLike, notify: Notify
) -> Ground:
    """Converts the tasks and the depot to metres, swapping x and y or reprojecting where that is needed.

    The tasks in the mask `stray` are converted too, but are ignored in deciding on a swap and choosing the projection.
    """
    facts: dict[str, Any] = {}
    home = np.array([] if depot is None else depot).reshape(-1, 2)
    if frame.unit and frame.unit != 1:
        tasks, home, facts["metres_per_unit"] = tasks * frame.unit, home * frame.unit, frame.unit
        if np.abs(tasks).max() > MAX_MAGNITUDE:
            raise InputError(
                f"{file}: in {unit_title(frame.unit)}, the coordinates are over the limit of {MAX_MAGNITUDE:,.0f} m. "
                f"Check {option('units')}."
            )
    if frame.source is None:
        if frame.datum_shift is not None:
            raise InputError(f"{option('datum_shift')} needs the coordinates' system. Give {option('crs')} too.")
        if middle(tasks)[0, 0] < _WORLD_MAP:
            warn(
                notify,
                "These look like Web Mercator's coordinates, whose distances are false. "
                f"See {option('crs', 'EPSG:3857')}.",
            )
        elif np.abs(middle(tasks)).max() > _MAP_SIZED:
            notify(f"No {option('crs')} given, so the map's distances are taken to be true on the ground.")
        return Ground(tasks, _point(home), facts)
    # Degrees are tested against the target system's area of use, since that of WGS 84 is the whole world.
    area = frame.target if frame.target and not frame.unit else frame.source
    if are_swapped(tasks[~stray], frame.source, area, axes, file, notify):
        tasks, facts["axes_swapped"] = tasks[:, ::-1], True
        if depot is not None:  # the user may have given the depot in either order, so take the nearer
            home = min(home, home[:, ::-1], key=lambda place: float(np.abs(place - middle(tasks)).sum()))
    if depot is not None and not frame.unit:
        check_depot_degrees(home[0])
    name = _accurate_crs(tasks[~stray], frame.source, frame.target, file, notify)
    site = SiteMap.around(tasks[~stray], frame.source, name).with_shift(frame.datum_shift)
    with blaming(file):
        facts |= site.record()
    if name != frame.source:
        both = site.to_metres(np.vstack([tasks, home]), frame.source)
        if not np.isfinite(both).all() or np.ptp(both, axis=0).max() > _WIDEST:
            advice = f"Give {option('drop_strays', True)}." if stray.any() else _depot_advice(frame)
            raise InputError(f"{file}: the points and the depot span over 1,000 km. {advice}")
        tasks, home = both[: len(tasks)], both[len(tasks) :]
        place = place_text(to_degrees(middle(tasks), crs_of(name))[0])
        notify(f"Projected {title_of(frame.source)} to {title_of(name)}. The survey lies at {place}.")
    site.announce([frame.source, WGS84], notify, has_option=True)
    return Ground(tasks, _point(home), facts)


def _depot_advice(frame: Frame) -> str:
    depot = spelled("The depot argument", "--depot")
    if frame.unit is None:
        return f"{depot} takes a longitude and then a latitude, negative in the west and the south."
    return f"{depot} takes the file's own coordinates."


def _point(points: Points) -> Point | None:
    return (float(points[0, 0]), float(points[0, 1])) if len(points) else None


def _accurate_crs(points: Points, source: str, target: str | None, file: PathLike, notify: Notify) -> str:
    """The name of the projection to use: `target`, or else `source`, if accurate at the site, and otherwise UTM."""
    system = crs_of(source)
    degrees = to_degrees(points, system)
    if name := target or (source if system.is_projected else None):
        error = scale_error(from_degrees(degrees, crs_of(name)), crs_of(name))
        far = outside(points, system, crs_of(name)) > FAR
        if error <= TOLERATED:
            if far:
                warn_outside(points, source, name, notify)
            if error > _NOTABLE:
                notify(f"At the site, distances in {title_of(name)} are up to {error:.2%} off those on the ground.")
            return name
        if far:
            raise InputError(f"{file}: {outside_text(points, source, name)}")
        if np.isfinite(error):
            warn(notify, f"At the site, distances in {title_of(name)} are up to {error:.1%} off, so UTM is used.")
    if not np.isfinite(degrees).all():
        raise InputError(f"{file}: some points lie outside what {title_of(source)} can convert. Check {option('crs')}.")
    zone = utm_zone(degrees)
    error = scale_error(from_degrees(degrees, crs_of(zone)), crs_of(zone))
    if error > _WORST:
        raise InputError(
            f"{file}: the points are too far apart for one map to be true. "
            f"Split them, or see {spelled('the units argument', '--units')}."
        )
    if error > TOLERATED:
        warn(notify, f"The survey is so wide that distances in {title_of(zone)} are up to {error:.1%} off.")
    return zone
