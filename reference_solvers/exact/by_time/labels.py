"""Extends partial solutions by the task that starts next, on each vehicle, at its earliest legal time.

Any solution, read in the order of its starts and moved as early as that order allows, is built in this way. A label
stores only its last start and the label before. Its future depends only on its profile: how early each vehicle could
start each task that is left. The profile accounts for the gaps to all earlier starts of other vehicles.

A label dominates another with the same tasks if their vehicles can be matched so that its profile is nowhere later.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.by_time.earliest import Earliest, remaining
from stcvrp.reference_solvers.exact.search_basics import Tables
from stcvrp.reference_solvers.jit import as_int, hot, inline, inner, lowest_bit
from stcvrp.schemas.array_types import Floats, Ints, Longs

_RIVALS = 256  # the most labels with the same tasks that a label is tested against for dominance


class ScheduleLabels(NamedTuple):
    """By label: the set that has started, the last start's task, vehicle and time, and the label before or -1."""

    done: Ints
    task: Ints
    vehicle: Ints
    start: Floats
    parent: Ints
    #: A lower bound on the makespans that it leads to.
    bound: Floats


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
    #: By vehicle: its last task, or the depot if it has none.
    at: Longs
    #: By vehicle: when its last task ends.
    free: Floats
    #: By vehicle: the bit mask of the rival label's vehicles whose profile is nowhere later than its own.
    options: Longs


def new_labels(count: int) -> ScheduleLabels:
    done, task, vehicle, parent = (np.empty(count, np.int32) for _ in range(4))
    return ScheduleLabels(done, task, vehicle, np.empty(count), parent, np.empty(count))


def new_profiles(t: Tables) -> Profiles:
    at, options = np.zeros((2, t.vehicles), np.int64)
    ready, least = np.zeros((_RIVALS + 1, t.vehicles, t.tasks + 1)), np.zeros((_RIVALS + 1, t.tasks + 1))
    return Profiles(ready, least, np.zeros(t.tasks, np.int64), np.zeros(t.tasks), at, np.zeros(t.vehicles), options)


@hot
def extend(
    t: Tables,
    e: Earliest,
    p: Profiles,
    layer: ScheduleLabels,
    kept: ScheduleLabels,
    longer: ScheduleLabels,
    counts: Longs,
    floor: float,
    horizon: float,
) -> int:
    """Appends the layer's undominated labels to `kept`, and their extensions to `longer`. Returns the work.

    The layer is sorted by set. `counts` holds how many labels `kept` and `longer` have. No solution is under `floor`.
    """
    work = rivals = size = 0
    for i in range(len(layer.done)):
        if i == 0 or layer.done[i] != layer.done[i - 1]:
            rivals, size = 0, _list_left(t, e, p, as_int(layer.done[i]))
        label, row = counts[0], min(rivals, _RIVALS)
        _put(
            kept, label, layer.done[i], layer.task[i], layer.vehicle[i], layer.start[i], layer.parent[i], layer.bound[i]
        )
        bound = max(layer.bound[i], _profile(t, p, kept, label, row, size))
        p.least[row, size] = max(p.least[row, size], floor)
        work += 100
        if bound >= horizon:
            continue
        work += row
        if _dominated(p, row, size):
            continue
        rivals += 1
        counts[0] += 1
        counts[1] = _branch(t, p, row, size, as_int(layer.done[i]), label, bound, horizon, longer, counts[1])
    return work


@inline
def _put(
    s: ScheduleLabels, i: int, done: int, task: int, vehicle: int, start: float, parent: int, bound: float
) -> None:
    s.done[i], s.task[i], s.vehicle[i] = done, task, vehicle
    s.start[i], s.parent[i], s.bound[i] = start, parent, bound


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
def _profile(t: Tables, p: Profiles, s: ScheduleLabels, label: int, row: int, size: int) -> float:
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
    longer: ScheduleLabels,
    count: int,
) -> int:
    """Appends the label's extensions, and returns the new count. Vehicles are alike, so they are used in order."""
    unused = 0
    for k in range(t.vehicles):
        unused += p.at[k] == t.tasks
    for k in range(t.vehicles - unused if unused == size else 0, min(t.vehicles, t.vehicles - unused + 1)):
        for column in range(size):
            task, start = p.left[column], p.ready[row, k, column]
            if start + p.rest[column] < horizon:
                _put(longer, count, done | 1 << task, task, k, start, label, max(bound, start + p.rest[column]))
                count += 1
    return count
