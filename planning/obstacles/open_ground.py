"""The ground that trucks can reach from the depot, and where each task stands on it."""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.shapes import (
    GAP,
    OVERSHOOT,
    Polygons,
    Shape,
    from_rings,
    load_shapely,
    near,
    sealed,
    widened,
)
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Flags, Floats, Points
from stcvrp.schemas.options import check_positive, spelled

#: Metres that a point may lie inside an obstacle and still be on its edge, since coordinates are rounded.
TOUCHING = 0.01

_SAME = 2e-6  # metres within which two vertices are one


class OpenGround(NamedTuple):
    """Coordinates are metres from `origin`, which keeps them precise on a map."""

    origin: Points
    #: The depot and the tasks. One that is a little inside an edge is moved onto it.
    places: Points
    #: The edges of the open ground, each with the obstacle on its left, and without its first point repeated.
    rings: list[Points]
    #: By node.
    inside: Flags
    cut_off: Flags
    #: Whether obstacles go all the way round the depot.
    enclosed: bool


def open_ground(instance: Instance, polygons: Polygons, clearance: float) -> OpenGround:
    check_positive("clearance", clearance, or_zero=True)
    shapely, origin = load_shapely(), np.round(instance.depot)
    points = np.array(instance.points()) - origin
    obstacles = near(from_rings(polygons, origin), points, clearance)
    if not len(obstacles):
        return OpenGround(origin, points, [], np.zeros(len(points), bool), np.zeros(len(points), bool), False)
    closed = sealed(widened(obstacles, clearance))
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
    """The outline and holes of the depot's open area, and whether that outline is an obstacle's or just a frame."""
    shapely, extent = load_shapely(), np.vstack([points, np.reshape(closed.bounds, (2, 2))])
    frame = shapely.box(*extent.min(axis=0) - 1, *extent.max(axis=0) + 1)
    areas = shapely.get_parts(frame.difference(closed))
    area = shapely.orient_polygons(areas[shapely.distance(areas, shapely.Point(depot)).argmin()], exterior_cw=True)
    rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(area)]
    distinct = [ring[1:][np.hypot(*np.diff(ring, axis=0).T) > _SAME] for ring in rings]
    outline = distinct[0] if len(distinct[0]) > 2 else rings[0][1:]
    return [outline, *(ring for ring in distinct[1:] if len(ring) > 2)], not area.intersects(frame.exterior)


def _nearest_on_edge(polygons: Shape, points: Points) -> Points:
    shapely = load_shapely()
    rings, spots = shapely.get_rings(polygons), shapely.points(points)
    lines = shapely.shortest_line(rings[shapely.STRtree(rings).nearest(spots)], spots)
    return np.asarray(shapely.get_coordinates(lines)[::2])


def _distance_outside(polygons: Shape, points: Points) -> Floats:
    """Negative inside a polygon."""
    shapely = load_shapely()
    distance = np.hypot(*(_nearest_on_edge(polygons, points) - points).T)
    distance[shapely.STRtree(polygons).query(shapely.points(points), "within")[0]] *= -1
    return np.asarray(distance)
