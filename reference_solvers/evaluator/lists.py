"""Times routes that come as Python lists, with little overhead: on a small instance EDSSC takes a microsecond."""

import math
import struct
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from operator import countOf
from typing import Any

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.evaluator.arrays import is_list, numbers
from stcvrp.reference_solvers.evaluator.tours import Memory, Tour, copy_starts, new_memory, time_tour
from stcvrp.reference_solvers.jit import entry_point, inner, kernel
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Ints
from stcvrp.schemas.errors import quote

_INTEGERS = {int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])}
_LISTS = list, tuple


class ListTimer:
    """Times one list of integers, or one such list for each vehicle. Anything else, or no solution, gives None."""

    def __init__(self, p: Problem) -> None:
        self._vehicles, self._length = p.vehicles, p.tasks + p.vehicles
        self._format = f"{self._length}q"
        # One array, since numba spends time on each argument of each call, and more on a tuple.
        terms = (p.tasks, p.vehicles), (p.speed, p.service_time), (p.max_gap, p.reach)
        self._packed = np.vstack([*terms, p.xy, p.rule])

    def makespan(self, routes: Any) -> float | None:
        return _quick_makespan()(self._packed, self._tour(routes))

    def start_times(self, routes: Any) -> list[list[float]] | None:
        starts, ends = _start_times(self._packed, self._tour(routes))
        times = starts.tolist()
        return [times[first:end] for first, end in pairwise(ends.tolist())] or None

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


def _as_bytes(tour: list[Any]) -> bytes:
    try:
        return struct.pack(f"{len(tour)}q", *tour) if countOf(map(type, tour), int) == len(tour) else b""
    except struct.error:  # a number of over 64 bits
        return b""


@cache
def _quick_makespan() -> Callable[[Floats, bytes], float | None]:
    return entry_point(_makespan, np.zeros((1, 2)), b"")


def as_plain_lists(routes: Any, depth: int = 2) -> Any:
    """Python's own lists and integers in place of other sequences, arrays and NumPy's integers. The rest stays."""
    if isinstance(routes, set | frozenset):
        raise InputError(f"routes: a set has no order, so give a list, not {quote(routes)}")
    if depth and is_list(routes) and not hasattr(routes, "_fields"):  # a named tuple may be a campaign's run
        return [int(item) if type(item) in _INTEGERS else as_plain_lists(item, depth - 1) for item in routes]
    return numbers(routes, "routes", pad=True).tolist() if hasattr(type(routes), "__array__") else routes


@kernel
def _makespan(problem: Floats, tour: bytes) -> float | None:
    makespan = _time_packed(problem, np.frombuffer(tour, np.int64), new_memory(int(problem[0, 0])))
    return makespan if makespan < math.inf else None


@kernel
def _start_times(problem: Floats, tour: bytes) -> tuple[Floats, Ints]:
    """The routes' start times end to end, and the index after each route. Both are empty if the tour is no solution."""
    tasks, vehicles = int(problem[0, 0]), int(problem[0, 1])
    memory = new_memory(tasks)
    if _time_packed(problem, np.frombuffer(tour, np.int64), memory) == math.inf:
        return np.empty(0), np.empty(0, np.int32)
    starts, ends = np.empty(tasks), np.zeros(vehicles + 1, np.int32)
    copy_starts(memory, starts, ends)
    return starts, ends


@inner
def _time_packed(problem: Floats, tour: Tour, memory: Memory) -> float:
    tasks = int(problem[0, 0])
    p = Problem(
        xy=problem[3 : 4 + tasks],
        rule=problem[4 + tasks :],
        tasks=tasks,
        vehicles=int(problem[0, 1]),
        speed=problem[1, 0],
        service_time=problem[1, 1],
        max_gap=problem[2, 0],
        reach=problem[2, 1],
    )
    return time_tour(p, memory, tour)
