"""Times many tours or orders of starts, of one instance or of several, on several threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from stcvrp.reference_solvers.evaluator.arrays import Numbers, check_whole, numbers
from stcvrp.reference_solvers.evaluator.problems import Problems, problem_at
from stcvrp.reference_solvers.evaluator.start_orders import time_order
from stcvrp.reference_solvers.evaluator.tours import Memory, new_memory, time_tour
from stcvrp.reference_solvers.jit import hot
from stcvrp.reference_solvers.solve import MAX_WORKERS
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Longs
from stcvrp.schemas.errors import quote
from stcvrp.schemas.limits import MAX_TASKS

# Entries of tours in one call of the kernel. Fewer would not repay a thread's start. More would hold up Ctrl-C,
# and need a larger copy.
_LEAST_CHUNK, _MOST_CHUNK = 2**13, 2**17


def read_rows(rows: Any, name: str) -> Numbers:
    """An array of whole numbers, with short rows padded with 0. An empty list is a batch of no rows."""
    array = numbers(rows, name, pad=True)
    check_whole(array, name)
    return array.reshape(0, 0) if array.shape == (0,) else array


def time_batch(problems: Problems, arrays: list[Numbers], workers: Any) -> Floats:
    """Makespans shaped (instances, solutions of each).

    `arrays` is [tours] or [orders, assigned], each shaped (instances, solutions of each, length).
    """
    threads, time_rows = _threads(workers), _time_tours if len(arrays) == 1 else _time_orders
    instances, each, length = arrays[0].shape
    tables, makespans = [array.reshape(instances * each, length) for array in arrays], np.empty(instances * each)
    entries = min(max(arrays[0].size / threads, _LEAST_CHUNK), _MOST_CHUNK)
    step = math.ceil(entries / max(length, 1))

    def time_chunk(first: int) -> None:
        chunk = slice(first, first + step)
        rows = tuple(as_integers(table[chunk]) for table in tables)
        time_rows(problems, new_memory(problems.xy.shape[1] - 1), rows, first, each, makespans[chunk])

    firsts = range(0, len(makespans), step)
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


def as_integers(rows: Numbers) -> Longs:
    """A copy of one type and layout, so that the kernel compiles once. No invalid entry becomes valid."""
    if rows.dtype.kind == "f":
        rows = rows.clip(-1, np.float64(MAX_TASKS + 1), dtype=np.result_type(rows.dtype, np.float64))
    return np.array(rows, np.int64, order="C")  # an unsigned number that is too large turns negative


@hot
def _time_tours(
    problems: Problems, memory: Memory, tables: tuple[Longs, ...], first: int, each: int, makespans: Floats
) -> None:
    """The table's rows are those from `first` on, in a batch that has `each` rows for each instance."""
    for row in range(len(makespans)):
        makespans[row] = time_tour(problem_at(problems, (first + row) // each), memory, tables[0][row])


@hot
def _time_orders(
    problems: Problems, memory: Memory, tables: tuple[Longs, ...], first: int, each: int, makespans: Floats
) -> None:
    """As `_time_tours`, for a table of orders and one of the vehicles assigned."""
    for row in range(len(makespans)):
        makespans[row] = time_order(problem_at(problems, (first + row) // each), memory, tables[0][row], tables[1][row])
