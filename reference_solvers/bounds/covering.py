"""The set-covering bound.

Give each task a prize. The K routes of a solution collect all of it, so one of them collects a K-th. If no
route can do that in less than T, then T is a bound. The best prizes are the duals of the LP that covers the
tasks with as few routes of duration T as it can. Small instances get them by column generation over
ng-routes. On larger ones that converges too slowly, so the prizes are found by ascent over walks.
"""

import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, numbers
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.column_generation import MAX_MEMORY, generate_columns, rules_out
from stcvrp.reference_solvers.bounds.prize_ascent import ascend, earliest_share
from stcvrp.reference_solvers.bounds.walks import new_walks
from stcvrp.reference_solvers.core.problem import Problem

COLUMN_TASKS = 120
MAX_TASKS = 1_000


def find(p: Problem, clock: Clock) -> Certificate | None:
    if p.tasks > MAX_TASKS or p.tasks < 2 or p.service_time == 0:
        return None
    return generate_columns(p, clock) if p.tasks <= COLUMN_TASKS else ascend(p, clock)


def evaluate(p: Problem, certificate: Certificate) -> float:
    prize = np.concatenate([[0.0], np.floor(numbers(certificate["prizes"], p.tasks, 0, 2**24))])
    horizon, tick = numbers([certificate["horizon"], certificate["tick"]], 2, 0)
    walks = new_walks(p, tick, horizon) if p.tasks <= MAX_TASKS else None
    if walks is None or prize.sum() >= 2**23 * p.vehicles:
        raise ValueError("its tick, horizon or prizes are out of range")
    if "memory" not in certificate:
        return earliest_share(p, walks, prize)
    memory = int(numbers([certificate["memory"]], 1, 0, MAX_MEMORY)[0])
    return float(horizon) if rules_out(p, walks, prize, horizon, memory) else 0.0
