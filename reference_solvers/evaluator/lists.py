"""Times one solution that comes as Python lists, with little overhead: a small one takes about a microsecond."""

import math
import struct
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from operator import countOf
from typing import Any

import numpy as np

from stcvrp.reference_solvers.core.problem import DenseTimes, Problem
from stcvrp.reference_solvers.evaluator.arrays import is_list, numbers
from stcvrp.reference_solvers.evaluator.start_orders import time_order
from stcvrp.reference_solvers.evaluator.tours import Memory, copy_starts, new_memory, time_tour
from stcvrp.reference_solvers.jit import entry_point, inline, inner, kernel
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Ints, Longs
from stcvrp.schemas.errors import quote

_INTEGERS = {int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])}
_LISTS = list, tuple
_Timing = Callable[[Floats, DenseTimes | None, bytes], float | None]


class ListTimer:
    """Times a tour, routes or an order of starts, as lists of integers. Anything else, or no solution, gives None."""

    def __init__(self, p: Problem) -> None:
        self._vehicles, self._length = p.vehicles, p.tasks + p.vehicles
        self._format, self._pair_format = f"{self._length}q", f"{2 * p.tasks}q"
        # One array, since numba spends time on each argument of each call, and more on a tuple.
        terms = (p.tasks, p.vehicles), (p.speed, p.service_time), (p.max_gap, p.reach)
        self._packed = np.vstack([*terms, p.xy, p.rule])
        self._dense, self._has_matrices = p.dense, p.dense is not None

    def makespan(self, routes: Any) -> float | None:
        return _quick_makespan(self._has_matrices)(self._packed, self._dense, self._tour(routes))

    def start_times(self, routes: Any) -> list[list[float]] | None:
        starts, ends = _start_times(self._packed, self._dense, self._tour(routes))
        times = starts.tolist()
        return [times[first:end] for first, end in pairwise(ends.tolist())] or None

    def order_makespan(self, order: Any, assigned: Any) -> float | None:
        return _quick_order_makespan(self._has_matrices)(self._packed, self._dense, self._pair(order, assigned))

    def order_timetable(self, order: Any, assigned: Any) -> tuple[float, list[list[int]], list[list[float]]] | None:
        """The makespan, the routes and their start times."""
        makespan, tasks, starts, ends = _order_timetable(self._packed, self._dense, self._pair(order, assigned))
        if makespan == math.inf:
            return None
        every_task, every_start, parts = tasks.tolist(), starts.tolist(), list(pairwise(ends.tolist()))
        return makespan, [every_task[a:b] for a, b in parts], [every_start[a:b] for a, b in parts]

    def _pair(self, order: Any, assigned: Any) -> bytes:
        """The two rows end to end as 64-bit integers, or nothing if they are not one integer for each task.

        For speed, only the first 1 of each list is checked for being a bool.
        """
        if type(order) is not list or type(assigned) is not list:
            first, second = _as_bytes(order), _as_bytes(assigned)
            return first + second if len(first) == len(second) else b""
        try:
            plain = (
                len(order) == len(assigned) and type(order[order.index(1)]) is type(assigned[assigned.index(1)]) is int
            )
            return struct.pack(self._pair_format, *order, *assigned) if plain else b""
        except (TypeError, ValueError, struct.error):
            return b""

    def _tour(self, routes: Any) -> bytes:
        """The routes end to end as 64-bit integers, with a 0 after each, or nothing if they are not lists of integers.

        The kernel checks the tasks. It cannot tell True from 1 or False from 0, so those are refused here.
        """
        if type(routes) not in _LISTS or not routes:
            return b""
        if type(routes[0]) not in _LISTS:
            return _as_bytes(routes)
        tour: list[Any] = []
        for route in routes:
            if type(route) not in _LISTS:
                return b""
            tour += route
            tour.append(0)
        try:
            if len(routes) != self._vehicles:
                return b""
            if len(tour) != self._length:  # the routes list the depot too, which must not hide an empty one
                return _as_bytes(tour) if all(map(any, routes)) else b""
            # If this is a solution, every 0 was added above, so only task 1 could be a bool.
            return struct.pack(self._format, *tour) if type(tour[tour.index(1)]) is int else b""
        except (TypeError, ValueError, struct.error):
            return b""


def _as_bytes(values: Any) -> bytes:
    """A list of Python's integers, or a row of NumPy's, as 64-bit integers. Anything else gives nothing."""
    if type(values) not in _LISTS:
        is_row = type(values) is np.ndarray and values.ndim == 1 and values.dtype.kind in "iu"
        return bytes(values.astype(np.int64, copy=False).tobytes()) if is_row else b""
    try:
        return struct.pack(f"{len(values)}q", *values) if countOf(map(type, values), int) == len(values) else b""
    except struct.error:  # a number of over 64 bits
        return b""


