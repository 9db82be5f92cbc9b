"""The ground that trucks can reach from the depot, and where each task stands on it."""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.barriers import HALF_WIDTH
from stcvrp.planning.obstacles.closed_ground import ClosedGround
from stcvrp.planning.obstacles.shapes import GAP, OVERSHOOT, Shape, nearest_on_edge
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import Conditions
from stcvrp.schemas.array_types import Flags, Points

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
    #: For each node: whether it has a way to the depot.
    reached: Flags
    #: Whether obstacles go all the way round the depot.
    enclosed: bool

    def area_within(self, box: Shape) -> Shape:
        """The part of a shape that trucks can reach, in metres from `origin`."""
        shapely = load_shapely()
        holes = shapely.multipolygons([shapely.Polygon(ring) for ring in self.rings[self.enclosed :]])
        outline = box.intersection(shapely.Polygon(self.rings[0])) if self.enclosed else box
        return outline.difference(holes)


def open_ground(closed: ClosedGround, conditions: Conditions, points: Points, origin: Points) -> OpenGround:
    """Finds the area that trucks can reach from the depot. `points` are the nodes, in metres from `origin`."""
    shapely, places, doubtful = load_shapely(), points.copy(), np.flatnonzero(closed.covered & ~closed.inside)
    edge = nearest_on_edge(shapely.get_parts(closed.shape), points[doubtful])
    slack = GAP + OVERSHOOT * conditions.clearance + HALF_WIDTH * bool(conditions.barriers)
    close = np.hypot(*(edge - points[doubtful]).T) <= slack
    places[doubtful[close]] = edge[close]

    rings, enclosed = _rings_round(places[0], closed.shape, points)
    home = shapely.Polygon(rings[0], rings[1:])
    shapely.prepare(home)
    reached = shapely.dwithin(home, shapely.points(places), 10 * _SAME)
    astray = reached & ~shapely.intersects_xy(home, *places.T)
    places[astray] = nearest_on_edge(home, places[astray])
    return OpenGround(origin, places, rings[0 if enclosed else 1 :], reached, enclosed)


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
