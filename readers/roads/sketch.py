"""The outline of the roads that an instance keeps in `source.roads`, so that its routes can be drawn as driven.

It holds only the roads on a shortest drive between two of the instance's nodes, simplified, in whole metres from the
depot. It is for drawing alone: the instance's `travel_times` are the problem. docs/formats.md has its layout.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, Field, NonNegativeInt, ValidationError

from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.roads.network import RoadNetwork, directed_graph, metres_between
from stcvrp.readers.roads.stops import Stops, traced
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Flags, Points
from stcvrp.schemas.limits import Coordinate, NonNegative

_TOLERANCE = 1.0  # metres by which a simplified road may leave the real one


class _Link(NamedTuple):
    """A road from one junction to the next."""

    start: NonNegativeInt
    end: NonNegativeInt
    two_way: bool
    #: Its real length.
    metres: NonNegative
    bends: list[tuple[Coordinate, Coordinate]]


class _Stored(BaseModel, defer_build=True):
    #: Where roads meet or end, or where a node of the instance lies.
    junctions: Annotated[list[tuple[Coordinate, Coordinate]], Field(min_length=1)]
    #: The junction of the depot, and then of each task.
    stops: list[NonNegativeInt]
    links: list[_Link]


def sketch_of(stops: Stops) -> dict[str, Any]:
    """The value of `source.roads` for an instance whose depot and tasks are these stops."""
    network, driven, shapely = stops.network, stops.driven(), load_shapely()
    degree = np.bincount(network.segments[driven].ravel(), minlength=len(network.vertices))
    junctions = np.union1d(stops.vertices, np.flatnonzero((degree > 0) & (degree != 2)))
    number = {vertex: index for index, vertex in enumerate(junctions.tolist())}
    offsets = network.vertices - stops.points[0]
    links = []
    for vertices, two_way in _chains(network, driven, number):
        line = offsets[vertices]
        metres = round(float(np.cumsum(metres_between(line[:-1], line[1:]))[-1]), 2)
        simple = shapely.get_coordinates(
            shapely.simplify(shapely.linestrings(line), _TOLERANCE, preserve_topology=False)
        )
        links.append([number[vertices[0]], number[vertices[-1]], two_way, metres, _whole(simple[1:-1])])
    at_stops = [number[vertex] for vertex in stops.vertices.tolist()]
    return {"junctions": _whole(offsets[junctions]), "stops": at_stops, "links": links}


def _whole(positions: Points) -> list[list[int]]:
    return [[round(x), round(y)] for x, y in positions.tolist()]


def _chains(network: RoadNetwork, driven: Flags, junctions: dict[int, int]) -> Iterator[tuple[list[int], bool]]:
    """The vertices of each driven road from a junction to the next, in a direction that is open, and if both are."""
    onward: dict[int, dict[int, bool]] = defaultdict(dict)  # by vertex: its neighbours, and whether it is open to each
    for (a, b), (forward, backward) in zip(network.segments[driven].tolist(), network.open_from[driven], strict=True):
        onward[a][b], onward[b][a] = bool(forward), bool(backward)
    for start in junctions:
        for second in onward[start]:
            chain = [start, second]
            while chain[-1] not in junctions:
                chain.append(next(vertex for vertex in onward[chain[-1]] if vertex != chain[-2]))
            forward, backward = (all(onward[a][b] for a, b in pairwise(way)) for way in (chain, chain[::-1]))
            if forward and not (backward and chain[-1] < start):
                yield chain, backward


class RoadSketch:
    """Draws an instance's roads, and the drives between its nodes, in its own metres."""

    def __init__(self, stored: _Stored, points: Points) -> None:
        self._points, self._stops = points, stored.stops
        junctions = stored.junctions
        #: Each road's positions.
        self.lines = [
            points[0] + np.array([junctions[link.start], *link.bends, junctions[link.end]]) for link in stored.links
        ]
        self._ways: dict[tuple[int, int], tuple[float, Points]] = {}  # the shortest link from a junction to the next
        for link, line in sorted(zip(stored.links, self.lines, strict=True), key=lambda pair: -pair[0].metres):
            self._ways[link.start, link.end] = link.metres, line
            if link.two_way:
                self._ways[link.end, link.start] = link.metres, line[::-1]
        ends = np.array(list(self._ways), np.int64).reshape(-1, 2)
        metres = np.array([length for length, _ in self._ways.values()])
        self._graph = directed_graph(ends, np.tile([True, False], (len(ends), 1)), metres, len(junctions))

    @classmethod
    def of(cls, instance: Instance) -> Self | None:
        """The instance's roads, or None if it has none or if its trucks drive straight."""
        roads = (instance.source or {}).get("roads")
        if instance.travel_times is None or not instance.has_map or not isinstance(roads, dict) or "links" not in roads:
            return None
        damaged = InputError(f"{instance.name}: source.roads is damaged, or is for other tasks. Delete that key.")
        try:
            stored = _Stored.model_validate(roads)
        except ValidationError:
            raise damaged from None
        named = [*stored.stops, *(junction for link in stored.links for junction in link[:2])]
        if len(stored.stops) != 1 + instance.num_tasks or max(named) >= len(stored.junctions):
            raise damaged
        return cls(stored, np.array(instance.points()))

    def bends(self, a: int, b: int) -> Points:
        """The positions that a truck passes between the nodes a and b, without those two."""
        from scipy.sparse.csgraph import dijkstra

        _, before = dijkstra(self._graph, indices=self._stops[a], return_predecessors=True)
        parts = [self._ways[pair][1] for pair in pairwise(traced(before, self._stops[a], self._stops[b]) or ())]
        if not parts:
            return np.empty((0, 2))
        line = np.vstack([parts[0][:1], *(part[1:] for part in parts)])
        is_at_node = metres_between(line[[0, -1]], self._points[[a, b]]) <= _TOLERANCE
        return line[int(is_at_node[0]) : len(line) - int(is_at_node[1])]

    def drive(self, nodes: list[int]) -> tuple[Points, list[int]]:
        """The positions of a drive through these nodes, and the index of each node among them."""
        legs = [self._points[nodes[:1]], *(np.vstack([self.bends(a, b), self._points[b]]) for a, b in pairwise(nodes))]
        return np.vstack(legs), (np.cumsum([len(leg) for leg in legs]) - 1).tolist()
