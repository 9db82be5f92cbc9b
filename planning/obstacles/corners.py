"""The visibility graph of the obstacles' corners, on which shortest paths run.

A shortest path bends only at an obstacle's convex corners, and it arrives and leaves along tangents there. So two
corners are joined only if the line between them is clear and is a tangent at both. Tasks are not in the graph.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stcvrp.planning.obstacles.walls import Vertices, Walls, crosses, wall_across
from stcvrp.reference_solvers.jit import hot, inline
from stcvrp.schemas.array_types import Floats, Ints

#: Metres within which a point counts as being on a line, or at a corner.
ROUNDING = 1e-6

# The number of directions for which `_join_earlier` remembers the last wall that blocked a line.
_DIRECTIONS = 1024


class Corners(NamedTuple):
    #: A row for each convex corner, sorted by x: its x and y in metres, the unit vector to the vertex before it, and
    #: the unit vector to the vertex after it.
    table: Floats
    #: The graph in compressed sparse rows: corner c has the edges from first[c] up to, but not including, first[c + 1].
    first: Ints
    #: For each edge: the corner that it leads to.
    joined: Ints
    #: For each edge: its length in metres.
    lengths: Floats
    #: For each corner: the length of the shortest path to the depot, in metres.
    to_depot: Floats


def corners_of(vertices: Vertices, walls: Walls, depot: Floats) -> Corners:
    """Builds the graph by testing every pair of convex corners. `depot` is the depot's position."""
    (back_x, back_y), (ahead_x, ahead_y) = vertices.back.T, vertices.ahead.T
    table = np.hstack([vertices.places, vertices.back, vertices.ahead])[ahead_x * back_y > ahead_y * back_x]
    count = len(table)
    # The depot is added as a last corner, only to find `to_depot`. Its vectors are zero, so every line is a tangent.
    table = np.vstack([table[np.argsort(table[:, 0], kind="stable")], [*depot, 0, 0, 0, 0]])
    found, blockers = np.empty(count, np.int32), np.zeros(_DIRECTIONS, np.int32)
    rows = [found[: _join_earlier(table, walls, corner, found, blockers)].copy() for corner in range(count + 1)]
    sizes, earlier = [len(row) for row in rows], np.concatenate(rows)
    lengths = np.hypot(*(np.repeat(table[:, axis], sizes) - table[earlier, axis] for axis in (0, 1)))
    half = csr_array((lengths, earlier, np.cumsum([0, *sizes], dtype=np.int32)), shape=(count + 1, count + 1))
    to_depot = dijkstra(half, directed=False, indices=count)[:count]
    half.resize((count, count))
    graph = half + half.T
    first, joined = (indices.astype(np.int32, copy=False) for indices in (graph.indptr, graph.indices))
    return Corners(table[:count], first, joined, graph.data, to_depot)


@hot
def _join_earlier(table: Floats, walls: Walls, corner: int, found: Ints, blockers: Ints) -> int:
    """Writes to `found` the corners with lower indices that `corner` is joined to, and returns their count.

    Most lines are blocked, and often by the wall that last blocked a line in about the same direction. `blockers`
    remembers that wall for each direction, and it is tested before the grid is searched. It affects only the speed.
    """
    x, y, count = table[corner, 0], table[corner, 1], 0
    for other in range(corner - 1, -1, -1):
        other_x, other_y = table[other, 0], table[other, 1]
        if not is_tangent(table, corner, other_x, other_y) & is_tangent(table, other, x, y):
            continue
        slope = (other_y - y) / (abs(other_x - x) + abs(other_y - y) + ROUNDING)
        direction = int((slope + 1) / 2 * (len(blockers) - 1))
        if crosses(walls.ends, blockers[direction], x, y, other_x, other_y):
            continue
        wall = wall_across(walls, x, y, other_x, other_y)
        if wall >= 0:
            blockers[direction] = wall
        else:
            found[count] = other
            count += 1
    return count


@inline
def is_tangent(table: Floats, corner: int, x: float, y: float) -> bool:
    """Whether both of the obstacle's edges at a corner lie on one side of the line from that corner to (x, y)."""
    dx, dy = x - table[corner, 0], y - table[corner, 1]
    back = dx * table[corner, 3] - dy * table[corner, 2]
    ahead = dx * table[corner, 5] - dy * table[corner, 4]
    return bool((min(back, ahead) > -ROUNDING) | (max(back, ahead) < ROUNDING))