@cache
def _quick_order_makespan(has_matrices: bool) -> _Timing:
    return _entry_point(_order_makespan, has_matrices)


@cache
def _quick_makespan(has_matrices: bool) -> _Timing:
    return _entry_point(_makespan, has_matrices)


def _entry_point(timing: _Timing, has_matrices: bool) -> _Timing:
    table = np.zeros((1, 2))
    return entry_point(timing, table, DenseTimes(table, table[0], table) if has_matrices else None, b"")


def as_plain_lists(routes: Any, depth: int = 2) -> Any:
    """Python's own lists and integers in place of other sequences, arrays and NumPy's integers. The rest stays."""
    if isinstance(routes, set | frozenset):
        raise InputError(f"routes: a set has no order, so give a list, not {quote(routes)}")
    if depth and is_list(routes) and not hasattr(routes, "_fields"):  # a named tuple may be a campaign's run
        return [int(item) if type(item) in _INTEGERS else as_plain_lists(item, depth - 1) for item in routes]
    return numbers(routes, "routes", pad=True).tolist() if hasattr(type(routes), "__array__") else routes


@kernel
def _makespan(problem: Floats, dense: DenseTimes | None, tour: bytes) -> float | None:
    makespan = _time_tour(problem, dense, new_memory(int(problem[0, 0])), np.frombuffer(tour, np.int64))
    return makespan if makespan < math.inf else None


@kernel
def _start_times(problem: Floats, dense: DenseTimes | None, tour: bytes) -> tuple[Floats, Ints]:
    """The routes' start times end to end, and the index after each route. Both are empty if the tour is no solution."""
    tasks, vehicles = int(problem[0, 0]), int(problem[0, 1])
    memory = new_memory(tasks)
    if _time_tour(problem, dense, memory, np.frombuffer(tour, np.int64)) == math.inf:
        return np.empty(0), np.empty(0, np.int32)
    starts, ends = np.empty(tasks), np.zeros(vehicles + 1, np.int32)
    copy_starts(memory, starts, ends)
    return starts, ends


@kernel
def _order_makespan(problem: Floats, dense: DenseTimes | None, pair: bytes) -> float | None:
    tasks, both = int(problem[0, 0]), np.frombuffer(pair, np.int64)
    makespan = _time_order(problem, dense, new_memory(tasks), both[:tasks], both[tasks:])
    return makespan if makespan < math.inf else None


@kernel
def _order_timetable(problem: Floats, dense: DenseTimes | None, pair: bytes) -> tuple[float, Longs, Floats, Longs]:
    """The makespan, the routes' tasks and start times end to end, and the index at which each route begins or ends."""
    count, fleet = int(problem[0, 0]), int(problem[0, 1])
    both, memory = np.frombuffer(pair, np.int64), new_memory(count)
    listed, vehicles = both[:count], both[count:]
    makespan = _time_order(problem, dense, memory, listed, vehicles)
    tasks, starts, ends = np.empty(count, np.int64), np.empty(count), np.zeros(fleet + 2, np.int64)
    if makespan < math.inf:  # a counting sort by vehicle
        for vehicle in vehicles:
            ends[vehicle + 1] += 1
        for k in range(fleet):
            ends[k + 1] += ends[k]
        for i in range(count):
            place = ends[vehicles[i]]
            ends[vehicles[i]] += 1
            tasks[place] = listed[i]
            starts[place] = memory.floats[0, i]
    return makespan, tasks, starts, ends[:-1]


@inner
def _time_tour(problem: Floats, dense: DenseTimes | None, memory: Memory, tour: Longs) -> float:
    return time_tour(_unpacked(problem, dense), memory, tour)


@inner
def _time_order(problem: Floats, dense: DenseTimes | None, memory: Memory, order: Longs, assigned: Longs) -> float:
    return time_order(_unpacked(problem, dense), memory, order, assigned)


@inline
def _unpacked(problem: Floats, dense: DenseTimes | None) -> Problem:
    """Its arrays are views whose references are not counted, so a `@kernel` must not call this."""
    tasks = int(problem[0, 0])
    return Problem(
        xy=problem[3 : 4 + tasks],
        rule=problem[4 + tasks :],
        tasks=tasks,
        vehicles=int(problem[0, 1]),
        speed=problem[1, 0],
        service_time=problem[1, 1],
        max_gap=problem[2, 0],
        reach=problem[2, 1],
        dense=dense,
    )
