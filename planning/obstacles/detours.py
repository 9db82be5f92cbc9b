"""Finds the corners that each leg goes round, by A* on the visibility graph of corners.

A leg's start is not in the graph, and testing its line to every corner would be slow. So corners are offered as the
first bend in ever wider ellipses about the leg, and the line to a corner is tested only when A* takes that corner from
its heap. A short leg thus costs little, however large the map is.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.corners import ROUNDING, Corners, corners_of, is_tangent
from stcvrp.planning.obstacles.walls import Walls, is_clear, vertices_of, walls_of
from stcvrp.reference_solvers.jit import as_int, inline, kernel
from stcvrp.schemas.array_types import Floats, Ints, Longs

# The number of legs in one call of the kernel. Ctrl-C is noticed only between calls.
_BATCH = 2_000
# Stands for the leg's start where a corner's index is expected.
_START = -1
# What `_last_corner` returns if there is no path.
_NO_WAY = -2


class _Search(NamedTuple):
    """The working memory of A*, with an entry for each corner.

    Entries are stamped with the index of the leg, so that nothing has to be cleared between one leg and the next.
    """

    #: The metres of the shortest path found so far from the leg's start.
    driven: Floats
    #: The previous corner on that path, or `_START`.
    before: Longs
    #: The leg for which `driven` and `before` were last set. For any other leg they mean nothing.
    reached: Longs
    #: The last leg for which the corner's path was known to be the shortest.
    settled: Longs


class Detours:
    """The path finder for one map. `rings`, `places` and `origin` are the fields of `OpenGround` with those names."""

    def __init__(self, rings: list[Floats], places: Floats, origin: Floats) -> None:
        vertices = vertices_of(rings)
        self._places, self._origin = places, origin
        self._walls = walls_of(vertices)
        self._corners = corners_of(vertices, self._walls, places[0])

    def bends(self, starts: Longs, ends: Longs) -> tuple[Longs, Floats]:
        """How many corners each leg from a node in `starts` to one in `ends` goes round, and those corners' positions.

        The positions are in the instance's metres, in driving order, one leg after another. Only `ends` may hold the
        depot.
        """
        counts, found, size = np.zeros(len(starts), np.int64), [np.zeros(0, np.int32)], len(self._corners.table)
        for first in range(0, len(starts), _BATCH):
            batch = slice(first, first + _BATCH)
            search = _Search(np.empty(size), np.empty(size, np.int64), np.full(size, -1), np.full(size, -1))
            legs = starts[batch], ends[batch], counts[batch]
            found.append(_find_all(self._walls, self._corners, search, self._places, *legs))
        if (lost := np.flatnonzero(counts < 0)).size:
            raise RuntimeError(f"found no way from node {starts[lost[0]]} to node {ends[lost[0]]}, though there is one")
        return counts, self._corners.table[np.concatenate(found), :2] + self._origin


@kernel
def _find_all(
    walls: Walls, corners: Corners, search: _Search, places: Floats, starts: Longs, ends: Longs, counts: Longs
) -> Ints:
    """Returns the corners of all the legs in driving order, one leg after another, and fills in `counts`.

    `counts` must be zeros at first, and gets each leg's number of corners, or -1 if the leg has no path. A* links each
    corner to the one before it, so a leg's corners are written from the last to the first.
    """
    found, size = np.empty(len(corners.table), np.int32), 0
    for leg in range(len(starts)):
        ax, ay, bx, by = places[starts[leg], 0], places[starts[leg], 1], places[ends[leg], 0], places[ends[leg], 1]
        if is_clear(walls, ax, ay, bx, by):
            continue
        last = _last_corner(walls, corners, search, leg, ax, ay, bx, by, ends[leg] == 0)
        if last == _NO_WAY:
            counts[leg] = -1
            continue
        corner = last
        while corner != _START:
            counts[leg] += 1
            corner = search.before[corner]
        size += counts[leg]
        if size > len(found):
            found = np.concatenate((found, found))
        for back in range(counts[leg]):
            found[size - 1 - back] = last
            last = search.before[last]
    return found[:size]


@kernel
def _last_corner(
    walls: Walls, corners: Corners, search: _Search, leg: int, ax: float, ay: float, bx: float, by: float, home: bool
) -> int:
    """Runs A* from (ax, ay) to (bx, by), and returns the last corner of the shortest path, or `_NO_WAY`.

    `search.before` leads back from that corner to the start. The estimate of the distance left is the straight line, or
    the exact `to_depot` if the leg goes `home` to the depot.

    A heap entry is a lower bound on the whole path's length through a corner, and that corner's index. The index is
    stored as ~corner if the corner is offered as the first bend, and its line from the start is still untested. Every
    possible first bend with a bound up to `offered` has been pushed, and an entry is popped only if its bound is at
    most `offered`. So no shorter path can begin at a corner that has not been offered yet.
    """
    table, straight = corners.table, math.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
    heap = [(math.inf, 0)]
    offered, slack = 0.0, walls.cell / 4
    farthest = 2 * (straight + walls.cell * (walls.columns + walls.rows))
    while heap[0][0] < math.inf or offered < math.inf:
        if heap[0][0] > offered:
            limit = straight + slack if slack < farthest else math.inf
            for corner in range(_first_from(table, (ax + bx - limit) / 2), _first_from(table, (ax + bx + limit) / 2)):
                if is_tangent(table, corner, ax, ay):
                    out, on = _distance(table, corner, ax, ay), _distance(table, corner, bx, by)
                    least = out + (corners.to_depot[corner] if home else on)
                    if offered < least <= limit and min(out, on) > ROUNDING:
                        heapq.heappush(heap, (least, ~corner))
            offered, slack = limit, 4 * slack
            continue
        entry = heapq.heappop(heap)[1]
        corner = max(entry, ~entry)
        x, y = table[corner, 0], table[corner, 1]
        if search.settled[corner] == leg or (entry < 0 and not is_clear(walls, x, y, ax, ay)):
            continue
        if entry < 0:
            _reach(search, leg, corner, _START, _distance(table, corner, ax, ay))
        search.settled[corner] = leg
        if is_tangent(table, corner, bx, by) and is_clear(walls, x, y, bx, by):
            return corner
        for edge in range(corners.first[corner], corners.first[corner + 1]):
            other, driven = as_int(corners.joined[edge]), search.driven[corner] + corners.lengths[edge]
            if search.reached[other] != leg or (driven < search.driven[other] and search.settled[other] != leg):
                on = _distance(table, other, bx, by)
                if min(on, _distance(table, other, ax, ay)) > ROUNDING:
                    _reach(search, leg, other, corner, driven)
                    heapq.heappush(heap, (driven + (corners.to_depot[other] if home else on), other))
    return _NO_WAY


@inline
def _reach(search: _Search, leg: int, corner: int, before: int, driven: float) -> None:
    search.reached[corner] = leg
    search.before[corner] = before
    search.driven[corner] = driven


@inline
def _distance(table: Floats, corner: int, x: float, y: float) -> float:
    return math.sqrt((table[corner, 0] - x) ** 2 + (table[corner, 1] - y) ** 2)


@inline
def _first_from(table: Floats, x: float) -> int:
    """The index of the first corner whose x is at least `x`, by binary search."""
    low, high = 0, len(table)
    while low < high:
        middle = (low + high) // 2
        if table[middle, 0] < x:
            low = middle + 1
        else:
            high = middle
    return low
