"""Finds the corners that each leg goes round, by A* on the visibility graph of corners.

The whole graph of a town would take minutes to build, so a corner's edges are found when A* first needs them, and kept.
They are found only out to a distance that suits the leg, and further only if A* comes to paths that are long enough.

A leg's start is not in the graph, and testing its line to every corner would be slow. So corners are offered as the
first bend in ever wider ellipses about the leg, and the line to a corner is tested only when A* takes that corner from
its heap. A short leg thus costs little, however large the map is.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.corners import ROUNDING, Corners, corners_of, is_tangent, join, new_ranges
from stcvrp.planning.obstacles.walls import Walls, is_clear, vertices_of, walls_of
from stcvrp.reference_solvers.jit import as_int, inline, kernel
from stcvrp.schemas.array_types import Floats, Ints, Longs

#: A search that has tried this many edges, besides `_USUAL_EDGES` for each corner, starts again with its estimate of
#: the distance left multiplied by `WEIGHT`. Its path is then at most that many times the shortest. This is for long
#: legs through a town on an exact grid, where corners see far and countless paths are nearly as short as the shortest.
MOST_TRIED, WEIGHT = 1_000_000, 1.25
_USUAL_EDGES = 100

# Ctrl-C is noticed only between calls of the kernel. So a call takes at most `_MOST_LEGS` legs, starts none once it has
# settled `_MOST_SETTLED` corners or tried `MOST_TRIED` edges, and makes at most `_MOST_JOINS` calls of `join`. One
# that finds many edges counts as a further call for each `_USUAL_EDGES` of them, and looking at that many
# corners for a first bend counts as settling one.
_MOST_LEGS, _MOST_SETTLED, _MOST_JOINS = 20_000, 50_000, 10_000
# A corner's edges are found out to one of this many distances, which `_sight` gives for each level.
_LEVELS = 3
# The edges that are kept are forgotten when there are this many, to bound memory. Each takes 4 bytes.
_MOST_EDGES = 2**26
# Stands for the leg's start where a corner's index is expected.
_START = -1
# What `_last_corner` returns if there is no path, if this call of the kernel may find no more edges, and if it has
# tried too many.
_NO_WAY, _PAUSED, _TOO_LONG = -2, -3, -4
# The steps in A*'s heap, other than trying a corner's edges again at a higher level, which is given by that level.
_OFFERED, _REACHED = -2, -1
# The entries of `_Search.counts`.
_STAMP, _EDGES, _JOINS, _SETTLED, _TRIED = range(5)
# Metres by which a path may bend away from an obstacle and still count as going round it.
_SLACK = 1e-3


class _Search(NamedTuple):
    """The working memory of A*, and the edges found so far. The first four arrays have an entry for each corner.

    Each run of A* has a stamp of its own, so that nothing has to be cleared between one run and the next.
    """

    #: The metres of the shortest path found so far from the leg's start.
    driven: Floats
    #: The previous corner on that path, or `_START`.
    before: Longs
    #: The stamp of the run that last set `driven` and `before`. For any other run they mean nothing.
    reached: Longs
    #: The stamp of the last run in which the corner's path was known to be the shortest.
    settled: Longs
    #: For each corner and level: its edges are in `joined` from `first` up to, but not including, `end`. `end` is -1
    #: until they are found.
    first: Longs
    end: Longs
    #: For each edge: the corner that it leads to.
    joined: Ints
    #: The working memory of `join`.
    ranges: Floats
    #: The current stamp, the edges in `joined`, and the work done in this call of the kernel.
    counts: Longs
    #: `MOST_TRIED`, which as a constant would be fixed when the kernel is compiled.
    most_tried: int


class _Leg(NamedTuple):
    """A leg from (ax, ay) to (bx, by). A*'s estimate of the distance left is `weight` times the straight line."""

    ax: float
    ay: float
    bx: float
    by: float
    weight: float


class Detours:
    """The path finder for one map. `rings`, `places` and `origin` are the fields of `OpenGround` with those names.

    Several threads may use it at once.
    """

    def __init__(self, rings: list[Floats], places: Floats, origin: Floats) -> None:
        vertices = vertices_of(rings)
        self._places, self._origin = places, origin
        self._walls = walls_of(vertices)
        self._corners = corners_of(vertices, self._walls)
        # The searches that no thread is using.
        self._idle: list[_Search] = []

    def bends(self, starts: Longs, ends: Longs) -> tuple[Longs, Floats]:
        """How many corners each leg from a node in `starts` to one in `ends` goes round, and those corners' positions.

        The positions are in the instance's metres, in driving order, one leg after another.
        """
        try:
            search = self._idle.pop()
        except IndexError:
            search = self._new_search()
        counts, found, done = np.zeros(len(starts), np.int64), [np.zeros(0, np.int32)], 0
        while done < len(starts):
            batch = slice(done, done + _MOST_LEGS)
            legs = starts[batch], ends[batch], counts[batch]
            finished, corners = _find_all(self._walls, self._corners, search, self._places, *legs)
            found.append(corners)
            done += finished
            search = _with_room(search, may_forget=finished > 0)
        self._idle.append(search)
        if (lost := np.flatnonzero(counts < 0)).size:
            raise RuntimeError(f"found no way from node {starts[lost[0]]} to node {ends[lost[0]]}, though there is one")
        return counts, self._corners.table[np.concatenate(found), :2] + self._origin

    def _new_search(self) -> _Search:
        size = len(self._corners.table)
        before, reached, settled = np.full((3, size), -1)
        first, end = np.full((2, size, _LEVELS), -1)
        joined, ranges, counts = np.empty(4 * size, np.int32), new_ranges(self._walls), np.zeros(5, np.int64)
        return _Search(np.empty(size), before, reached, settled, first, end, joined, ranges, counts, MOST_TRIED)


