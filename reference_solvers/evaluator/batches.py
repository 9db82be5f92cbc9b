"""Times many tours, of one instance or of several, on several threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.evaluator.arrays import Numbers, check_whole, numbers
from stcvrp.reference_solvers.evaluator.problems import Problems
from stcvrp.reference_solvers.evaluator.tours import Tour, new_memory, time_tour
from stcvrp.reference_solvers.jit import as_int, kernel
from stcvrp.reference_solvers.solve import MAX_WORKERS
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.errors import quote
from stcvrp.schemas.limits import MAX_TASKS

# Entries of tours in one call of the kernel. Fewer would not repay a thread's start. More would hold up Ctrl-C,
# and need a larger copy.
_LEAST_CHUNK, _MOST_CHUNK = 2**13, 2**17


def read_tours(tours: Any) -> Numbers:
    """An array of whole numbers. An empty list is a batch of no tours."""
    array = numbers(tours, "tours", pad=True)
    check_whole(array, "tours")
    return array.reshape(0, 0) if array.shape == (0,) else array


def time_tours(problems: Problems, tours: Numbers, workers: Any) -> Floats:
    """Makespans shaped (instances, tours of each), for tours shaped (instances, tours of each, length)."""
    threads = _threads(workers)
    instances, each, length = tours.shape
    rows, makespans = tours.reshape(instances * each, length), np.empty(instances * each)
    entries = min(max(rows.size / threads, _LEAST_CHUNK), _MOST_CHUNK)
    step = math.ceil(entries / max(length, 1))

    def time_chunk(first: int) -> None:
        chunk = slice(first, first + step)
        _time_rows(problems, _as_integers(rows[chunk]), first, each, makespans[chunk])

    firsts = range(0, len(rows), step)
    if threads == 1 or len(firsts) < 2:
        for first in firsts:
            time_chunk(first)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(time_chunk, firsts))
    return makespans.reshape(instances, each)


def _threads(workers: Any) -> int:
    count = numbers(workers, "workers").tolist()
    if count not in range(1, MAX_WORKERS + 1):
        raise InputError(f"workers: expected 1 to {MAX_WORKERS}, found {quote(workers)}")
    return int(count)


def _as_integers(rows: Numbers) -> Tour:
    """A copy of one type and layout, so that the kernel compiles once. No invalid entry becomes valid."""
    if rows.dtype.kind == "f":
        rows = rows.clip(-1, np.float64(MAX_TASKS + 1), dtype=np.result_type(rows.dtype, np.float64))
    return np.array(rows, np.int64, order="C")  # an unsigned number that is too large turns negative


@kernel
def _time_rows(problems: Problems, rows: Tour, first: int, each: int, makespans: Floats) -> None:
    """The rows are those from `first` on, in a batch that has `each` rows for each instance."""
    tasks = problems.xy.shape[1] - 1
    memory = new_memory(tasks)
    for row in range(len(rows)):
        i = (first + row) // each
        r = min(i, len(problems.rule) - 1)
        p = Problem(
            xy=problems.xy[i],
            rule=problems.rule[r],
            tasks=tasks,
            vehicles=as_int(problems.vehicles[i]),
            speed=problems.speed[i],
            service_time=problems.service[i],
            max_gap=problems.max_gap[r],
            reach=problems.reach[r],
        )
        makespans[row] = time_tour(p, memory, rows[row])
