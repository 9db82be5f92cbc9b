"""The ground on which no truck drives: the obstacles with their clearance, and the barriers."""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.barriers import barrier_shapes
from stcvrp.planning.obstacles.shapes import (
    TOUCHING,
    Shape,
    check_size,
    distance_outside,
    merged,
    near,
    progress_on,
    sealed,
    valid_shapes,
    widened,
)
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import Conditions
from stcvrp.schemas.array_types import Flags, Points
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import check_positive


class ClosedGround(NamedTuple):
    #: All of it as one prepared shape, with its small gaps closed.
    shape: Shape
    #: For each point that was given: whether `shape` covers it, and whether it is in an obstacle or its clearance.
    #: The others that are covered lie on a barrier, in a closed gap or on an edge.
    covered: Flags
    inside: Flags


def closed_ground(conditions: Conditions, points: Points, origin: Points, notify: Notify) -> ClosedGround | None:
    """What is closed near the `points`, or None if nothing is. Those and the result are in metres from `origin`.

    On a large map, `notify` is told of each step.
    """
    shapely, clearance = load_shapely(), conditions.clearance
    check_positive("clearance", clearance, or_zero=True)
    polygons = valid_shapes(conditions.obstacles, origin)
    shapes = np.concatenate([polygons, barrier_shapes(conditions.barriers, conditions.crossings, origin, notify)])
    kept = np.arange(len(shapes)) if conditions.roads else near(shapes, points, clearance)
    if not len(kept):
        return None
    check_size(shapes[kept], "the map of obstacles")
    progress = progress_on(shapes[kept], notify)
    obstacles, barriers = merged(shapes[kept[kept < len(polygons)]]), shapes[kept[kept >= len(polygons)]]
    if clearance:
        progress("widening them")
    wide = widened(obstacles, clearance)
    progress("closing narrow gaps")
    closed = sealed(merged([*wide, *barriers]) if len(barriers) else wide)
    progress("finding the tasks that they block")
    shapely.prepare(closed)
    covered, inside = shapely.intersects_xy(closed, *points.T), np.zeros(len(points), bool)
    inside[covered] = distance_outside(obstacles, points[covered]) < clearance - TOUCHING
    return ClosedGround(closed, covered, inside)
