"""A table of how early a task can start if it is the last of a given set of tasks to do so. A set is a bit mask.

A solution run backwards is a solution. So the same table bounds the time from a task's start to the end, given the set
that is still to start. A state is a set with its last task. It is dead if the two bounds together reach the horizon,
and otherwise alive. This uses symmetry, the triangle inequality and equal service times.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.search_basics import Steps, Tables
from stcvrp.reference_solvers.jit import as_int, hot, inline, lowest_bit
from stcvrp.schemas.array_types import Bytes, Floats, Ints, Longs

_BATCH = 1 << 16  # sets between two pauses


class Earliest(NamedTuple):
    """Lower bounds that hold in every solution under the horizon."""

    #: By set and last task: the earliest start, in seconds. It is defined only for states that are alive.
    start: Floats
    #: By set: the bit mask of the last tasks with which its state is alive.
    alive: Ints
    #: By pair of tasks: the least time between their starts, which is their gap or else a service and a leg.
    apart: Floats


def new_earliest(t: Tables) -> Earliest:
    apart = np.minimum(t.gap, t.service + t.travel)
    return Earliest(np.empty((2**t.tasks, t.tasks)), np.zeros(2**t.tasks, np.int32), apart)


def no_earliest() -> Earliest:
    """An empty table, for instances that have too many sets."""
    return Earliest(np.zeros((0, 0)), np.zeros(0, np.int32), np.zeros((0, 0)))


def fill(t: Tables, e: Earliest, horizon: float) -> Steps[None]:
    """Fills the table for a relaxation in which the fleet is unlimited and only consecutive starts keep their gap."""
    e.alive[:] = np.arange(len(e.alive))
    yield from _update_all(t, e, horizon, fresh=True)


def tighten(t: Tables, e: Earliest, horizon: float, done: Longs, last: Bytes, start: Floats) -> Steps[None]:
    """Replaces the states of one set size by those of a complete layer of labels, and updates the other states.

    The labels must include every state of that size that can begin a solution under the horizon.
    """
    _replace_size(e, done, last, start)
    yield from _update_all(t, e, horizon, fresh=False)


def _update_all(t: Tables, e: Earliest, horizon: float, fresh: bool) -> Steps[None]:
    for first in range(1, len(e.alive), _BATCH):
        yield 10 + _raise_starts(t, e, horizon, first, min(first + _BATCH, len(e.alive)), fresh) // 30


@inline
def remaining(t: Tables, e: Earliest, done: int, task: int) -> float:
    """The least time from the task's start to the end, if the set `done` has started before it."""
    if not len(e.alive):
        return float(t.service + t.travel[task, t.tasks])
    rest = (len(e.alive) - 1) ^ done
    return float(t.service + e.start[rest, task]) if e.alive[rest] >> task & 1 else math.inf


@hot
def _raise_starts(t: Tables, e: Earliest, horizon: float, first: int, end: int, fresh: bool) -> int:
    """Raises the starts of sets `first` to `end` - 1 to what their subsets allow, and marks late states as dead.

    A subset has a smaller mask, so it is always up to date first. If `fresh`, the table holds nothing yet for these
    sets or any later one. Returns the work.
    """
    work = (end - first) // 10
    for done in range(first, end):
        lasts = as_int(e.alive[done])
        while lasts:
            last = lowest_bit(lasts)
            lasts &= lasts - 1
            before = done ^ 1 << last
            start = max(_after(e, before, last), t.travel[t.tasks, last] if fresh else e.start[done, last])
            e.start[done, last] = start
            if start + (t.service + t.travel[last, t.tasks] if fresh else remaining(t, e, before, last)) >= horizon:
                e.alive[done] ^= 1 << last
            work += 1
    return work


@inline
def _after(e: Earliest, done: int, task: int) -> float:
    """The earliest start of the task right after the set `done`, over that set's live states."""
    start, lasts = math.inf if done else 0.0, as_int(e.alive[done])
    while lasts:
        last = lowest_bit(lasts)
        start = min(start, e.start[done, last] + e.apart[task, last])
        lasts &= lasts - 1
    return start


@hot
def _replace_size(e: Earliest, done: Longs, last: Bytes, start: Floats) -> None:
    size = _size(as_int(done[0]))
    for tasks in range(len(e.alive)):
        if e.alive[tasks] and _size(tasks) == size:
            e.alive[tasks] = 0
    for i in range(len(done)):
        if not e.alive[done[i]] >> last[i] & 1 or start[i] < e.start[done[i], last[i]]:
            e.start[done[i], last[i]] = start[i]
            e.alive[done[i]] |= 1 << as_int(last[i])


@inline
def _size(tasks: int) -> int:
    size = 0
    while tasks:
        tasks &= tasks - 1
        size += 1
    return size
