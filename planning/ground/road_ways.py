"""The shortest ways along a road network, by A*. No table of distances is kept, so memory is linear.

A truck pulls off the road to a point and back in a straight line. That counts as distance, but not as turning: a leg's
headings and bends are those of its roads.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.ground.legs import Legs, reversed_where
from stcvrp.planning.ground.road_headings import headings_of
from stcvrp.readers.roads.stops import Stops
from stcvrp.reference_solvers.jit import as_int, kernel
from stcvrp.schemas.array_types import Flags, Floats, Ints, Longs, Points

# Ctrl-C is noticed only between calls of the kernel, so a call starts no leg once it has settled this many vertices.
_MOST_SETTLED = 500_000
# Metres from the road within which a point counts as on it, so that its path needs no corner there. A point that
# is as near to a junction counts as at it, and not round its corner.
_ON_THE_ROAD = 0.05


class _Graph(NamedTuple):
    vertices: Points
    #: The edges that leave vertex v have the indices from first[v] up to, but not including, first[v + 1].
    first: Ints
    #: For each edge: the vertex that it leads to, its metres, and its heading, which may be NaN.
    target: Ints
    metres: Floats
    heading: Floats


class _Search(NamedTuple):
    """The working memory of A*, by vertex. Each run has a stamp of its own, so that nothing is cleared between runs."""

    #: The metres of the shortest path found so far, and the previous vertex and the last edge of it.
    driven: Floats
    before: Ints
    edge: Ints
    #: The stamp of the run that last set those three.
    reached: Longs
    #: The current stamp, and the vertices settled in this call of the kernel.
    counts: Longs


class RoadWays:
    """The `Ways` between some stops, each of which can be reached from every other.

    The first `corners` vertices of their network are the roads' own. Positions in `stops` are in metres from `origin`.
    """

    def __init__(self, stops: Stops, corners: int, origin: Points) -> None:
        graph = stops.network.graph()
        self._stops, self._corners, self._origin = stops, corners, origin
        edges = graph.indptr.astype(np.int32), graph.indices.astype(np.int32), graph.data
        headings = headings_of(stops.network, np.repeat(range(graph.shape[0]), np.diff(graph.indptr)), graph.indices)
        self._graph = _Graph(np.ascontiguousarray(stops.network.vertices), *edges, headings)
        self.directed = not stops.network.open_from.all()
        # The searches that no thread is using.
        self._idle: list[_Search] = []

    def legs(self, a: Longs, b: Longs) -> Legs:
        length, *turning = self._find(a, b, trace=False)[0].T
        legs = Legs((length + (self._stops.offsets[a] + self._stops.offsets[b])) * self._apart(a, b), *turning)
        return legs if self.directed else legs.unless(a < b, legs.backwards())

    def bends(self, a: Longs, b: Longs) -> tuple[Longs, Points]:
        _, counts, passed = self._find(a, b, trace=True)
        passed = passed if self.directed else reversed_where(a < b, counts, passed)  # type: ignore[assignment, arg-type]
        last, off_road = np.cumsum(counts) - 1, self._stops.offsets > _ON_THE_ROAD
        kept = passed < self._corners
        kept[last] = kept[last - counts + 1] = False
        kept[last] |= off_road[b]
        kept[last - counts + 1] |= off_road[a]
        leg = np.repeat(np.arange(len(a)), counts)
        kept &= self._apart(a, b)[leg]
        return np.bincount(leg[kept], minlength=len(a)), self._graph.vertices[passed[kept]] + self._origin

    def _apart(self, a: Longs, b: Longs) -> Flags:
        return np.asarray((self._stops.points[a] != self._stops.points[b]).any(axis=1))

    def _find(self, a: Longs, b: Longs, trace: bool) -> tuple[Floats, Longs, Ints]:
        """The results of `_find_all` for all the legs.

        Without one-way roads, each is searched from its higher node, so that both directions take one path even if two
        are as short.
        """
        starts, ends = self._stops.vertices[[a, b] if self.directed else [np.maximum(a, b), np.minimum(a, b)]]
        try:
            search = self._idle.pop()
        except IndexError:
            size = len(self._graph.vertices)
            before, edge = np.empty((2, size), np.int32)
            search = _Search(np.empty(size), before, edge, np.zeros(size, np.int64), np.zeros(2, np.int64))
        ways, counts, found, done = np.empty((len(a), 4)), np.zeros(len(a), np.int64), [np.zeros(0, np.int32)], 0
        while done < len(a):
            finished, passed = _find_all(
                self._graph, search, starts[done:], ends[done:], ways[done:], counts[done:], trace
            )
            found.append(passed)
            done += finished
        self._idle.append(search)
        return ways, counts, np.concatenate(found)


@kernel
def _find_all(
    graph: _Graph, search: _Search, starts: Longs, ends: Longs, ways: Floats, counts: Longs, trace: bool
) -> tuple[int, Ints]:
    """Finds paths between vertices until it has done a call's work, and returns how many.

    Each gets the fields of `Legs` in its row of `ways`, and its number of vertices in `counts`. With `trace`, it also
    returns those vertices in driving order, path after path.
    """
    found, size = np.empty(1024, np.int32), 0
    search.counts[1] = 0
    for leg in range(len(starts)):
        if search.counts[1] > _MOST_SETTLED:
            return leg, found[:size].copy()
        _run(graph, search, starts[leg], ends[leg])
        counts[leg] = _measure(graph, search, starts[leg], ends[leg], ways[leg])
        if trace:
            size += counts[leg]
            while size > len(found):
                found = np.concatenate((found, found))
            vertex = ends[leg]
            for back in range(counts[leg]):
                found[size - 1 - back] = vertex
                vertex = as_int(search.before[vertex])
    return len(starts), found[:size].copy()


@kernel
def _run(graph: _Graph, search: _Search, start: int, end: int) -> None:
    """Runs A*, after which `search.before` leads back from `end` to `start`."""
    search.counts[0] += 1
    stamp, heap = search.counts[0], [(0.0, 0.0, start)]
    search.driven[start], search.before[start], search.reached[start] = 0.0, start, stamp
    while True:
        _, driven, vertex = heapq.heappop(heap)
        if vertex == end:
            return
        if driven > search.driven[vertex]:
            continue
        search.counts[1] += 1
        for edge in range(graph.first[vertex], graph.first[vertex + 1]):
            other, longer = as_int(graph.target[edge]), driven + graph.metres[edge]
            if search.reached[other] != stamp or longer < search.driven[other] - 1e-9:
                search.driven[other], search.before[other], search.reached[other] = longer, vertex, stamp
                search.edge[other] = edge
                dx, dy = (
                    graph.vertices[end, 0] - graph.vertices[other, 0],
                    graph.vertices[end, 1] - graph.vertices[other, 1],
                )
                heapq.heappush(heap, (longer + math.sqrt(dx * dx + dy * dy), longer, other))


@kernel
def _measure(graph: _Graph, search: _Search, start: int, end: int, way: Floats) -> int:
    """Writes the length, headings and bend of the path that `_run` found, and returns its number of vertices."""
    leaving, arriving, bend, count, vertex = math.nan, math.nan, 0.0, 1, end
    while vertex != start:
        edge = search.edge[vertex]
        heading = graph.heading[edge]
        if graph.metres[edge] > _ON_THE_ROAD and not math.isnan(heading):
            if math.isnan(arriving):
                arriving = heading
            else:
                bend += math.pi - abs(abs(heading - leaving) - math.pi)
            leaving = heading
        vertex = as_int(search.before[vertex])
        count += 1
    way[0], way[1], way[2], way[3] = search.driven[end], leaving, arriving, bend
    return count
