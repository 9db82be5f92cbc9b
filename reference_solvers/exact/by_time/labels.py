"""Extends partial solutions by the task that starts next, on each vehicle, at its earliest legal time.

Any solution, read in the order of its starts and moved as early as that order allows, is built in this way. A label
stores only its last start and the label before. Its future depends only on its profile: how early each vehicle could
start each task that is left. The profile accounts for the gaps to all earlier starts of other vehicles.

A label dominates another with the same tasks if their vehicles can be matched so that its profile is nowhere later.
This uses the triangle inequality.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.by_time.earliest import Earliest, remaining
from stcvrp.reference_solvers.exact.by_time.windows import Windows, deadline, in_middle
from stcvrp.reference_solvers.exact.search_basics import Tables
from stcvrp.reference_solvers.jit import as_int, hot, inner, lowest_bit
from stcvrp.schemas.array_types import Bytes, Floats, Ints, Longs

_RIVALS = 256  # the most labels with the same tasks that a label is tested against for dominance


class Trail(NamedTuple):
    """By label: the last start's task, vehicle and time, and the label before, which is -1 for the empty label."""

    task: Bytes
    vehicle: Bytes
    start: Floats
    parent: Ints


class LabelLayer(NamedTuple):
    """Labels with the same number of starts. Their first four columns are as in `Trail`, which holds their parents."""

    task: Bytes
    vehicle: Bytes
    start: Floats
    parent: Ints
    #: The set that has started.
    done: Longs
    #: A lower bound on the makespans that it leads to.
    bound: Floats


class Pruning(NamedTuple):
    """What a label is tested against. One of the two tables is empty."""

    sets: Earliest
    windows: Windows
    #: No solution is under `floor`, and only those under `horizon` are sought.
    floor: float
    horizon: float


class Profiles(NamedTuple):
    """Room for the profiles of one set's labels. Columns are the tasks that are left, and one more."""

    #: By label, vehicle and column: the earliest start. The last column is 1 if the vehicle has no task yet, else 0.
    ready: Floats
    #: By label and column: the minimum of `ready` over the vehicles. The last column is when all could be home.
    least: Floats
    #: By column: its task.
    left: Longs
    #: By column: the least time from its task's start to the end, if that task starts next.
    rest: Floats
    #: By column: if its task starts next, it must do so before this time.
    deadline: Floats
    #: By vehicle: its last task, or the depot if it has none.
    at: Longs
    #: By vehicle: when its last task ends.
    free: Floats
    #: By vehicle: the bit mask of the rival label's vehicles whose profile is nowhere later than its own.
    options: Longs


def new_trail(count: int) -> Trail:
    return Trail(np.empty(count, np.int8), np.empty(count, np.int8), np.empty(count), np.empty(count, np.int32))


def new_layer(count: int) -> LabelLayer:
    return LabelLayer(*new_trail(count), np.empty(count, np.int64), np.empty(count))


def new_profiles(t: Tables) -> Profiles:
    at, options = np.zeros((2, t.vehicles), np.int64)
    ready, least = np.zeros((_RIVALS + 1, t.vehicles, t.tasks + 1)), np.zeros((_RIVALS + 1, t.tasks + 1))
    rest, deadlines = np.zeros((2, t.tasks))
    return Profiles(ready, least, np.zeros(t.tasks, np.int64), rest, deadlines, at, np.zeros(t.vehicles), options)


@hot
def extend(
    t: Tables, by: Pruning, p: Profiles, layer: LabelLayer, kept: Trail, longer: LabelLayer, counts: Longs
) -> int:
    """Appends the extensions of the layer's undominated labels to `longer`, and those labels to `kept`.

    The layer is sorted by set. `counts` holds how many labels `kept` and `longer` have. Returns the work.
    """
    work = rivals = size = 0
    for i in range(len(layer.done)):
        if i == 0 or layer.done[i] != layer.done[i - 1]:
            rivals, size = 0, _list_left(t, by.sets, p, layer.done[i])
        label, row = counts[0], min(rivals, _RIVALS)
        kept.task[label], kept.vehicle[label] = layer.task[i], layer.vehicle[i]
        kept.start[label], kept.parent[label] = layer.start[i], layer.parent[i]
        bound = max(layer.bound[i], _profile(t, p, kept, label, row, size))
        p.least[row, size] = max(p.least[row, size], by.floor)
        work += 100
        if bound >= by.horizon or not _set_deadlines(t, by, p, kept, label, row, size):
            continue
        work += row
        if not in_middle(t, by.windows, t.tasks - size) and _dominated(p, row, size):
            continue
        rivals += 1
        counts[0] += 1
        counts[1] = _branch(t, p, row, size, layer.done[i], label, bound, by.horizon, longer, counts[1])
    return work


