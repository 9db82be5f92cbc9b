"""A map's scale bar and its arrow to the north."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.text import OffsetFrom

from stcvrp.planning.exports.work import Work
from stcvrp.readers.coordinates.projection import crs_of, from_degrees
from stcvrp.readers.coordinates.site_map import SiteMap
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.notes import Notify, warn


def true_north(work: Work, notify: Notify) -> Points | None:
    """The direction of true north at the survey's middle, as a unit vector in the map's x and y.

    It is None if the coordinate system is not known, or, with a warning, if the conversion to degrees fails.
    """
    if not work.crs:
        return None
    try:
        site = SiteMap.of(work.instance, work.crs, "that")
        site.warn_if_unfit(np.array(work.instance.points()), notify)
        longitude, latitude = site.place[0]
        meridian = np.array([[longitude, max(latitude - 0.001, -90)], [longitude, min(latitude + 0.001, 90)]])
        south, north = from_degrees(meridian, crs_of(work.crs))
    except InputError as error:
        warn(notify, f"The maps show the grid's north, not true north: {error}")
        return None
    return np.asarray((north - south) / math.dist(north, south))


def draw_north(ax: Axes, north: Points | None) -> None:
    """Draws the north arrow in the margin at the map's top right. If `north` is None, it shows grid north."""
    way, centre = np.array([0.0, 1.0]) if north is None else north, np.array([-8.0, 16.0])
    arrow = {"arrowstyle": "-|>", "color": "black", "shrinkA": 0, "shrinkB": 0}
    corner = OffsetFrom(ax, (1, 1))
    ax.annotate("", tuple(centre + 13 * way), tuple(centre - 13 * way), corner, corner, arrow, annotation_clip=False)
    label = "grid north" if north is None else "north"
    ax.annotate(label, (-22, 16), xycoords=corner, ha="right", va="center", fontsize=8, annotation_clip=False)


def draw_scale_bar(ax: Axes, metres_across: float, unit: tuple[str, float], row: int) -> None:
    """Draws a scale bar of a round length in the margin at the map's top left.

    `metres_across` is the map's width, and `unit` is the bar's unit as its name and its length in metres. Several bars
    are stacked by `row`, where 0 is nearest to the map.
    """
    name, metres = unit
    most = metres_across / 4 / metres
    power = 10.0 ** math.floor(math.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most)
    share, bottom = length * metres / metres_across, 1.015 + 0.028 * row
    for part in range(5):
        colour = "white" if part % 2 else "black"
        bar = Rectangle((part * share / 5, bottom), share / 5, 0.009, facecolor=colour, edgecolor="black", lw=0.5)
        ax.add_artist(bar).set(transform=ax.transAxes, clip_on=False)
    ax.text(share + 0.01, bottom + 0.004, f"{length:,.10g} {name}", transform=ax.transAxes, va="center", fontsize=8)
