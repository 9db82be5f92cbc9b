"""A short tour for ways that differ there and back, as on one-way streets."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from stcvrp.schemas.array_types import Floats, Longs

_CANDIDATES = 8


def directed_tour(points: Floats, by_way: Callable[[Longs, Longs], Floats]) -> Longs:
    """The points' indices in the order of a path of the shortest legs, each from one part's end to another's start.

    `by_way` gives the lengths of the legs from one array of indices to another.
    """
    after, before = np.full((2, len(points)), -1).tolist()
    other_end = list(range(len(points)))  # for a point at either end of a part
    while len(ends := np.flatnonzero(np.array(after) < 0)) > 1:
        starts, ranks = np.flatnonzero(np.array(before) < 0), list(range(1, min(len(ends), _CANDIDATES + 1) + 1))
        a, b = ends.repeat(len(ranks)), starts[KDTree(points[starts]).query(points[ends], k=ranks)[1].ravel()]
        order = np.argsort(by_way(a, b), kind="stable")
        for end, start in zip(a[order].tolist(), b[order].tolist(), strict=True):
            if after[end] < 0 and before[start] < 0 and other_end[end] != start:
                after[end], before[start] = start, end
                first, last = other_end[end], other_end[start]
                other_end[first], other_end[last] = last, first
    tour = [before.index(-1)]
    while after[tour[-1]] >= 0:
        tour.append(after[tour[-1]])
    return np.array(tour)
