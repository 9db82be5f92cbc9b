"""Finds every way to split the tasks into K of the listed sets that collect the total prize between them.

Each level takes the task that the fewest sets hold, and tries each of those. It hands the next level only the sets
that are disjoint from the choice and rich enough, which are among the first since the richest come first.

The total allows for every cut's penalty. Once no set that is left can pay one, the rest must collect that much more.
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
#: A set's cells, after its two words: its prize, and its row in the list.
_PRIZE, _ROW = 2, 3


class Partitions(NamedTuple):
    """The search's state, from which it can go on after any step."""

    #: The sets that each level can choose from, end to end: those of level k lie from begin[k] to begin[k + 1].
    sets: Longs
    begin: Longs
    #: By level: the tasks and the prize that are left, the task that its set must hold, and the next place to try.
    left: Longs
    missing: Longs
    task: Longs
    place: Longs
    #: By level: the row that it has chosen.
    chosen: Longs
    #: In one cell. Lower it to give up the choices of the later levels.
    level: Longs
    #: By task: the weight of the sets that hold it.
    weight: Floats
    #: By cut: its three tasks as two words, and its penalty.
    cuts: Longs


def new_partitions(listed: Longs, tasks: int, vehicles: int, g: Prices) -> Partitions:
    """`listed` has rows of two words and a prize, the richest first."""
    sets = np.empty((min(len(listed) * vehicles, 3 * len(listed) + 1_000_000), 4), np.int64)
    sets[: len(listed), :_ROW], sets[: len(listed), _ROW] = listed, np.arange(len(listed))
    begin, missing, task, place, chosen = np.zeros((5, vehicles + 1), np.int64)
    begin[1], missing[0], task[0] = len(listed), g.total, -1
    left, level = packed(np.ones((vehicles + 1, tasks), np.bool_)), np.zeros(1, np.int64)
    weight, cuts = np.zeros(tasks), np.column_stack([g.cut_tasks, g.penalty])
    return Partitions(sets, begin, left, missing, task, place, chosen, level, weight, cuts)


@hot
def next_partition(s: Partitions, budget: int) -> tuple[int, int]:
    """Goes on until `chosen` is a partition, the budget is spent or there are no more. Also returns the work."""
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
    """A set weighs more the more prize it has to spare, since it then leaves the later levels more to choose from."""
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
    """Takes the level's next set that holds its task."""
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
    """The penalties of the cuts that had two tasks left, of which the set takes one."""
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
    least = -(-missing // vehicles)  # for the richest of the sets to come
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
