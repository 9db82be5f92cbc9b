"""Lists the orders in which one vehicle can serve a set of tasks within the horizon, if it never waits."""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.search_basics import Steps, Tables, TooLargeError
from stcvrp.reference_solvers.jit import hot, inner
from stcvrp.schemas.array_types import Floats, Longs

_BUDGET = 20_000  # the most paths that are tried between two pauses
_BATCH = 1_000  # the most orders that are written between two pauses


class Path(NamedTuple):
    """The state of a depth-first search over orders, which can be resumed after any step."""

    #: The set, in an order that begins with the path. Position i tries each later task by swapping it in.
    tasks: Longs
    #: By position: the next position to swap with.
    swap: Longs
    #: By position: the time at which the vehicle leaves the node before.
    free: Floats
    #: The current position, in an array of one element so that the kernel can change it. -1 when the search is over.
    depth: Longs
    #: Room for Prim's algorithm: the tasks outside the tree, and how near to it each is.
    outside: Longs
    near: Floats


def list_orders(t: Tables, tasks: Longs, horizon: float, room: int) -> Steps[tuple[Longs, Floats]]:
    """The orders as rows, the quickest first, and their durations. Raises TooLargeError beyond `room` cells."""
    size = len(tasks)
    swap, outside = np.zeros((2, size + 1), np.int64)
    path = Path(tasks.copy(), swap, np.zeros(size + 1), np.zeros(1, np.int64), outside, np.zeros(size))
    orders, durations = [], []
    while path.depth[0] >= 0:
        rows, seconds = np.empty((_BATCH, size), np.int64), np.empty(_BATCH)
        count, tried = _search(t, path, horizon, rows, seconds)
        orders.append(rows[:count].copy())
        durations.append(seconds[:count].copy())
        if (room := room - count * size) < 0:
            raise TooLargeError
        yield 20 + tried * size // 100
    quickest = np.argsort(np.concatenate(durations), kind="stable")
    return np.concatenate(orders)[quickest], np.concatenate(durations)[quickest]


@hot
def _search(t: Tables, s: Path, horizon: float, orders: Longs, durations: Floats) -> tuple[int, int]:
    """Resumes the search. Returns how many orders it has written, and how many paths it has tried.

    A path is pruned only if a lower bound on its completion reaches the horizon.
    """
    at, size, count, tried = s.depth[0], len(s.tasks), 0, 0
    while at >= 0 and count < len(orders) and tried < _BUDGET:
        if s.swap[at] > at:
            _exchange(s.tasks, at, s.swap[at] - 1)  # undoes the last try
        if s.swap[at] == size:
            at -= 1
            continue
        _exchange(s.tasks, at, s.swap[at])
        s.swap[at] += 1
        tried += 1
        task = s.tasks[at]
        free = s.free[at] + t.travel[s.tasks[at - 1] if at else t.tasks, task] + t.service
        if at + 1 == size:
            if free + t.travel[task, t.tasks] < horizon:
                for i in range(size):
                    orders[count, i] = s.tasks[i]
                durations[count] = free + t.travel[task, t.tasks]
                count += 1
        elif free + (size - at - 1) * t.service + _least_travel(t, s, at) < horizon:
            at += 1
            s.swap[at], s.free[at] = at, free
    s.depth[0] = at
    return count, tried


@inner
def _exchange(tasks: Longs, a: int, b: int) -> None:
    tasks[a], tasks[b] = tasks[b], tasks[a]


@inner
def _least_travel(t: Tables, s: Path, at: int) -> float:
    """A lower bound on the travel from position `at` through all later tasks and home.

    It is the shortest leg to them, their minimum spanning tree and the shortest leg home, or the longest detour by one
    of them if that is more.
    """
    count, to_them, back, detour = len(s.tasks) - at - 1, math.inf, math.inf, 0.0
    for i in range(count):
        task = s.tasks[at + 1 + i]
        s.outside[i], s.near[i] = task, math.inf
        to_them = min(to_them, t.travel[s.tasks[at], task])
        back = min(back, t.travel[task, t.tasks])
        detour = max(detour, t.travel[s.tasks[at], task] + t.travel[task, t.tasks])
    total, joined = to_them + back, s.outside[count - 1]
    for left in range(count - 1, 0, -1):
        nearest = 0
        for i in range(left):
            s.near[i] = min(s.near[i], t.travel[joined, s.outside[i]])
            if s.near[i] < s.near[nearest]:
                nearest = i
        total += s.near[nearest]
        joined = s.outside[nearest]
        s.outside[nearest], s.near[nearest] = s.outside[left - 1], s.near[left - 1]
    return max(total, detour)
