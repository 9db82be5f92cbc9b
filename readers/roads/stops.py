"""Points on a road network, and the shortest drives between them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from stcvrp.readers.roads.network import Places, RoadNetwork, metres_between
from stcvrp.schemas.array_types import Flags, Floats, Longs, Points

_BATCH = 4_000_000  # the most distances to vertices that are held at once


class Stops:
    """Points that trucks drive between, numbered from 0. Each is reached in a straight line from its place on a road.

    That is the nearest place, unless `places` gives them. A truck may turn round anywhere on a two-way road.
    """

    def __init__(self, network: RoadNetwork, points: Points, places: Places | None = None) -> None:
        places = network.nearest(points) if places is None else places
        self.points = points
        #: For each stop, the metres from the road to its point.
        self.offsets = metres_between(places.positions, points)
        #: The network with a vertex at each stop's place, and each stop's vertex in it.
        self.network, self.vertices = network.cut_at(places)
        self._graph = self.network.graph()

    def round_trips(self, home: int = 0) -> Flags:
        """For each stop, whether there is a way to it from the stop `home`, and a way back."""
        labels = self.network.components()[self.vertices]
        return np.asarray(labels == labels[home])

    def distances(
        self, sources: Sequence[int] | Longs, targets: Sequence[int] | Longs | None = None, limit: float = math.inf
    ) -> Floats:
        """The metres from each of the stops `sources` to each of `targets`, which are by default all.

        A distance is infinite if there is no way, or none within `limit` metres. A low limit makes the search faster.
        """
        rows = np.asarray(sources, np.int64)
        columns = np.arange(len(self.points)) if targets is None else np.asarray(targets, np.int64)
        metres = np.empty((len(rows), len(columns)))
        for batch in self._batches(len(rows)):
            metres[batch] = self._search(rows[batch], limit=limit)[:, self.vertices[columns]]
        metres += self.offsets[rows, None]
        metres += self.offsets[columns]
        metres[metres > limit] = math.inf
        metres[rows[:, None] == columns] = 0.0
        return metres

    def path(self, source: int, target: int, limit: float = math.inf) -> Points | None:
        """The positions that a truck passes from one stop's point to another's, or None if there is no way.

        A caller that knows the distance gives a little more as `limit`, so that the search looks no further.
        """
        if source == target:
            return self.points[[source]]
        _, before = self._search(source, limit=limit, return_predecessors=True)
        if (passed := traced(before, self.vertices[source], self.vertices[target])) is None:
            return None
        line = np.vstack([self.points[source], self.network.vertices[passed], self.points[target]])
        return np.asarray(line[np.append(True, np.diff(line, axis=0).any(axis=1))])

    def driven(self) -> Flags:
        """For each segment of `network`, whether it is on the path from some stop to another."""
        first, second = self.network.segments.T
        used = np.zeros(len(first), bool)
        for batch in self._batches(len(self.points)):
            _, before = self._search(np.arange(len(self.points))[batch], return_predecessors=True)
            before[~_on_paths(before, self.vertices)] = -1
            used |= ((before[:, first] == second) | (before[:, second] == first)).any(axis=0)
        return used

    def _batches(self, count: int) -> Iterator[slice]:
        size = max(1, _BATCH // len(self.network.vertices))
        return (slice(start, start + size) for start in range(0, count, size))

    def _search(self, sources: int | Longs, **options: Any) -> Any:
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self._graph, indices=self.vertices[sources], **options)


def traced(before: Longs, start: int, end: int) -> list[int] | None:
    """The vertices of a path, from the predecessors that a search from `start` gave. None if it did not reach `end`."""
    passed = [int(end)]
    while passed[-1] != start:
        passed.append(int(before[passed[-1]]))
        if passed[-1] < 0:
            return None
    return passed[::-1]


def _on_paths(before: Longs, ends: Longs) -> Flags:
    """For each search, which is a row of predecessors, the vertices on its paths to the vertices `ends`."""
    passed = np.zeros(before.shape, bool)
    passed[:, ends] = True
    search, vertex = np.nonzero(passed)
    while len(search):
        vertex = before[search, vertex]
        is_new = (vertex >= 0) & ~passed[search, np.maximum(vertex, 0)]
        search, vertex = search[is_new], vertex[is_new]
        passed[search, vertex] = True
    return passed
