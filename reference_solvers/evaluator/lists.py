"""Times routes that come as Python lists, with the least overhead.

Copying lists into an array, and checking that no entry is a bool, would take as long as EDSSC on a small
instance. `marshal.dumps` does both in one quick call, and the kernel reads its bytes. In its version 2, a list or
a tuple is a tag and a length of four bytes, then its items, and a small integer is a tag and four bytes. Any other
tag means that the caller must convert the routes first.
"""

import marshal
import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import Any

import numba
import numpy as np

from stcvrp.reference_solvers.core.kernel import as_int, inline, inner, kernel
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.evaluator.arrays import is_list, numbers
from stcvrp.reference_solvers.evaluator.tours import Memory, Tour, copy_starts, new_memory, time_tour
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats, Ints
from stcvrp.schemas.errors import quote

_MARSHAL_VERSION = 2
_LIST, _TUPLE, _INTEGER = b"[(i"
_WIDTH = 5  # bytes: a tag and a number
_INTEGERS = {int, *(np.dtype(code).type for code in np.typecodes["AllInteger"])}


def packed(p: Problem) -> Floats:
    """The problem as one array, since numba spends time on each argument of each call, and more on a tuple."""
    return np.vstack([(p.tasks, p.vehicles), (p.speed, p.service_time), (p.max_gap, p.reach), p.xy, p.rule])


def makespan_of_lists(problem: Floats, routes: Any) -> float | None:
    """None unless the routes are a solution, as one list of Python's integers or as a list for each vehicle."""
    return _makespan_directly()(problem, _marshalled(routes))


def start_times_of_lists(problem: Floats, routes: Any) -> list[list[float]] | None:
    starts, ends = _start_times(problem, _marshalled(routes))
    times = starts.tolist()
    return [times[first:end] for first, end in pairwise(ends.tolist())] or None


def as_plain_lists(routes: Any, depth: int = 2) -> Any:
    """Python's own lists and integers in place of other sequences, arrays and NumPy's integers. The rest stays."""
    if isinstance(routes, set | frozenset):
        raise InputError(f"routes: a set has no order, so give a list, not {quote(routes)}")
    if depth and is_list(routes) and not hasattr(routes, "_fields"):  # a named tuple may be a campaign's run
        return [int(item) if type(item) in _INTEGERS else as_plain_lists(item, depth - 1) for item in routes]
    return numbers(routes, "routes", pad=True).tolist() if hasattr(type(routes), "__array__") else routes


def _marshalled(routes: Any) -> bytes:
    try:
        return marshal.dumps(routes, _MARSHAL_VERSION) if type(routes) in (list, tuple) else b""
    except ValueError:
        return b""


@cache
def _makespan_directly() -> Callable[[Floats, bytes], float | None]:
    """The compiled function itself. Looking it up by its arguments' types would add a fifth to a small call."""
    signature = numba.float64[:, ::1], numba.typeof(b"")
    return _makespan.compile(signature)  # type: ignore[attr-defined, no-any-return]


@kernel
def _makespan(problem: Floats, data: bytes) -> float | None:
    tour = np.empty(len(data) // _WIDTH, np.int64)
    makespan = _time_data(problem, data, tour, new_memory(int(problem[0, 0])))
    return makespan if makespan < math.inf else None


@kernel
def _start_times(problem: Floats, data: bytes) -> tuple[Floats, Ints]:
    """The routes' start times end to end, and the places that part them: none unless the data hold a solution."""
    tasks, vehicles = int(problem[0, 0]), int(problem[0, 1])
    tour, memory = np.empty(len(data) // _WIDTH, np.int64), new_memory(tasks)
    if _time_data(problem, data, tour, memory) == math.inf:
        return np.empty(0), np.empty(0, np.int32)
    starts, ends = np.empty(tasks), np.zeros(vehicles + 1, np.int32)
    copy_starts(memory, starts, ends)
    return starts, ends


@inner
def _time_data(problem: Floats, data: bytes, tour: Tour, memory: Memory) -> float:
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
    return time_tour(p, memory, tour) if _read_tour(data, p.vehicles, tour) else math.inf


@inner
def _read_tour(data: bytes, vehicles: int, tour: Tour) -> bool:
    """Writes each integer as it is, and a 0 for the head of each list.

    The data must be one list of integers, or a list of `vehicles` such lists that each hold a task. A 0 in the
    middle of one of those makes a route too many, which `time_tour` refuses.
    """
    if len(data) != _WIDTH * len(tour) or len(tour) < 2 or not _is_list(data, 0):
        return False
    if not _is_list(data, 1):
        return _read_route(data, 0, tour) == len(tour)
    if _number(data, 0) != vehicles:
        return False
    tour[0], item = 0, 1
    for _ in range(vehicles):
        item = _read_route(data, item, tour)
        if item == 0:
            return False
    return item == len(tour)


@inline
def _read_route(data: bytes, head: int, tour: Tour) -> int:
    """Returns the item after the route, or 0 if this is not a list of integers with a task in it."""
    if head >= len(tour) or not _is_list(data, head):
        return 0
    end = head + 1 + _number(data, head)
    if end > len(tour):
        return 0
    tour[head] = 0
    has_task = False
    for item in range(head + 1, end):
        if data[_WIDTH * item] != _INTEGER:
            return 0
        tour[item] = _number(data, item)
        has_task |= tour[item] != 0
    return end if has_task else 0


@inline
def _is_list(data: bytes, item: int) -> bool:
    return data[_WIDTH * item] in (_LIST, _TUPLE)


@inline
def _number(data: bytes, item: int) -> int:
    """Without its sign, so that a negative number reads as too large for a task."""
    at = _WIDTH * item
    return as_int(data[at + 1]) | as_int(data[at + 2]) << 8 | as_int(data[at + 3]) << 16 | as_int(data[at + 4]) << 24
