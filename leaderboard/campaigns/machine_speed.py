"""Measures how fast this machine is on a fixed piece of work, so that time limits can be scaled between machines.

The work is 2-opt on 400 fixed points. Like a routing solver, it is compiled code that looks distances up, compares
them and branches. Never change it: the speeds in stored campaigns would lose their meaning.
"""

import math
import time
from functools import cache

import numpy as np

from stcvrp.reference_solvers.jit import kernel
from stcvrp.schemas.array_types import Floats

#: The seconds that the work takes on the reference machine, one core of an AMD EPYC server.
_REFERENCE_SECONDS = 0.0030
_POINTS = 400
_TOURS = 2
#: The work is repeated for this many seconds. It is short, so that some repeat runs undisturbed on a busy machine.
_MEASURING = 0.25


@cache
def machine_speed() -> float:
    """1 on the reference machine, and 2 on one that is twice as fast. It is the best of several timings."""
    points = np.random.RandomState(0).uniform(0, 1, (_POINTS, 2))
    distances, least = np.linalg.norm(points[:, None] - points, axis=2), math.inf
    _two_opt(distances)  # compiles
    end = time.perf_counter() + _MEASURING
    while (began := time.perf_counter()) < end or least == math.inf:
        _two_opt(distances)
        least = min(least, time.perf_counter() - began)
    return float(f"{_REFERENCE_SECONDS / least:.3g}")


@kernel
def _two_opt(distances: Floats) -> int:
    """Improves several tours until no reversal shortens them, and returns the number of reversals."""
    reversals = 0
    for first in range(_TOURS):
        tour, improved = (np.arange(_POINTS) + 31 * first) % _POINTS, True
        while improved:
            improved = False
            for i in range(1, _POINTS - 2):
                for j in range(i + 1, _POINTS - 1):
                    a, b, c, d = tour[i - 1], tour[i], tour[j], tour[j + 1]
                    if distances[a, c] + distances[b, d] < distances[a, b] + distances[c, d] - 1e-12:
                        for k in range((j - i + 1) // 2):
                            tour[i + k], tour[j - k] = tour[j - k], tour[i + k]
                        reversals += 1
                        improved = True
    return reversals
