"""The makespan is at least the mean finish time: all service, plus the least travel of K tours, over K.

Without their depot legs, the tours are a forest of K paths. So the cheapest forest of K trees and the
cheapest 2K depot legs bound the travel, and Held and Karp's penalties on the tasks' degrees tighten that.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from ..core.problem import Problem, untied
from ..run import Run
from .best import Certificate
from .common import Floats, home_times, numbers

_EDGES = 40_000  # small instances get as many neighbours as make about this many edges
_NEIGHBOURS = 8
_ROUNDS = 150
_LEVELS = 1000  # penalties are stored as whole multiples of a typical leg over this


class _Forest:
    """The tasks' near edges, and for each task a `reach` that no other edge from it is shorter than."""

    def __init__(self, p: Problem) -> None:
        self.p, self.home = p, home_times(p)
        count = min(p.tasks - 1, max(_NEIGHBOURS, _EDGES // p.tasks))
        points, noise = untied(p)
        lengths, near = KDTree(points).query(points, k=list(range(1, count + 2)))
        ends = np.repeat(np.arange(p.tasks), count + 1), near.ravel()
        keys = np.unique((np.minimum(*ends) * p.tasks + np.maximum(*ends))[ends[0] != ends[1]])
        self.a, self.b = np.divmod(keys, p.tasks)
        self.times = np.hypot(*(p.xy[self.a + 1] - p.xy[self.b + 1]).T) / p.speed
        self.reach = None if count == p.tasks - 1 else np.maximum(lengths[:, -1] - 2 * noise, 0) / p.speed
        self.typical = float(lengths[:, min(count, 2)].mean() / p.speed)

    def travel(self, penalty: Floats) -> tuple[float, Floats]:
        """A bound on the total travel, and by how much each task's degree is over 2."""
        p, a, b = self.p, self.a, self.b
        cost = self.times + penalty[a] + penalty[b]
        if self.reach is not None:
            # Any other edge costs at least half[a] + half[b], and at those costs a star is the cheapest tree.
            half = self.reach / 2 + penalty
            hub = int(half.argmin())
            spokes = half + half[hub]
            for own, other in ((a, b), (b, a)):
                np.minimum.at(spokes, other[own == hub], cost[own == hub])
            rest, rim = (a != hub) & (b != hub), np.delete(np.arange(p.tasks), hub)
            a, b = np.concatenate([a[rest], rim]), np.concatenate([b[rest], np.full(len(rim), hub)])
            cost = np.concatenate([cost[rest], spokes[rim]])
        # The tree is found on ranks, which are exact and never 0, the value that scipy reads as no edge.
        order = np.argsort(cost, kind="stable")
        ranked = np.arange(1.0, len(order) + 1), (a[order].astype(np.int32), b[order].astype(np.int32))
        tree = minimum_spanning_tree(csr_array(ranked, shape=(p.tasks, p.tasks)))
        edges = order[np.sort(tree.data).astype(int)[: p.tasks - p.vehicles] - 1]
        nearest = np.argsort(self.home + penalty, kind="stable")[: p.vehicles]  # each with two depot legs
        degree = np.bincount(np.concatenate([a[edges], b[edges], nearest, nearest]), minlength=p.tasks)
        total = math.fsum(cost[edges]) + 2 * math.fsum((self.home + penalty)[nearest]) - 2 * math.fsum(penalty)
        return total, degree - 2.0


def find(p: Problem, run: Run) -> Certificate:
    forest = _Forest(p)
    penalty, direction = np.zeros(p.tasks), np.zeros(p.tasks)
    best, best_penalty = -math.inf, penalty
    for step in forest.typical * np.geomspace(0.15, 0.001, _ROUNDS):
        travel, excess = forest.travel(penalty)
        if travel > best:
            best, best_penalty = travel, penalty
        if not excess.any() or run.over():
            break
        direction = 0.6 * direction + 0.4 * np.clip(excess, -2, 4)
        penalty = penalty + step * (direction - direction.mean())
    unit = float(f"{forest.typical / _LEVELS:.3g}") or 1.0
    return {"unit": unit, "penalties": np.round(best_penalty / unit).astype(int).tolist()}


def evaluate(p: Problem, certificate: Certificate) -> float:
    penalty = numbers(certificate["penalties"], p.tasks, -1e7, 1e7) * numbers([certificate["unit"]], 1, 0)
    travel, _ = _Forest(p).travel(penalty)
    rounding = 1e-14 * float(np.abs(penalty).sum())
    return (p.tasks * p.service + travel - rounding) / p.vehicles