@inner
def _set_deadlines(t: Tables, by: Pruning, p: Profiles, s: Trail, label: int, row: int, size: int) -> bool:
    """Fills `p.deadline` from the table of windows. Returns whether any task can start next before its deadline."""
    w, starts = by.windows, t.tasks - size + 1
    if not 0 < w.size <= starts:
        for column in range(size):
            p.deadline[column] = math.inf
        return True
    window, digit, times, prize, some = 0, t.tasks, 0.0, 0.0, False
    for column in range(size):
        prize += w.prize[p.left[column]]
    for _ in range(w.size - 1):
        window += digit * s.task[label]
        digit *= t.tasks
        times += s.start[label]
        prize += w.prize[s.task[label]] / 2
        label = as_int(s.parent[label])
    for column in range(size):
        task = p.left[column]
        p.deadline[column] = deadline(t, w, by.horizon, starts, window + task, prize - w.prize[task] / 2) - times
        some |= p.least[row, column] < p.deadline[column]
    return some


@inner
def _list_left(t: Tables, e: Earliest, p: Profiles, done: int) -> int:
    """Sets up the columns for the tasks that are not in `done`, and returns how many there are."""
    size = 0
    for task in range(t.tasks):
        if not done >> task & 1:
            p.left[size], p.rest[size] = task, remaining(t, e, done, task)
            size += 1
    return size


@inner
def _profile(t: Tables, p: Profiles, s: Trail, label: int, row: int, size: int) -> float:
    """Fills the row with the label's profile. Returns a bound on the makespan."""
    now = s.start[label]
    for k in range(t.vehicles):
        p.at[k], p.free[k] = t.tasks, 0.0
        for column in range(size):
            p.ready[row, k, column] = now
    while s.parent[label] >= 0:
        task, own, start = s.task[label], s.vehicle[label], s.start[label]
        if p.at[own] == t.tasks:
            p.at[own], p.free[own] = task, start + t.service
        if start + t.gap[task, task] > now:  # the longest gap, since the rule never rises
            for k in range(t.vehicles):
                for column in range(size if k != own else 0):
                    p.ready[row, k, column] = max(p.ready[row, k, column], start + t.gap[task, p.left[column]])
        label = as_int(s.parent[label])
    return _add_travel(t, p, row, size)


@inner
def _add_travel(t: Tables, p: Profiles, row: int, size: int) -> float:
    """Delays each start in the profile until its vehicle can have arrived. Returns a lower bound on the makespan."""
    home, work, unused = 0.0, size * t.service, 0
    for k in range(t.vehicles):
        finish = p.free[k] + t.travel[p.at[k], t.tasks]
        home = max(home, finish)
        work += finish
        unused += p.at[k] == t.tasks
        p.ready[row, k, size] = p.at[k] == t.tasks
    p.least[row, size] = home
    bound, by_next = max(home, work / t.vehicles), math.inf
    for column in range(size):
        task, least = p.left[column], math.inf
        for k in range(t.vehicles):
            p.ready[row, k, column] = max(p.ready[row, k, column], p.free[k] + t.travel[p.at[k], task])
            least = min(least, p.ready[row, k, column])
        p.least[row, column] = least
        bound = max(bound, least + t.service + t.travel[task, t.tasks])
        by_next = min(by_next, least + p.rest[column])
    return math.inf if unused > size else max(bound, by_next)


@inner
def _dominated(p: Profiles, row: int, size: int) -> bool:
    for rival in range(row):
        column = 0
        while column <= size and p.least[rival, column] <= p.least[row, column]:
            column += 1
        if column > size and _find_options(p, rival, row, size) and _can_match(p):
            return True
    return False


@inner
def _find_options(p: Profiles, rival: int, row: int, size: int) -> bool:
    """Fills `p.options` for this rival. False as soon as some vehicle has no option."""
    for k in range(len(p.at)):
        p.options[k] = 0
        for other in range(len(p.at)):
            column = 0
            while column <= size and p.ready[rival, other, column] <= p.ready[row, k, column]:
                column += 1
            p.options[k] |= (column > size) << other
        if not p.options[k]:
            return False
    return True


@inner
def _can_match(p: Profiles) -> bool:
    """Whether a greedy matching gives each vehicle an option of its own. A missed matching only keeps a label."""
    open_vehicles = (1 << len(p.at)) - 1
    while open_vehicles:
        tightest = lowest_bit(open_vehicles)
        for k in range(tightest + 1, len(p.at)):
            if open_vehicles >> k & 1 and not p.options[k] & ~p.options[tightest]:
                tightest = k
        if not p.options[tightest]:
            return False
        taken = p.options[tightest] & -p.options[tightest]
        open_vehicles ^= 1 << tightest
        for k in range(len(p.at)):
            p.options[k] &= ~taken
    return True


@inner
def _branch(
    t: Tables,
    p: Profiles,
    row: int,
    size: int,
    done: int,
    label: int,
    bound: float,
    horizon: float,
    longer: LabelLayer,
    count: int,
) -> int:
    """Appends the label's extensions, and returns the new count. Vehicles are alike, so they are used in order."""
    unused = 0
    for k in range(t.vehicles):
        unused += p.at[k] == t.tasks
    for k in range(t.vehicles - unused if unused == size else 0, min(t.vehicles, t.vehicles - unused + 1)):
        for column in range(size):
            task, start = p.left[column], p.ready[row, k, column]
            if start + p.rest[column] < horizon and start < p.deadline[column]:
                longer.task[count], longer.vehicle[count] = task, k
                longer.start[count], longer.parent[count] = start, label
                longer.done[count], longer.bound[count] = done | 1 << task, max(bound, start + p.rest[column])
                count += 1
    return count
