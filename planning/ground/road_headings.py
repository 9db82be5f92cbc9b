"""The direction in which a truck faces on each piece of road.

A road's line wanders, above all one that was traced by GPS, and a truck does not steer round wiggles that are narrower
than the road. So headings are those of the line once it is simplified between its junctions.
"""

import numpy as np

from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.roads.joining import JOIN_WITHIN
from stcvrp.readers.roads.network import RoadNetwork
from stcvrp.schemas.array_types import Floats, Longs

#: Metres by which a road's line may stray from a straight course: half the width of a narrow road.
WIGGLE = 2.5


def headings_of(network: RoadNetwork, starts: Longs, ends: Longs) -> Floats:
    """The heading in radians along each segment from a vertex in `starts` to one in `ends`.

    It is NaN on a road that is no longer than the link between two lines which nearly meet.
    """
    shapely, size = load_shapely(), len(network.vertices)
    numbered = np.column_stack([network.vertices, np.arange(size)])  # each vertex's number goes along as its height
    roads = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(numbered[network.segments])))
    places, road = shapely.get_coordinates(roads, include_z=True, return_index=True)
    vertex = places[:, 2].astype(np.int64)
    corners, corners_road = shapely.get_coordinates(
        shapely.simplify(roads, WIGGLE, preserve_topology=False), include_z=True, return_index=True
    )
    is_end = (np.diff(road, prepend=-1) != 0) | (np.diff(road, append=-1) != 0)
    is_corner = is_end | np.isin(road * size + vertex, corners_road * size + corners[:, 2].astype(np.int64))
    steps, chords = np.flatnonzero(road[:-1] == road[1:]), np.diff(places[is_corner, :2], axis=0)
    along = chords[np.cumsum(is_corner)[steps] - 1]
    along[np.hypot(*along.T) <= JOIN_WITHIN + 0.01] = np.nan
    keys = np.append(vertex[steps] * size + vertex[steps + 1], vertex[steps + 1] * size + vertex[steps])
    order, wanted = np.argsort(keys), starts * size + ends
    found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    dx, dy = np.vstack([along, -along])[found].T
    return np.where(keys[found] == wanted, np.arctan2(dy, dx), np.nan)
