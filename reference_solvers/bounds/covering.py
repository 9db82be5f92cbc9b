"""The set-covering bound.

Give each task a prize. The K routes of a solution collect all the prizes, so one route collects at least a K-th of
their sum. If no route can do that in less than T, then T is a bound. The best prizes are the duals of the LP that
covers the tasks with as few routes of duration T as possible. Small instances get them by column generation over
ng-routes. On larger ones that converges too slowly, so the prizes are found by subgradient ascent over walks.
The check uses symmetry, the triangle inequality and equal service times.
"""

import numpy as np

from stcvrp.reference_solvers.bounds import column_generation
from stcvrp.reference_solvers.bounds.certificate_values import Certificate, numbers
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.prize_ascent import ascend, earliest_share
from stcvrp.reference_solvers.bounds.walks import new_walks
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.schemas.array_types import Floats

MAX_TASKS = 1_000


def find(p: Problem, clock: Clock) -> Certificate | None:
    if p.tasks > MAX_TASKS or p.tasks < 2 or p.service_time == 0:
        return None
    if p.tasks <= column_generation.MAX_TASKS:
        return column_generation.generate_columns(p, clock)
    return ascend(p, clock)


def evaluate(p: Problem, certificate: Certificate) -> float:
    """A certificate with a `memory` is checked over ng-routes, and its `tick`, if it has one, is not read."""
    prize = np.floor(numbers(certificate["prizes"], p.tasks, 0, 2**24))
    horizon = float(numbers([certificate["horizon"]], 1, 0)[0])
    if "memory" in certificate:
        memory = int(numbers([certificate["memory"]], 1, 0, column_generation.MAX_MEMORY)[0])
        return _over_ng_routes(p, prize, horizon, memory)
    return _over_walks(p, prize, horizon, float(numbers([certificate["tick"]], 1, 0)[0]))


def _over_ng_routes(p: Problem, prize: Floats, horizon: float, memory: int) -> float:
    if p.tasks > column_generation.MAX_TASKS:
        raise ValueError(f"one with a memory is for up to {column_generation.MAX_TASKS} tasks")
    return horizon if horizon > 0 and column_generation.rules_out(p, prize, horizon, memory) else 0.0


def _over_walks(p: Problem, prize: Floats, horizon: float, tick: float) -> float:
    walks = new_walks(p, tick, horizon) if p.tasks <= MAX_TASKS else None
    if walks is None or prize.sum() >= 2**23 * p.vehicles:
        raise ValueError("its tick, horizon or prizes are out of range")
    return earliest_share(p, walks, np.concatenate([[0.0], prize]))