def _with_room(search: _Search, may_forget: bool) -> _Search:
    """The search, with at least half of `joined` free. Edges are not forgotten while one leg needs them all."""
    if may_forget and search.counts[_EDGES] > _MOST_EDGES:
        search.end[:] = -1
        search.counts[_EDGES] = 0
    if 2 * (used := search.counts[_EDGES]) <= len(search.joined):
        return search
    joined = np.empty(2 * len(search.joined), np.int32)
    joined[:used] = search.joined[:used]
    return search._replace(joined=joined)


@kernel
def _find_all(
    walls: Walls, corners: Corners, search: _Search, places: Floats, starts: Longs, ends: Longs, counts: Longs
) -> tuple[int, Ints]:
    """Finds legs until it has done a call's work. Returns how many, and their corners in driving order, leg after leg.

    `counts` must be zeros at first, and gets each leg's number of corners, or -1 if the leg has no path. A* links each
    corner to the one before it, so a leg's corners are written from the last to the first.
    """
    found, size = np.empty(len(corners.table), np.int32), 0
    search.counts[_JOINS] = search.counts[_SETTLED] = search.counts[_TRIED] = 0
    for leg in range(len(starts)):
        ax, ay, bx, by = places[starts[leg], 0], places[starts[leg], 1], places[ends[leg], 0], places[ends[leg], 1]
        if is_clear(walls, ax, ay, bx, by):
            continue
        if search.counts[_SETTLED] > _MOST_SETTLED or search.counts[_TRIED] > search.most_tried:
            return leg, found[:size].copy()
        last = _last_corner(walls, corners, search, _Leg(ax, ay, bx, by, 1.0))
        if last == _TOO_LONG:
            last = _last_corner(walls, corners, search, _Leg(ax, ay, bx, by, WEIGHT))
        if last == _PAUSED:
            return leg, found[:size].copy()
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
    return len(starts), found[:size].copy()


@kernel
def _last_corner(walls: Walls, corners: Corners, search: _Search, leg: _Leg) -> int:
    """Runs A*, and returns the last corner of the leg's shortest path, or `_NO_WAY`, `_PAUSED` or `_TOO_LONG`.

    `search.before` leads back from that corner to the start.

    A heap entry is a lower bound on the whole path's length through a corner, that corner's index, and a step. A corner
    is `_OFFERED` as the first bend with its line from the start still untested. Every possible first bend with a bound
    up to `offered` has been pushed, and an entry is popped only if its bound is at most `offered`. So no shorter path
    can begin at a corner that has not been offered yet.
    """
    table, straight = corners.table, math.sqrt((leg.bx - leg.ax) ** 2 + (leg.by - leg.ay) ** 2)
    search.counts[_STAMP] += 1
    heap, stamp, tried_before = [(math.inf, 0, 0)], search.counts[_STAMP], search.counts[_TRIED]
    offered, slack = 0.0, walls.cell / 4
    farthest = 2 * (straight + walls.cell * (walls.columns + walls.rows))
    while heap[0][0] < math.inf or offered < math.inf:
        if heap[0][0] > offered:
            limit = straight + slack if slack < farthest else math.inf
            search.counts[_SETTLED] += _offer(table, heap, leg, offered, limit) // _USUAL_EDGES
            offered, slack = limit, 4 * slack
            continue
        _, corner, step = heapq.heappop(heap)
        x, y, left = table[corner, 0], table[corner, 1], _distance(table, corner, leg.bx, leg.by)
        if step < 0:
            if search.settled[corner] == stamp or (step == _OFFERED and not is_clear(walls, x, y, leg.ax, leg.ay)):
                continue
            if step == _OFFERED:
                _reach(search, corner, _START, _distance(table, corner, leg.ax, leg.ay))
            search.settled[corner] = stamp
            search.counts[_SETTLED] += 1
            if is_tangent(table, corner, leg.bx, leg.by) and is_clear(walls, x, y, leg.bx, leg.by):
                return corner
        if leg.weight == 1 and search.counts[_TRIED] - tried_before > search.most_tried:
            return _TOO_LONG
        level = step if step >= 0 else _level_for(left / walls.cell)
        if not _has_edges(walls, corners, search, corner, level):
            return _PAUSED
        _try_edges(table, search, heap, leg, corner, level)
        if level < _LEVELS - 1:  # a longer edge overshoots the leg's end, and the path must come back
            sight = _sight(level) * walls.cell
            heapq.heappush(heap, (search.driven[corner] + sight + leg.weight * (sight - left), corner, level + 1))
    return _NO_WAY


