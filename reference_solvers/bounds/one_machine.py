"""The starts of any set of tasks follow each other as jobs do on one machine, each a gap or a leg after the last.

So the makespan is at least the shortest path through the set, which `forest` bounds. It holds for any matrices.
"""

import math

import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, numbers
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.forest import as_certificate, ascend, least_total
from stcvrp.reference_solvers.core.problem import Problem, dense_times
from stcvrp.reference_solvers.core.shortcuts import depot_times, least_on_one_route
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.limits import MAX_MATRIX_TASKS

#: Sets are grown until this many tasks have been added in all, or until each task has begun this many sets.
_GROWTH, _QUICK_GROWTH, _SETS_A_TASK = 30_000, 1_000, 4
#: The best few sets get prices.
_PRICED = 3


def find(p: Problem, clock: Clock) -> Certificate | None:
    if p.tasks > MAX_MATRIX_TASKS or p.max_gap == 0 or p.vehicles == 1:
        return None
    lags, best, certificate = _lags(p), -math.inf, None
    for tasks in _promising_sets(lags, clock):
        total, prices = ascend(lags[np.ix_([0, *tasks], [0, *tasks])], 1, clock)
        if total > best:
            best, certificate = total, {"tasks": list(tasks)} | as_certificate(prices)
    return certificate


def evaluate(p: Problem, certificate: Certificate) -> float:
    listed = numbers(certificate["tasks"], len(certificate["tasks"]), 1, p.tasks)
    nodes = np.append(0, listed.astype(int))
    if not 0 < len(listed) == len(set(nodes[1:])):
        raise ValueError("expected one task or more, and none twice")
    return least_total(_lags(p)[np.ix_(nodes, nodes)], 1, certificate)


def _lags(p: Problem) -> Floats:
    """The least seconds from one task's start to a later start of another, whichever vehicles serve them.

    Row 0 has each task's earliest start, and column 0 the least time from its start until its vehicle is home.
    """
    times = dense_times(p)
    lags = np.minimum(times.gap, least_on_one_route(times))
    lags[0], lags[:, 0] = depot_times(times)
    return lags


def _promising_sets(lags: Floats, clock: Clock) -> list[tuple[int, ...]]:
    """The best of many sets that are grown greedily, each from another task."""
    rng, tasks = np.random.RandomState(0), len(lags) - 1
    apart = np.where((lags > 0) & (lags.T > 0), lags + lags.T, 0.0)
    apart[0] = apart[:, 0] = apart[np.diag_indices(tasks + 1)] = 0.0
    estimates: dict[tuple[int, ...], float] = {}
    growth = _QUICK_GROWTH if clock.quick else _GROWTH
    clock.lap()
    for number, seed in enumerate(np.tile(1 + rng.permutation(tasks), _SETS_A_TASK)):
        noise = rng.uniform(0.5 if number % 2 else 1.0, 1.0, tasks + 1)
        estimate, members, added = _grow(lags, apart, noise, int(seed))
        estimates[tuple(sorted(members))] = estimate
        growth -= added
        if growth <= 0 or not clock.allows(10 * clock.lap()):
            break
    return sorted(estimates, key=lambda members: -estimates[members])[:_PRICED]


def _grow(lags: Floats, apart: Floats, noise: Floats, seed: int) -> tuple[float, list[int], int]:
    """Adds the task that is farthest `apart` from its nearest member, again and again, while there is one.

    Returns the best estimate on the way, its members, and how many tasks were added. The estimate is the first start,
    the shortest lag after each task but the last, and the last one's way home.
    """
    members, room, shortest = np.full(len(lags), seed), apart[seed].copy(), lags[:, seed].copy()
    shortest[seed] = math.inf
    size, best, best_size = 1, lags[0, seed] + lags[seed, 0], 1
    while room[task := int((room * noise).argmax())] > 0:
        members[size] = task
        size += 1
        np.minimum(room, apart[task], out=room)
        np.minimum(shortest, lags[:, task], out=shortest, where=np.arange(len(lags)) != task)
        own = members[:size]
        estimate = lags[0, own].min() + shortest[own].sum() + (lags[own, 0] - shortest[own]).min()
        if estimate > best:
            best, best_size = estimate, size
    return float(best), members[:best_size].tolist(), size
