"""The ground that trucks can reach from the depot, and where each task stands on it."""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.shapes import (
    GAP,
    OVERSHOOT,
    Polygons,
    Shape,
    check_size,
    merged,
    near,
    progress_on,
    sealed,
    valid_shapes,
    widened,
)
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Flags, Floats, Points
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import check_positive, spelled

#: Metres by which a point may lie inside an obstacle and still count as on its edge, since coordinates are rounded.
TOUCHING = 0.01

# Metres within which two vertices count as one.
_SAME = 2e-6


class OpenGround(NamedTuple):
    """The area that trucks can reach from the depot, once the obstacles are widened and their small gaps closed."""

    #: A point near the depot, in the instance's metres. `places` and `rings` are relative to it, because a map's large
    #: coordinates would cost precision.
    origin: Points
    #: Each node's position. A node that is only just inside an obstacle is moved onto the edge.
    places: Points
    #: The closed boundaries of the area. Each runs with the obstacle on its left, and does not repeat its first vertex.
    rings: list[Points]
    #: For each node: whether it is inside an obstacle or its clearance.
    inside: Flags
    #: For each node: whether it is not `inside`, but has no path to the depot.
    cut_off: Flags
    #: Whether obstacles go all the way round the depot.
    enclosed: bool


def open_ground(instance: Instance, polygons: Polygons, clearance: float, notify: Notify) -> OpenGround:
    """Finds the area that trucks can reach, keeping `clearance` metres from the polygons.

    Raises InputError if the depot is inside an obstacle, or is cut off from every task.
    """
    check_positive("clearance", clearance, or_zero=True)
    shapely, origin = load_shapely(), np.round(instance.depot)
    points = np.array(instance.points()) - origin
    shapes = valid_shapes(polygons, origin)
    obstacles = shapes[near(shapes, points, clearance)]
    check_size(obstacles, "the map of obstacles")
    if not len(obstacles):
        return OpenGround(origin, points, [], np.zeros(len(points), bool), np.zeros(len(points), bool), False)
    progress = progress_on(obstacles, notify)
    obstacles = merged(obstacles)
    if clearance:
        progress("widening them")
    wide = widened(obstacles, clearance)
    progress("closing narrow gaps")
    closed = sealed(wide)
    progress("finding the tasks that they block")
    shapely.prepare(closed)
    covered = np.flatnonzero(shapely.intersects_xy(closed, *points.T))
    inside = np.zeros(len(points), bool)
    inside[covered] = _distance_outside(obstacles, points[covered]) < clearance - TOUCHING
    if inside[0]:
        where = f"inside an obstacle, or within the clearance of {clearance:g} m" if clearance else "inside an obstacle"
        raise InputError(f"the depot is {where}. {_advice_to_move_depot()}")

    places, doubtful = points.copy(), covered[~inside[covered]]
    edge = _nearest_on_edge(shapely.get_parts(closed), points[doubtful])
    close = np.hypot(*(edge - points[doubtful]).T) <= GAP + OVERSHOOT * clearance
    places[doubtful[close]] = edge[close]

    rings, enclosed = _rings_round(places[0], closed, points)
    home = shapely.Polygon(rings[0], rings[1:])
    shapely.prepare(home)
    reached = shapely.dwithin(home, shapely.points(places), 10 * _SAME)
    if not reached[0] or (enclosed and not reached[1:].any()):
        raise InputError(f"the depot is cut off from every task by obstacles. {_advice_to_move_depot()}")
    astray = reached & ~shapely.intersects_xy(home, *places.T)
    places[astray] = _nearest_on_edge(home, places[astray])
    return OpenGround(origin, places, rings[0 if enclosed else 1 :], inside, ~reached & ~inside, enclosed)


def _advice_to_move_depot() -> str:
    return f"Move it with {spelled('stcvrp.derive(instance, depot=(x, y))', 'stcvrp-gen derive --depot')}."


def _rings_round(depot: Points, closed: Shape, points: Points) -> tuple[list[Points], bool]:
    """The outline and then the holes of the open area that holds the depot, and whether obstacles enclose that area.

    `closed` is all the obstacles as one shape. If they do not enclose the area, its outline is a frame round them and
    all the `points`.
    """
    shapely, extent = load_shapely(), np.vstack([points, np.reshape(closed.bounds, (2, 2))])
    frame = shapely.box(*extent.min(axis=0) - 1, *extent.max(axis=0) + 1)
    areas = shapely.get_parts(frame.difference(closed))
    area = shapely.orient_polygons(areas[shapely.distance(areas, shapely.Point(depot)).argmin()], exterior_cw=True)
    boundaries = shapely.get_rings(area)
    rings = np.split(shapely.get_coordinates(boundaries), np.cumsum(shapely.get_num_coordinates(boundaries))[:-1])
    distinct = [ring[1:][np.hypot(*np.diff(ring, axis=0).T) > _SAME] for ring in rings]
    outline = distinct[0] if len(distinct[0]) > 2 else rings[0][1:]
    return [outline, *(ring for ring in distinct[1:] if len(ring) > 2)], not area.intersects(frame.exterior)


def _nearest_on_edge(polygons: Shape, points: Points) -> Points:
    """The nearest place on the polygons' edges to each point. Each edge is indexed, since a ring may be long."""
    if not len(points):
        return points
    shapely = load_shapely()
    vertices, ring_of = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    edges = shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1)[ring_of[:-1] == ring_of[1:]])
    spots = shapely.points(points)
    lines = shapely.shortest_line(edges[shapely.STRtree(edges).nearest(spots)], spots)
    return np.asarray(shapely.get_coordinates(lines)[::2])


def _distance_outside(polygons: Shape, points: Points) -> Floats:
    """Each point's distance to the nearest edge of a polygon, which is negative for a point inside one."""
    shapely = load_shapely()
    distance = np.hypot(*(_nearest_on_edge(polygons, points) - points).T)
    distance[shapely.STRtree(shapely.points(points)).query(polygons, "contains")[1]] *= -1
    return np.asarray(distance)
