"""The makespan is at least the mean finish time: all service, plus the least travel of K tours, over K.

Without their depot legs, the tours are a forest of K paths. So the cheapest forest of K trees and the
cheapest 2K depot legs bound the travel, and Held and Karp's penalties on the tasks' degrees tighten that.

A survey in lines also makes many vehicles drive across the lines, to reach the far ones. So a share of each edge's
extent across the lines, the discount, is taken off its cost. That travel is bounded separately, from the number of
vehicles that must reach each distance from the depot.
"""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, home_times, numbers, task_services
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem, travel_times, untied
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction
from stcvrp.schemas.array_types import Floats

_EDGES = 40_000  # small instances get longer neighbour lists, with about this many entries in all
_NEIGHBOURS = 8  # the shortest neighbour list
_MORE_NEIGHBOURS = 20  # the same with a discount, which weakens the bound on unlisted edges
_ROUNDS = 150  # of subgradient ascent on the penalties
_DISCOUNTS = (0.4, 0.6, 0.72, 0.8, 0.86, 0.92)  # tried in this order, until the bound falls
_LEVELS = 1000  # penalties are stored as whole numbers, in units of a typical leg divided by this
_QUICK_WORK = 20_000  # a quick search has this many rounds, divided by the number of tasks
_SECONDS_A_TASK = 1.5e-5  # the estimated time to build and evaluate a forest, which the check does again


class _Forest:
    """The graph in which the cheapest forest is sought. Costs are in seconds, and task 1 is at index 0.

    Edges join each task to its nearest neighbours: from `a` to `b`, at the discounted cost `times`. An unlisted edge
    costs at least the `radius` of each of its ends, which is None if all edges are listed. `shortest` is a lower bound
    on each task's legs to other tasks, and `typical` is the scale of the penalties.
    """

    def __init__(self, p: Problem, angle: float, discount: float) -> None:
        self.p, self.angle, self.discount = p, angle, discount
        self.across = along_and_across(p.xy[1:] - p.xy[0], angle)[1] / p.speed
        self.home = home_times(p) - discount * np.abs(self.across)
        count = min(p.tasks - 1, max(_MORE_NEIGHBOURS if discount else _NEIGHBOURS, _EDGES // p.tasks))
        points, noise = untied(p)
        lengths, near = KDTree(points).query(points, k=list(range(1, count + 2)))
        ends = np.repeat(np.arange(p.tasks), count + 1), near.ravel()
        keys = np.unique((np.minimum(*ends) * p.tasks + np.maximum(*ends))[ends[0] != ends[1]])
        self.a, self.b = np.divmod(keys, p.tasks)
        self.times = travel_times(p, self.a + 1, self.b + 1)
        self.times -= discount * np.abs(self.across[self.a] - self.across[self.b])
        sure = np.maximum(lengths - 2 * noise, 0) / p.speed
        self.radius = None if count == p.tasks - 1 else (1 - discount) * sure[:, -1]
        self.shortest = np.minimum(sure[:, min(count, 1)], np.median(sure[:, min(count, 1)]) * 2)
        self.typical = float(lengths[:, min(count, 2)].mean() / p.speed)

    def travel(self, penalty: Floats) -> tuple[float, Floats]:
        """A lower bound on the total discounted travel, and its subgradient: each task's degree minus 2."""
        p, a, b = self.p, self.a, self.b
        cost = self.times + penalty[a] + penalty[b]
        if self.radius is not None:
            # Any other edge costs at least half[a] + half[b], and at those costs a star is the cheapest tree.
            half = self.radius / 2 + penalty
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
        return total, degree.astype(np.float64) - 2

    def makespan(self, penalty: Floats) -> float:
        """The least makespan that leaves time for the service, the forest and the driving across."""
        p = self.p
        work = math.fsum(task_services(p)) + self.travel(penalty)[0] - 1e-14 * float(np.abs(penalty).sum())
        low = max(work / p.vehicles, 0.0)
        high = low + 4 * self.discount * float(np.abs(self.across).max())
        sides = [self._side(sign * self.across) for sign in (1, -1)]
        for _ in range(40 if self.discount else 0):
            middle, crossing = (low + high) / 2, 0.0
            for depth, load, access in sides:
                needed = np.ceil(load / np.maximum(middle - access, 1e-9) * (1 - 1e-9))
                crossing += 2 * float((depth * np.clip(needed, 1, p.vehicles)).sum())
            low, high = (middle, high) if p.vehicles * middle < work + self.discount * crossing else (low, middle)
        return low

    def _side(self, across: Floats) -> tuple[Floats, Floats, Floats]:
        """Cuts the side of the depot where `across` is positive into bands, one from each task to the next nearer one.

        Returns, for each band in seconds: its width, the least work beyond it, and the least time to get there and
        back.
        """
        order = np.argsort(-across, kind="stable")[: (across > 0).sum()]
        access = 2 * np.minimum.accumulate(home_times(self.p)[order]) - self.shortest.max()
        load = np.cumsum((task_services(self.p) + self.shortest)[order])
        return -np.diff(across[order], append=0.0), load, access


def find(p: Problem, clock: Clock) -> Certificate | None:
    if not clock.allows(2 * _SECONDS_A_TASK * p.tasks):
        return None
    clock.lap()
    penalty, direction = np.zeros(p.tasks), np.zeros(p.tasks)
    forest, angle = _Forest(p, 0.0, 0.0), round(row_direction(p)[0], 6) if p.tasks > 1 else 0.0
    plain = best = forest.makespan(penalty)
    check = 3 * clock.lap()
    most = _QUICK_WORK // p.tasks if clock.quick else None
    for discount in _DISCOUNTS[:most]:
        if not clock.allows(2 * check):
            break
        if (value := (candidate := _Forest(p, angle, discount)).makespan(penalty)) < best:
            break
        best, forest = value, candidate if value > 1.01 * plain else forest
    best, best_penalty = -math.inf, penalty
    for step in forest.typical * np.geomspace(0.15, 0.001, _ROUNDS)[:most]:
        if not clock.allows(1.5 * check):
            break
        travel, excess = forest.travel(penalty)
        if travel > best:
            best, best_penalty = travel, penalty
        if not excess.any():
            break
        direction = 0.6 * direction + 0.4 * np.clip(excess, -2, 4)
        penalty = penalty + step * (direction - direction.mean())
    unit = float(f"{forest.typical / _LEVELS:.3g}") or 1.0
    penalties = np.round(best_penalty / unit).astype(int).tolist()
    return {"angle": forest.angle, "discount": forest.discount, "unit": unit, "penalties": penalties}


def evaluate(p: Problem, certificate: Certificate) -> float:
    penalty = numbers(certificate["penalties"], p.tasks, -1e7, 1e7) * numbers([certificate["unit"]], 1, 0)
    (angle,), (discount,) = numbers([certificate["angle"]], 1), numbers([certificate["discount"]], 1, 0, 1)
    return _Forest(p, float(angle), float(discount)).makespan(penalty)
