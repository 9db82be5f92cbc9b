"""Finds the corners that each leg goes round, by A* on the graph of corners.

A leg's start is joined to the graph as the search goes. Corners are offered in ever wider ellipses about the leg, and
the line to one is tested only when its turn comes. So a short leg costs little, however large the map is.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.corners import ROUNDING, Corners, corners_of, is_tangent
from stcvrp.planning.obstacles.walls import Walls, is_clear, vertices_of, walls_of
from stcvrp.reference_solvers.jit import as_int, inline, kernel
from stcvrp.schemas.array_types import Floats, Ints, Longs

_BATCH = 2_000  # legs between chances for Ctrl-C
_START = -1  # in place of a corner
_NO_WAY = -2


class _Search(NamedTuple):
    """By corner. `driven` holds only if `reached` is the number of the leg in hand."""

    driven: Floats
    before: Longs
    reached: Longs
    settled: Longs


class Detours:
    """The arguments are as in OpenGround."""

    def __init__(self, rings: list[Floats], places: Floats, origin: Floats) -> None:
        vertices = vertices_of(rings)
        self._places, self._origin = places, origin
        self._walls = walls_of(vertices)
        self._corners = corners_of(vertices, self._walls, places[0])

    def bends(self, starts: Longs, ends: Longs) -> tuple[Longs, Floats]:
        """How many corners each leg goes round, and their positions, leg after leg. Only `ends` may hold the depot."""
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
    """The search leaves each way linked from its end, so it is written down backwards."""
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
    """The heap holds a lower bound on the whole way, and a corner. One that is offered to the start is inverted."""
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
    """The first corner that is not left of x."""
    low, high = 0, len(table)
    while low < high:
        middle = (low + high) // 2
        if table[middle, 0] < x:
            low = middle + 1
        else:
            high = middle
    return low
