"""Branches route by route: on a route's set of tasks, then on their order, then on the timetable so far.

Waiting only adds time, so it is enough to look at routes that would beat the incumbent without any. Each
route holds the farthest task that is left. Routes that cannot be timed together are not built upon.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.kernel import Floats, Ints, as_int, hot, inline, inner
from .common import SHRINK, Incumbent, Tables
from .timing import EXHAUSTED, FITS, Timing, begin_timing, new_timing, timing_step
from .tours import Tours, next_set

# The steps of the search.
_SET, _ORDER, _TIME = range(3)


class Search(NamedTuple):
    """The search's state, from which it can go on after any step."""

    timing: Timing
    #: By vehicle: the tasks that it and the later ones must serve, and the next set to try.
    left: Ints
    next_index: Ints
    #: By position: its route's tasks from here on, the next of them to try, and when the one before ends.
    todo: Ints
    choice: Ints
    free: Floats
    #: The step, the vehicle, the position, and the depth in the timing.
    cursor: Ints
    #: By set: a number of vehicles known to be enough for it (or 0), and one known to be too few.
    enough: NDArray[np.int8]
    too_few: NDArray[np.int8]
    # The stack of `_can_serve`.
    sub_left: Ints
    sub_index: Ints


def new_search(t: Tables) -> Search:
    left, index, todo, choice, sub_left, sub_index = (np.zeros(t.tasks + 2, np.int32) for _ in range(6))
    left[0] = 2**t.tasks - 1
    known = np.zeros(2**t.tasks, np.int8), np.zeros(2**t.tasks, np.int8)
    free, cursor = np.zeros(t.tasks + 1), np.zeros(4, np.int32)
    return Search(new_timing(t), left, index, todo, choice, free, cursor, *known, sub_left, sub_index)


@hot
def explore(t: Tables, tours: Tours, f: Search, best: Incumbent, steps: int) -> bool:
    """Takes about `steps` steps. Returns True once there are none left."""
    step, k, at, depth = as_int(f.cursor[0]), as_int(f.cursor[1]), as_int(f.cursor[2]), as_int(f.cursor[3])
    while steps > 0 and k >= 0:
        steps -= 1
        horizon = best.makespan[0] * SHRINK
        if step == _TIME:
            depth = timing_step(t, f.timing, at, depth, best)
            if depth == FITS:
                step, k = _SET, k + 1
                f.next_index[k] = 0
            elif depth == EXHAUSTED:
                step, at = _ORDER, at - 1
        elif step == _SET:
            tasks, work = _choose_set(t, tours, f, k, horizon)
            steps -= work
            if tasks > 0:
                step, f.left[k + 1] = _ORDER, f.left[k] ^ tasks
                f.todo[at], f.choice[at], f.free[at] = tasks, 0, 0.0
            elif tasks == 0:
                step, k, at = _ORDER, k - 1, at - 1
        elif _choose_task(t, tours, f, k, at, horizon):
            at += 1
            if f.todo[at] == 0:
                step, depth = _TIME, 0
                begin_timing(t, f.timing, at)
        elif f.todo[at] == f.left[k] ^ f.left[k + 1]:
            step = _SET
        else:
            at -= 1
    f.cursor[0], f.cursor[1], f.cursor[2], f.cursor[3] = step, k, at, depth
    return bool(k < 0)


@inline
def _fits(tours: Tours, tasks: int, horizon: float) -> bool:
    return bool(0 < tours.duration[tasks] < horizon)


@inner
def _choose_set(t: Tables, tours: Tours, f: Search, k: int, horizon: float) -> tuple[int, int]:
    """Vehicle k's next set, 0 if there is none, or -1 if the one that it looked at is no good. Also the work."""
    left, vehicles = as_int(f.left[k]), t.vehicles - k
    if vehicles == 1:
        f.next_index[k] += 1
        return (left if f.next_index[k] == 1 and _fits(tours, left, horizon) else 0), 0
    index = next_set(tours, left, vehicles, as_int(f.next_index[k]), horizon)
    if index < 0:
        return 0, 10
    f.next_index[k] = index + 1
    rest, spare = left ^ tours.sets[index], 1 - vehicles
    for task in range(t.tasks):
        spare += rest >> task & 1
    possible, work = _can_serve(tours, f, rest, vehicles - 1, horizon) if spare >= 0 else (False, 0)
    return (left ^ rest if possible else -1), work


@inner
def _can_serve(tours: Tours, f: Search, tasks: int, vehicles: int, horizon: float) -> tuple[bool, int]:
    """False only if that many vehicles cannot serve the tasks in time even without waiting. Also the work."""
    level, work = vehicles, 0
    f.sub_left[level], f.sub_index[level] = tasks, 0
    while level <= vehicles:
        left = as_int(f.sub_left[level])
        if left == 0 or _fits(tours, left, horizon) or 0 < f.enough[left] <= level:
            for above in range(level + 1, vehicles + 1):
                f.enough[f.sub_left[above]] = above
            return True, work
        index = -1
        if level > max(1, f.too_few[left]):
            index = next_set(tours, left, level, as_int(f.sub_index[level]), horizon)
            work += 10
            if work > 10_000_000:  # it is only a look ahead, and must not keep the clock waiting
                return True, work
        if index < 0:
            f.too_few[left] = max(f.too_few[left], level)
            level += 1
        else:
            f.sub_index[level] = index + 1
            level -= 1
            f.sub_left[level], f.sub_index[level] = left ^ tours.sets[index], 0
    return False, work


@inner
def _choose_task(t: Tables, tours: Tours, f: Search, k: int, at: int, horizon: float) -> bool:
    """Puts the next task that could still get the vehicle home in time at this position."""
    todo, s = f.todo[at], f.timing
    here = t.tasks if todo == f.left[k] ^ f.left[k + 1] else as_int(s.task[at - 1])
    for task in range(f.choice[at], t.tasks):
        arrival = f.free[at] + t.travel[here, task]
        # The way from here through the rest, closed by a leg from the depot, is a tour of them all.
        if todo >> task & 1 and arrival + tours.duration[todo] - t.travel[t.tasks, task] < horizon:
            s.task[at], s.vehicle[at], f.choice[at] = task, k, task + 1
            f.todo[at + 1], f.choice[at + 1], f.free[at + 1] = todo ^ 1 << task, 0, arrival + t.service
            return True
    return False
