"""Checks the `triples` certificates of release 1.0.0, which give each task an outer weight.

Three starts in a row, a, b and z, span at least outer[a] + middle[b] + outer[z], if each middle weight is the largest
that the outer ones allow. The spans along a sequence add up to at most twice its duration.
"""

import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import home_times
from stcvrp.reference_solvers.bounds.sequences import starts_of
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.schemas.array_types import Floats, Ints

MAX_TASKS = 1_000


def weighted_bound(p: Problem, tasks: Ints, outer: Floats) -> float:
    if not 4 <= len(tasks) <= MAX_TASKS:
        raise ValueError(f"expected 4 to {MAX_TASKS:,} tasks")
    s = starts_of(p, tasks)
    least, middle = s.least * s.unit, np.empty(len(tasks))
    np.fill_diagonal(least, np.inf)
    direct = least - outer[:, None] - outer
    for b, leg in enumerate(least - outer):
        middle[b] = np.maximum(leg[:, None] + leg, direct).min()
    # At each end, the outermost task lacks an outer and a middle weight, and the next an outer one.
    end = (home_times(p)[tasks - 1] - (outer + middle) / 2).min() - outer.max() / 2
    rounding = 1e-14 * np.abs(outer).max() * len(tasks)
    return float((outer + middle / 2).sum() + 2 * end + p.service_time - rounding)
