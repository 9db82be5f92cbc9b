"""The ground that trucks can reach from the depot, and where each task stands on it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...generator.sites import Points, check_positive
from ...schemas import InputError, Instance
from .shapes import GAP, OVERSHOOT, Polygons, Shape, from_rings, load_shapely, near, sealed, widened

#: Metres that a point may lie inside an obstacle and still be on its edge, since coordinates are rounded.
TOUCHING = 0.01

_ROUNDING = 1e-6  # metres


class OpenGround(NamedTuple):
    """Coordinates are metres from `origin`, which keeps them precise on a map."""

    origin: Points
    #: The depot and the tasks. One that is a little inside an edge is moved onto it.
    places: Points
    #: The edges of the open ground, each with the obstacle on its left, and without its first point repeated.
    rings: list[Points]
    #: By node.
    inside: NDArray[np.bool_]
    cut_off: NDArray[np.bool_]
    #: Whether obstacles go all the way round the depot.
    enclosed: bool


def open_ground(instance: Instance, polygons: Polygons, clearance: float) -> OpenGround:
    check_positive("--clearance", clearance, or_zero=True)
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
        raise InputError(f"the depot is {where}. Move it with stcvrp-gen derive --depot.")

    places, doubtful = points.copy(), covered[~inside[covered]]
    edge = _nearest_on_edge(shapely.get_parts(closed), points[doubtful])
    close = np.hypot(*(edge - points[doubtful]).T) <= GAP + OVERSHOOT * clearance
    places[doubtful[close]] = edge[close]

    extent = np.vstack([points, np.reshape(closed.bounds, (2, 2))])
    frame = shapely.box(*extent.min(axis=0) - 1, *extent.max(axis=0) + 1)
    areas = shapely.get_parts(frame.difference(closed))
    home = shapely.orient_polygons(areas[shapely.distance(areas, shapely.Point(places[0])).argmin()], exterior_cw=True)
    shapely.prepare(home)
    reached = shapely.dwithin(home, shapely.points(places), _ROUNDING)
    enclosed = not home.intersects(frame.exterior)
    if not reached[0] or (enclosed and not reached[1:].any()):
        raise InputError("the depot is cut off from every task by obstacles. Move it with stcvrp-gen derive --depot.")
    rings = [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(home)[0 if enclosed else 1 :]]
    return OpenGround(origin, places, rings, inside, ~reached & ~inside, enclosed)


def _nearest_on_edge(polygons: Shape, points: Points) -> Points:
    shapely = load_shapely()
    rings, spots = shapely.get_rings(polygons), shapely.points(points)
    lines = shapely.shortest_line(rings[shapely.STRtree(rings).nearest(spots)], spots)
    return np.asarray(shapely.get_coordinates(lines)[::2])


def _distance_outside(polygons: Shape, points: Points) -> Points:
    """Negative inside a polygon."""
    shapely = load_shapely()
    distance = np.hypot(*(_nearest_on_edge(polygons, points) - points).T)
    distance[shapely.STRtree(polygons).query(shapely.points(points), "within")[0]] *= -1
    return np.asarray(distance)