@kernel
def _offer(table: Floats, heap: list[tuple[float, int, int]], leg: _Leg, above: float, limit: float) -> int:
    """Pushes the possible first bends with bounds over `above` and up to `limit`. Returns how many it looked at."""
    middle = (leg.ax + leg.bx) / 2
    first, end = _first_from(table, middle - limit / 2), _first_from(table, middle + limit / 2)
    for corner in range(first, end):
        if abs(table[corner, 1] - (leg.ay + leg.by) / 2) > limit / 2 or not is_tangent(table, corner, leg.ax, leg.ay):
            continue
        out, on = _distance(table, corner, leg.ax, leg.ay), _distance(table, corner, leg.bx, leg.by)
        if above < out + leg.weight * on <= limit and min(out, on) > ROUNDING:
            heapq.heappush(heap, (out + leg.weight * on, corner, _OFFERED))
    return end - first


@kernel
def _try_edges(
    table: Floats, search: _Search, heap: list[tuple[float, int, int]], leg: _Leg, corner: int, level: int
) -> None:
    """Pushes the corners to which an edge from this one gives a shorter path."""
    x, y, before, stamp = table[corner, 0], table[corner, 1], search.before[corner], search.counts[_STAMP]
    from_x, from_y = (leg.ax, leg.ay) if before == _START else (table[before, 0], table[before, 1])
    # With a weight, the path to this corner may not be the shortest, and a needed edge may lead to either side.
    inward_x, inward_y = _inward(table, corner, from_x, from_y) if leg.weight == 1 else (0.0, 0.0)
    search.counts[_TRIED] += max(search.end[corner, level] - search.first[corner, level] - _USUAL_EDGES, 0)
    for edge in range(search.first[corner, level], search.end[corner, level]):
        other = as_int(search.joined[edge])
        if (table[other, 0] - x) * inward_x + (table[other, 1] - y) * inward_y < -_SLACK:
            continue
        driven = search.driven[corner] + _distance(table, other, x, y)
        if search.reached[other] != stamp or (driven < search.driven[other] and search.settled[other] != stamp):
            on = _distance(table, other, leg.bx, leg.by)
            if min(on, _distance(table, other, leg.ax, leg.ay)) > ROUNDING:
                _reach(search, other, corner, driven)
                heapq.heappush(heap, (driven + leg.weight * on, other, _REACHED))


@inline
def _sight(level: int) -> float:
    """The distance out to which a corner's edges are found at a level, in cells of the walls' grid."""
    return (12.0, 60.0, math.inf)[level]


@inline
def _level_for(cells: float) -> int:
    """The lowest level that sees well beyond a leg's end, which is this many cells away."""
    level = 0
    while _sight(level) < 1.5 * cells:
        level += 1
    return level


@inline
def _has_edges(walls: Walls, corners: Corners, search: _Search, corner: int, level: int) -> bool:
    """Finds a corner's edges at a level if they are not known, unless this call has no time or room left for that."""
    if search.end[corner, level] >= 0:
        return True
    first = search.counts[_EDGES]
    if search.counts[_JOINS] >= _MOST_JOINS or first + len(corners.table) > len(search.joined):
        return False
    end = join(walls, corners, corner, _sight(level) * walls.cell, search.ranges, search.joined, first)
    search.first[corner, level] = first
    search.end[corner, level] = search.counts[_EDGES] = end
    search.counts[_JOINS] += 1 + (end - first) // _USUAL_EDGES
    return True


@inline
def _inward(table: Floats, corner: int, x: float, y: float) -> tuple[float, float]:
    """The unit vector at right angles to a path from (x, y) to a corner, on the obstacle's side. Zero if in doubt.

    A shortest path turns only to that side: with a turn away from the obstacle, it could cut the corner.
    """
    dx, dy = table[corner, 0] - x, table[corner, 1] - y
    with_ring = dx * (table[corner, 4] - table[corner, 2]) + dy * (table[corner, 5] - table[corner, 3])
    if abs(with_ring) < _SLACK:
        return 0.0, 0.0
    scale = math.copysign(1 / _distance(table, corner, x, y), with_ring)  # a ring has its obstacle on the left
    return -dy * scale, dx * scale


@inline
def _reach(search: _Search, corner: int, before: int, driven: float) -> None:
    search.reached[corner] = search.counts[_STAMP]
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
