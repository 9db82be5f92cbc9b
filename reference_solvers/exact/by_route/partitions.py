"""Finds every way to split the tasks into K of the listed sets that together collect the total prize.

This is a depth-first search for exact covers, with one level for each vehicle. A level takes the task that the fewest
sets hold, and tries each of those sets. It hands the next level only the sets that are disjoint from its choice and
have enough prize. Sets are sorted by falling prize, so that scan stops early.

The total assumes that every cut's penalty is paid. Once no later set can pay a penalty, the later sets must collect
that much more.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.bits import packed
from stcvrp.reference_solvers.exact.by_route.listing import is_single
from stcvrp.reference_solvers.exact.by_route.prices import Prices
from stcvrp.reference_solvers.jit import hot, inner, lowest_bit
from stcvrp.schemas.array_types import Floats, Longs

#: What `next_partition` returns.
FOUND, PAUSED, EXHAUSTED, NO_ROOM = range(4)
#: A set's row holds its tasks in two words, and then its prize and its row in the original list.
_PRIZE, _ROW = 2, 3


class Partitions(NamedTuple):
    """The search's state, from which it can be resumed after any step."""

    #: The sets that each level can choose from, end to end: those of level k lie from begin[k] to begin[k + 1].
    sets: Longs
    begin: Longs
    #: By level: the tasks that are not covered yet, as two words.
    left: Longs
    #: By level: the prize that this level's set and the later ones must still collect.
    missing: Longs
    #: By level: the task that its set must hold, or -1 if that is not chosen yet.
    task: Longs
    #: By level: the next row of `sets` to try.
    place: Longs
    #: By level: its chosen set, as a row of the original list.
    chosen: Longs
    #: The current level, in an array of one element. The caller may lower it to abandon the later levels' choices.
    level: Longs
    #: Scratch space for `_rarest_task`.
    weight: Floats
    #: By cut: its three tasks as two words, and its penalty.
    cuts: Longs


def new_partitions(listed: Longs, tasks: int, vehicles: int, g: Prices) -> Partitions:
    """`listed` has rows of two words and a prize, the highest prize first."""
    sets = np.empty((min(len(listed) * vehicles, 3 * len(listed) + 1_000_000), 4), np.int64)
    sets[: len(listed), :_ROW], sets[: len(listed), _ROW] = listed, np.arange(len(listed))
    begin, missing, task, place, chosen = np.zeros((5, vehicles + 1), np.int64)
    begin[1], missing[0], task[0] = len(listed), g.total, -1
    left, level = packed(np.ones((vehicles + 1, tasks), np.bool_)), np.zeros(1, np.int64)
    weight, cuts = np.zeros(tasks), np.column_stack([g.cut_tasks, g.penalty])
    return Partitions(sets, begin, left, missing, task, place, chosen, level, weight, cuts)


@hot
def next_partition(s: Partitions, budget: int) -> tuple[int, int]:
    """Resumes the search until `chosen` is a partition or it must stop. Returns the outcome and the work."""
    level, last, work = s.level[0], len(s.chosen) - 2, 0
    while level >= 0 and work < budget:
        if s.task[level] < 0:
            s.task[level], s.place[level] = _rarest_task(s, level), s.begin[level]
            work += 15 * (s.begin[level + 1] - s.begin[level])
        if not _choose(s, level):
            level -= 1
        elif level < last:
            if 2 * s.begin[level + 1] - s.begin[level] > len(s.sets):
                return NO_ROOM, work
            covered, scanned = _narrow(s, level)
            work += 2 * scanned + 3 * len(s.cuts) + 20
            if covered:
                level += 1
                s.task[level] = -1
        elif not s.left[level + 1, 0] | s.left[level + 1, 1]:
            s.level[0] = level
            return FOUND, work
    s.level[0] = level
    return (PAUSED if level >= 0 else EXHAUSTED), work


@inner
def _rarest_task(s: Partitions, level: int) -> int:
    """The uncovered task whose sets have the least total weight.

    A set weighs more the more prize it has to spare, since it then leaves the later levels more to choose from.
    """
    for task in range(len(s.weight)):
        s.weight[task] = 0 if s.left[level, task >> 6] >> (task & 63) & 1 else math.inf
    for place in range(s.begin[level], s.begin[level + 1]):
        others = (len(s.chosen) - 2 - level) * s.sets[s.begin[level], _PRIZE]
        weight = (max(s.sets[place, _PRIZE] + others - s.missing[level], 0) + 1e3) ** 4
        for word in range(2):
            tasks = s.sets[place, word]
            while tasks:
                s.weight[64 * word + lowest_bit(tasks)] += weight
                tasks &= tasks - 1
    rarest = 0
    for task in range(len(s.weight)):
        if s.weight[task] < s.weight[rarest]:
            rarest = task
    return rarest


@inner
def _choose(s: Partitions, level: int) -> bool:
    """Chooses the level's next set that holds the level's task. False if there is none left."""
    task = s.task[level]
    for place in range(s.place[level], s.begin[level + 1]):
        if s.sets[place, task >> 6] >> (task & 63) & 1:
            s.chosen[level], s.place[level] = s.sets[place, _ROW], place + 1
            for word in range(2):
                s.left[level + 1, word] = s.left[level, word] ^ s.sets[place, word]
            s.missing[level + 1] = s.missing[level] - s.sets[place, _PRIZE] + _unpaid(s, level, place)
            return True
    return False


@inner
def _unpaid(s: Partitions, level: int, place: int) -> int:
    """The penalties that can no longer be paid: those of the cuts with two tasks left, of which the set takes one."""
    total = 0
    for cut in range(len(s.cuts)):
        low, high = s.cuts[cut, 0], s.cuts[cut, 1]
        taken = is_single(low & s.sets[place, 0], high & s.sets[place, 1])
        total += s.cuts[cut, 2] * (taken & is_single(low & s.left[level + 1, 0], high & s.left[level + 1, 1]))
    return total


@inner
def _narrow(s: Partitions, level: int) -> tuple[bool, int]:
    """Fills the next level's sets. Returns whether they hold every task that is left, and how many it looked at."""
    taken_low, taken_high = ~s.left[level + 1, 0], ~s.left[level + 1, 1]
    vehicles, missing = len(s.chosen) - 2 - level, s.missing[level + 1]
    least = -(-missing // vehicles)  # the best of the sets to come needs at least this prize
    place, end = s.begin[level], s.begin[level + 1]
    filled, low, high = end, taken_low, taken_high
    while place < end and s.sets[place, _PRIZE] >= least:
        if not (s.sets[place, 0] & taken_low | s.sets[place, 1] & taken_high):
            if filled == end:
                least = missing - (vehicles - 1) * s.sets[place, _PRIZE]
            for cell in range(4):
                s.sets[filled, cell] = s.sets[place, cell]
            filled += 1
            low |= s.sets[place, 0]
            high |= s.sets[place, 1]
        place += 1
    s.begin[level + 2] = filled
    return filled > end and low & high == -1, place - s.begin[level]
