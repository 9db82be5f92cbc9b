"""K routes are K legs out, K legs home and a forest on the tasks. With a price on each task's legs, this is Held and
Karp's bound for directed legs. It holds for any matrices.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, numbers
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem, dense_times
from stcvrp.reference_solvers.core.shortcuts import steps
from stcvrp.reference_solvers.jit import kernel
from stcvrp.schemas.array_types import Floats, Longs
from stcvrp.schemas.limits import MAX_MATRIX_TASKS

_ITERATIONS, _QUICK_ITERATIONS = 3_000, 30
#: The ascent takes fewer iterations if they would look at more pairs of tasks than this in all.
_MOST_PAIRS = 3e9
#: Each step aims this share above the best bound so far. The share falls geometrically from the first to the last.
_FIRST_AIM, _LAST_AIM = 0.3, 1e-4
#: The share of the last direction that is kept, which damps zigzags.
_MOMENTUM = 0.7


class _Relaxed(NamedTuple):
    #: No routes cost less in total.
    total: float
    #: (2, N): one less the number of chosen legs out of each task, and the same for the legs into it.
    excess: Floats


def find(p: Problem, clock: Clock) -> Certificate | None:
    if p.tasks > MAX_MATRIX_TASKS:
        return None
    return as_certificate(ascend(steps(dense_times(p)), p.vehicles, clock)[1])


def evaluate(p: Problem, certificate: Certificate) -> float:
    return least_total(steps(dense_times(p)), p.vehicles, certificate) / p.vehicles


def as_certificate(prices: Floats) -> Certificate:
    return {"leaving": prices[0].tolist(), "entering": prices[1].tolist()}


def least_total(costs: Floats, routes: int, certificate: Certificate) -> float:
    """A lower bound on the total cost of so many routes from node 0 and back, which visit every other node once."""
    prices = np.array([numbers(certificate[key], len(costs) - 1) for key in ("leaving", "entering")])
    return _relaxed(costs, costs.T.copy(), routes, prices).total


def ascend(costs: Floats, routes: int, clock: Clock) -> tuple[float, Floats]:
    """Subgradient ascent. Returns the best `least_total` that it meets, and its prices."""
    with clock.run.compiling():
        _spanning_tree(np.zeros((2, 2)), np.zeros((2, 2)), np.zeros((2, 1)))
    tasks, reverse = len(costs) - 1, costs.T.copy()
    prices, direction = np.zeros((2, 2, tasks))
    if tasks > 1:
        prices[0] = np.where(np.eye(tasks, dtype=bool), math.inf, costs[1:, 1:]).min(axis=1)
    best, best_prices, typical_leg = -math.inf, prices, float(np.median(costs) or costs.mean())
    count = _QUICK_ITERATIONS if clock.quick else min(_ITERATIONS, int(_MOST_PAIRS / tasks**2))
    clock.lap()
    for aim in np.geomspace(_FIRST_AIM, _LAST_AIM, count):
        total, excess = _relaxed(costs, reverse, routes, prices)
        if total > best:
            best, best_prices = total, prices
        if not excess.any() or not clock.allows(5 * clock.lap()):
            break
        direction = excess + _MOMENTUM * direction
        rise = best + aim * max(best, typical_leg) - total
        prices = prices + rise / max((direction**2).sum(), (excess**2).sum()) * direction
    return best, best_prices


def _relaxed(costs: Floats, reverse: Floats, routes: int, prices: Floats) -> _Relaxed:
    """The cheapest legs out, legs home and forest at these prices. `reverse` is the transpose of `costs`."""
    tasks = len(costs) - 1
    out, home = costs[0, 1:] - prices[1], costs[1:, 0] - prices[0]
    tails, heads, edges = _spanning_tree(costs, reverse, prices)
    firsts, lasts = np.argsort(out, kind="stable")[:routes], np.argsort(home, kind="stable")[:routes]
    kept = np.argsort(edges, kind="stable")[: tasks - routes]
    total = math.fsum(np.concatenate([*prices, out[firsts], home[lasts], edges[kept]]))
    ends = np.append(tails[kept], lasts), np.append(heads[kept], firsts)
    excess = 1.0 - np.array([np.bincount(end, minlength=tasks) for end in ends])
    return _Relaxed(total - 1e-15 * float(np.abs(prices).sum()), excess)  # large prices bring rounding errors


@kernel
def _spanning_tree(costs: Floats, reverse: Floats, prices: Floats) -> tuple[Longs, Longs, Floats]:
    """Prim's cheapest tree on the tasks, in which a pair is joined by its cheaper leg after prices.

    Returns each leg's first task and second task, counted from 0, and its cost.
    """
    tasks = len(costs) - 1
    tails, heads, edges = np.zeros(tasks, np.int64), np.zeros(tasks, np.int64), np.full(tasks, math.inf)
    joined, newest = np.zeros(tasks, np.bool_), 0
    for _ in range(tasks - 1):
        joined[newest], nearest = True, -1
        for task in range(tasks):
            if not joined[task]:
                onward = costs[newest + 1, task + 1] - prices[0, newest] - prices[1, task]
                back = reverse[newest + 1, task + 1] - prices[0, task] - prices[1, newest]
                if onward < edges[task]:
                    tails[task], heads[task], edges[task] = newest, task, onward
                if back < edges[task]:
                    tails[task], heads[task], edges[task] = task, newest, back
                if nearest < 0 or edges[task] < edges[nearest]:
                    nearest = task
        newest = nearest
    return tails[1:], heads[1:], edges[1:]
