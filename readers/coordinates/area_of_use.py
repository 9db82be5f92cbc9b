"""Checks that points lie in their coordinate system's area of use, which reveals swapped axes and wrong units.

Points are in degrees or metres, whatever their system's own unit. Where a function takes the names `source` and `area`,
the points are in the system `source` and are tested against the area of use of the system `area`.
"""

from typing import TYPE_CHECKING

from stcvrp.readers.coordinates.projection import NEAR, crs_of, metres_outside, middle, place_text, title_of, to_degrees
from stcvrp.readers.coordinates.units import METRES_IN
from stcvrp.readers.points.records import Axes
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled

if TYPE_CHECKING:
    from pyproj import CRS

FAR = 500_000.0  # metres outside the area of use beyond which projected coordinates are refused


def outside(points: Points, system: "CRS", area: "CRS | None" = None) -> float:
    """The metres by which the points' median lies outside the area of use of `area`, which defaults to `system`."""
    return metres_outside(to_degrees(middle(points), system)[0], area or system)


def outside_text(points: Points, source: str, area: str) -> str:
    """Text for a message: where on Earth the points lie, and what correction would put them inside the area."""
    system, limits = crs_of(source), crs_of(area)
    place = place_text(to_degrees(middle(points), system)[0])
    text = f"the points land at {place}, outside the area of {title_of(area)}."
    if outside(points[:, ::-1], system, limits) <= NEAR:
        return f"{text} They are inside with x and y swapped."
    if system.is_geographic:
        mirrored = any(outside(points * signs, system, limits) <= NEAR for signs in ((-1, 1), (1, -1), (-1, -1)))
        advice = "West and south must be negative, or marked W and S." if mirrored else f"Check {option('crs')}."
        return f"{text} {advice}"
    for factor, unit in ((METRES_IN["us-ft"], "feet"), (1 / METRES_IN["us-ft"], "metres, not feet")):
        if outside(points * factor, system, limits) <= NEAR:
            return f"{text} They are inside if they are {unit}: see {spelled('the units argument', '--units')}."
    return f"{text} Check {option('crs')} and {option('units')}."


def are_swapped(points: Points, source: str, area: str, axes: Axes, file: PathLike, notify: Notify) -> bool:
    """Whether x and y must be swapped to put the points in the area of use.

    Points that stay outside get a warning, or an InputError if they are projected coordinates and further than FAR.
    """
    system, limits = crs_of(source), crs_of(area)
    straight, swapped = outside(points, system, limits), outside(points[:, ::-1], system, limits)
    if straight <= NEAR:
        if swapped == 0 and axes == "bare" and _x_is_not_east(system) and limits.area_of_use:
            warn(
                notify,
                f"In {title_of(source)} X is not the easting, but the points fit either way, and x was taken as the "
                f"easting. If the file follows the system, swap them with {option('x_column')} and "
                f"{option('y_column')}.",
            )
        return False
    if swapped <= NEAR and (axes == "bare" or (axes == "named" and system.is_projected and straight > FAR)):
        place = place_text(to_degrees(middle(points)[:, ::-1], system)[0])
        warn(notify, f"Swapped x and y, since only then are the points in the area of {title_of(area)}, at {place}.")
        return True
    if straight > FAR and system.is_projected:
        raise InputError(f"{file}: {outside_text(points, source, area)}")
    if straight <= FAR or area == source:  # ground.py reports a far target system, after checking its scale
        warn_outside(points, source, area, notify)
    return False


def warn_outside(points: Points, source: str, area: str, notify: Notify) -> None:
    warn(notify, f"Is the coordinate system right? By it, {outside_text(points, source, area)}")


def _x_is_not_east(system: "CRS") -> bool:
    return any(
        axis.abbrev.upper() == "X" and axis.name.lower() in ("northing", "southing") for axis in system.axis_info
    )
