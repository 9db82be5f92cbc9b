"""Draws what a plan's conditions put on a map: obstacles, roads, barriers and crossings, and the changed points."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from stcvrp.planning.changes import Change
from stcvrp.planning.obstacles.shapes import Polygons, merged, to_rings, valid_shapes, widened
from stcvrp.plots.style import RASTER_FROM, ROAD, VIOLATION
from stcvrp.schemas import Conditions, Point

_FILL, _EDGE = "#ddd3c0", "#8a7a5c"
_LINES: dict[str, dict[str, Any]] = {
    "road": {"color": ROAD, "linewidth": 3, "zorder": 0.6},
    "one-way road": {"color": "#b4c4d6", "linewidth": 3, "zorder": 0.6},
    "barrier": {"color": "#5c3a12", "linewidth": 1.3, "linestyle": "-.", "zorder": 0.7},
    "crossing": {"color": "#1b7f3b", "linewidth": 1.5, "zorder": 4},
}


def draw_map(ax: Axes, conditions: Conditions) -> list[Any]:
    """Draws the map under everything else, and returns handles for a legend. The map's limits do not change."""
    keys = _draw_obstacles(ax, conditions.obstacles, conditions.clearance)
    for kind, lines in conditions.map_lines().items():
        if not (shown := _in_view(ax, lines)):
            continue
        style = _LINES[kind]
        ax.add_collection(LineCollection(shown, rasterized=len(shown) >= RASTER_FROM, **style), autolim=False)
        if kind == "crossing":
            keys.append(_added(ax, [line.mean(axis=0) for line in shown], marker="D", ms=4, ls="", label=kind, **style))
        else:
            keys.append(Line2D([], [], label=kind, **style))
    return keys


def draw_changes(ax: Axes, changes: list[Change]) -> list[Any]:
    """Marks where each moved point is now, and where each dropped one was. Returns handles for a legend."""
    moved = [change.moved_to for change in changes if change.moved_to]
    dropped = [change.surveyed for change in changes if change.surveyed and not change.moved_to]
    style = {"ls": "", "mfc": "none", "mec": VIOLATION, "mew": 0.8, "ms": 4.5, "zorder": 4}
    marks = (moved, "s", "moved point"), (dropped, "x", "dropped point")
    return [_added(ax, places, marker=marker, label=label, **style) for places, marker, label in marks if places]


def _added(ax: Axes, places: Sequence[Point], **style: Any) -> Line2D:
    """Draws a line or markers without changing the map's limits."""
    line = Line2D(*np.array(places).T, **style)
    ax.add_artist(line)
    return line


def _in_view(ax: Axes, lines: Sequence[Sequence[Point]]) -> list[Any]:
    """The lines that may show on the map. Its limits may still grow along one axis, to keep the scales equal."""
    limits = np.array([ax.get_xlim(), ax.get_ylim()])
    middle, reach, arrays = limits.mean(axis=1), 2 * np.ptp(limits, axis=1).max(), map(np.array, lines)
    return [xy for xy in arrays if ((xy.min(axis=0) < middle + reach) & (xy.max(axis=0) > middle - reach)).all()]


def _draw_obstacles(ax: Axes, polygons: Polygons, clearance: float) -> list[Any]:
    if not len(polygons):
        return []
    shapes = merged(valid_shapes(polygons))
    paths = [Path.make_compound_path(*(Path(ring, closed=True) for ring in rings)) for rings in to_rings(shapes)]
    areas = PathCollection(paths, facecolors=_FILL, edgecolors=_EDGE, linewidths=0.4, zorder=0.5, label="obstacles")
    ax.add_collection(areas, autolim=False)
    keys: list[Any] = [Patch(facecolor=_FILL, edgecolor=_EDGE, lw=0.4, label="obstacle")]
    if clearance:
        rings = [np.array(ring) for polygon in to_rings(widened(shapes, clearance)) for ring in polygon]
        ax.add_collection(LineCollection(rings, colors=_EDGE, linewidths=0.3, zorder=0.5), autolim=False)
        keys.append(Line2D([], [], color=_EDGE, lw=0.5, label=f"clearance of {clearance:g} m"))
    return keys
