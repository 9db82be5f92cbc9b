"""Every set of tasks that one vehicle could serve within a horizon if it never waited."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ..core.kernel import Floats, Ints, hot, inline, kernel
from ..run import Run
from .common import Tables

_BATCH = 100_000
_COLUMNS = 100


class Tours(NamedTuple):
    #: By set: its shortest tour's duration, or 0 if that is not under the horizon.
    duration: Floats
    #: The sets that can be part of a solution, by their first task and then by falling prize, with that
    #: prize. Those whose first task is i lie from begin[i] to begin[i + 1].
    sets: Ints
    set_prize: Floats
    begin: Ints
    #: By task. No set has more than 1 in all, so k vehicles cannot serve more than k.
    prize: Floats


def tours_within(t: Tables, horizon: float, run: Run) -> Tours | None:
    """Held and Karp's recursion, over the sets of each size in turn. None if the run ends first."""
    duration, row = np.zeros(2**t.tasks), np.zeros(2**t.tasks, np.int32)
    layers, paths = [np.zeros(1, np.int32)], np.zeros((1, 0))
    while len(layers[-1]):
        larger: list[Ints] = []
        tables = []
        for first in range(0, len(layers[-1]), _BATCH):
            if run.over():
                return None
            sets, table = _grow(t, horizon, layers[-1][first : first + _BATCH], paths, duration, row)
            row[sets] = sum(map(len, larger)) + np.arange(len(sets))
            larger.append(sets)
            tables.append(table)
        layers.append(np.concatenate(larger))
        paths = np.concatenate(tables)
    sets = np.concatenate(layers[1:])
    prize = _prizes(t, sets, run)
    set_prize = _set_prizes(sets, prize)
    useful = set_prize >= prize.sum() - (t.vehicles - 1) - 1e-9
    if t.vehicles <= 2:
        useful &= (duration[sets ^ (2**t.tasks - 1)] > 0) | (t.vehicles == 1)
    sets, set_prize = sets[useful], set_prize[useful]
    order = np.lexsort((-set_prize, sets & -sets))
    begin = np.searchsorted((sets & -sets)[order], 2 ** np.arange(t.tasks + 1)).astype(np.int32)
    return Tours(duration, sets[order], set_prize[order], begin, prize)


@kernel
def _grow(t: Tables, horizon: float, smaller: Ints, paths: Floats, duration: Floats, row: Ints) -> tuple[Ints, Floats]:
    """The sets that add a later task to one of `smaller`, and their shortest paths that end at each member."""
    size, count, room = paths.shape[1] + 1, 0, 0
    for tasks in smaller:
        room += t.tasks - _after_last(tasks)
    sets, table, members = np.empty(room, np.int32), np.empty((room, size)), np.empty(size, np.int64)
    for tasks in smaller:
        filled = 0
        for task in range(t.tasks):
            if tasks >> task & 1:
                members[filled] = task
                filled += 1
        for task in range(_after_last(tasks), t.tasks):
            members[filled], grown = task, tasks | 1 << task
            if _extend(t, horizon, grown, members, paths, duration, row, table[count]):
                sets[count] = grown
                count += 1
    return sets[:count].copy(), table[:count].copy()


@inline
def _after_last(tasks: int) -> int:
    task = 0
    while tasks >> task:
        task += 1
    return task


@inline
def _extend(
    t: Tables, horizon: float, tasks: int, members: Ints, paths: Floats, duration: Floats, row: Ints, ends: Floats
) -> bool:
    size, shortest = len(members), math.inf
    for task in members:
        if size > 1 and duration[tasks ^ 1 << task] == 0:
            return False  # a tour is no shorter than one of fewer of its tasks
    for i in range(size):
        task, before = members[i], row[tasks ^ 1 << members[i]]
        least = t.travel[t.tasks, task] if size == 1 else math.inf
        for j in range(size - 1):
            least = min(least, paths[before, j] + t.travel[task, members[j + (j >= i)]])
        ends[i] = least + t.service
        shortest = min(shortest, ends[i] + t.travel[task, t.tasks])
    if shortest < horizon:
        duration[tasks] = max(shortest, 1e-300)
    return shortest < horizon


def _set_prizes(sets: Ints, prize: Floats) -> Floats:
    totals = np.zeros(len(sets))
    for low in range(0, len(prize), 13):
        part = prize[low : low + 13]
        by_bits = (np.arange(2 ** len(part))[:, None] >> np.arange(len(part)) & 1) @ part
        totals += by_bits[sets >> low & (len(by_bits) - 1)]
    return totals


def _prizes(t: Tables, sets: Ints, run: Run) -> Floats:
    """The duals of the covering LP, scaled so that they are valid whatever the LP solver did."""
    prize, highs = np.ones(t.tasks), highspy.Highs()
    if t.vehicles <= 2 or not len(sets):
        return 0 * prize
    highs.silent()
    highs.addVars(t.tasks, 0 * prize, prize)
    highs.changeColsCost(t.tasks, np.arange(t.tasks), -prize)
    while (totals := _set_prizes(sets, prize)).max() > 1 + 1e-6 and not run.over():
        for tasks in sets[np.argpartition(-totals, min(_COLUMNS, len(sets) - 1))[:_COLUMNS]]:
            members = np.flatnonzero(tasks >> np.arange(t.tasks) & 1)
            highs.addRow(-np.inf, 1, len(members), members, np.ones(len(members)))
        highs.run()
        prize = np.maximum(highs.getSolution().col_value, 0.0)
    return np.asarray(prize / max(1.0, totals.max()))


@inline
def prize_of(tours: Tours, tasks: int) -> float:
    total = 0.0
    for task in range(len(tours.prize)):
        total += tours.prize[task] * (tasks >> task & 1)
    return total


@inline
def first_task(tasks: int) -> int:
    task = 0
    while not tasks >> task & 1:
        task += 1
    return task


@hot
def next_set(tours: Tours, left: int, vehicles: int, index: int, horizon: float) -> int:
    """From `index` on, the next set with the first task of `left` that leaves little enough for the other
    vehicles, or -1."""
    least = prize_of(tours, left) - (vehicles - 1) - 1e-9
    first = first_task(left)
    for i in range(max(index, tours.begin[first]), tours.begin[first + 1]):
        if tours.set_prize[i] < least:
            break
        if not tours.sets[i] & ~left and tours.duration[tours.sets[i]] < horizon:
            return i
    return -1
