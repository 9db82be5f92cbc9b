"""One short tour through all tasks, and its split into a route for each vehicle."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from stcvrp.reference_solvers.core.problem import Problem, service_times, travel_times
from stcvrp.reference_solvers.jit import hot, inline
from stcvrp.schemas.array_types import Floats, Ints, Longs

_CANDIDATES = 8


def greedy_tour(points: Floats, by_way: Callable[[Longs, Longs], Floats] | None = None) -> Ints:
    """The points' indices in the order of a path made of the shortest edges that close no cycle.

    `by_way` gives the lengths of the edges between two arrays of indices, if they are not straight.
    """
    count = len(points)
    joined, group = np.full((count, 2), -1, np.int32), np.arange(count, dtype=np.int32)
    while len(ends := np.flatnonzero(joined[:, 1] < 0)) > 2 or (joined[ends, 0] < 0).sum() > 1:
        ranks = list(range(2, min(len(ends), _CANDIDATES + 1) + 1))
        lengths, nearest = KDTree(points[ends]).query(points[ends], k=ranks)
        if by_way:
            lengths = by_way(ends.repeat(len(ranks)), ends[nearest.ravel()])
        order = np.argsort(lengths, axis=None, kind="stable")
        edges = np.column_stack([ends[order // len(ranks)], ends[nearest.ravel()[order]]])
        _join(edges.astype(np.int32), joined, group)
    tour, before, here = [], -1, int(ends[0])
    links = joined.tolist()
    while here >= 0:
        tour.append(here)
        before, here = here, links[here][links[here][0] == before]
    return np.array(tour, np.int32)


@hot
def _join(edges: Ints, joined: Ints, group: Ints) -> None:
    for i in range(len(edges)):
        a, b = edges[i, 0], edges[i, 1]
        if joined[a, 1] < 0 and joined[b, 1] < 0 and _root(group, a) != _root(group, b):
            group[_root(group, a)] = _root(group, b)
            joined[a, int(joined[a, 0] >= 0)] = b
            joined[b, int(joined[b, 0] >= 0)] = a


@inline
def _root(group: Ints, node: int) -> int:
    while group[node] != node:
        group[node] = group[group[node]]
        node = group[node]
    return node


def split(p: Problem, tour: Ints, delays: Floats | None = None) -> list[Ints]:
    """Cuts a sequence of tasks into a route for each vehicle, with the longest as short as bisection gets it.

    `delays` are waits to allow for, by task.
    """
    service = service_times(p, tour)
    steps = travel_times(p, np.concatenate([tour[:1], tour[:-1]]), tour) + service
    along = np.cumsum(steps if delays is None else steps + delays[tour])
    out, home = travel_times(p, 0, tour), travel_times(p, tour, 0)
    back = np.maximum.accumulate(along + home)  # where the triangle inequality holds, it rises anyway

    def cuts(limit: float) -> list[int]:
        found = [0]
        for left in reversed(range(p.vehicles)):
            first = found[-1]
            end = int(back.searchsorted(limit + along[first] - out[first] - service[first], side="right"))
            found.append(min(max(end, first + 1), len(tour) - left))
        return found

    low, high = 0.0, float(along[-1] + (out.max() + home.max()) + 1)
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if cuts(middle)[-1] == len(tour) else (middle, high)
    return np.split(tour, cuts(high)[1:-1])
