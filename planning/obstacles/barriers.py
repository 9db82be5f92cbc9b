"""Barriers are lines that no truck crosses. Path finders see them as thin polygons, which open at each crossing."""

from collections.abc import Sequence

import numpy as np

from stcvrp.planning.obstacles.shapes import Shape, is_polygon, single_parts
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import Point
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.text import counted, listing

Lines = Sequence[Sequence[Point]]

#: Metres on each side of a barrier's line and beyond its ends, so that two which nearly meet leave no gap.
HALF_WIDTH = 0.25
# Metres from a crossing within which barriers are open.
_OPENING = 2.0
# A crossing that misses the barriers by up to this many metres opens the nearest place on one.
_MISSED = 15.0


def barrier_shapes(barriers: Lines, crossings: Lines, origin: Points, notify: Notify) -> Shape:
    """An array of polygons, in metres from `origin`. A warning names the crossings that open nothing."""
    shapely = load_shapely()
    lines, gates = _shapes(barriers, origin), _shapes(crossings, origin)
    if not len(lines):
        return lines
    tree = shapely.STRtree(lines)
    if len(gates):
        nearest = shapely.shortest_line(lines[tree.nearest(gates)], gates)
        away = shapely.length(nearest)
        if (lost := np.flatnonzero(away > _MISSED)).size:
            places = [
                f"({crossings[i][0][0]:.0f}, {crossings[i][0][1]:.0f}), {away[i]:,.0f} m away" for i in lost.tolist()
            ]
            warn(
                notify, f"No barrier is near {counted(len(lost), 'crossing')}, which opens none: at {listing(places)}."
            )
        snapped = (away > 0) & (away <= _MISSED)
        gates[snapped] = shapely.get_point(nearest[snapped], 0)
        openings = shapely.buffer(gates, _OPENING + HALF_WIDTH)
        opened = np.unique(tree.query(openings, "intersects")[1])
        lines[opened] = shapely.difference(lines[opened], shapely.union_all(openings))
    parts, _ = single_parts(shapely.buffer(lines, HALF_WIDTH, cap_style="square", join_style="bevel"))
    return parts[is_polygon(parts)]


def _shapes(lines: Lines, origin: Points) -> Shape:
    shapely, shapes = load_shapely(), np.empty(len(lines), object)
    for index, line in enumerate(lines):
        xy = np.array(line) - origin
        shapes[index] = shapely.linestrings(xy) if np.ptp(xy, axis=0).any() else shapely.points(xy[0])
    return shapes
