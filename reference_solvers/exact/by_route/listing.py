"""Lists every set of tasks that has a route within the horizon which collects a given prize.

It is Held and Karp's recursion over the paths of each length in turn, pruned by pricing's completion bounds. Paths
with the same tasks and the same end are merged into one with the least time and the most prize, so a set's prize may
be overstated but is never understated.
"""

import numpy as np

from stcvrp.reference_solvers.exact.by_route.prices import CUT_WORDS, Prices
from stcvrp.reference_solvers.exact.search_basics import Steps, TooLargeError
from stcvrp.reference_solvers.jit import hot, inline, lowest_bit
from stcvrp.schemas.array_types import Ints, Longs

#: A path's row holds its set of tasks in two words, and then its last node, its time and its prize.
_END, _TIME, _PRIZE = 2, 3, 4
_BATCH = 20_000  # paths that are extended between two pauses
_MIXER = 0x2545F4914F6CDD1D  # the hash function's multiplier: any large odd number


def list_sets(g: Prices, bound: Longs, need: int, room: int) -> Steps[Longs]:
    """The sets with a route that collects `need`, as rows of two words and a prize, the highest prize first.

    `bound` is pricing's completion bound for that need. Raises TooLargeError beyond `room` paths in all.
    """
    depot = len(bound)
    paths, routes = np.array([[0, 0, depot, 0, 0]], np.int64), []
    while len(paths):
        size = min(room, len(paths) * (depot + 1))
        longer, count = np.empty((size, 5), np.int64), 0
        slots = np.zeros(2 << min(size, 8 * len(paths) + 500_000).bit_length(), np.int32)
        for first in range(0, len(paths), _BATCH):
            batch = paths[first : first + _BATCH]
            count = _extend(g, bound, need, batch, longer, slots, count)
            yield 2 * len(batch)
            if count < 0:
                raise TooLargeError
        room -= count
        home = longer[:count, _END] == depot
        routes.append(longer[:count][home][:, [0, 1, _PRIZE]])
        paths = longer[:count][~home]
    sets = np.concatenate(routes)
    return np.ascontiguousarray(sets[np.argsort(-sets[:, 2], kind="stable")])


@hot
def _extend(g: Prices, bound: Longs, need: int, paths: Longs, longer: Longs, slots: Ints, count: int) -> int:
    """Extends each path by each task and by the way home. Returns the new `count` of `longer`, or -1 if it is full."""
    depot = len(bound)
    for path in range(len(paths)):
        low, high, here = paths[path, 0], paths[path, 1], paths[path, _END]
        for task in range(depot + 1):
            time, prize = paths[path, _TIME] + g.time[here, task], paths[path, _PRIZE] + g.gain[here, task]
            if time > g.limit or low & g.own[task, 0] or high & g.own[task, 1]:
                continue
            to_come = bound[task, (g.limit - time) >> g.shift] if task < depot else 0
            if prize + to_come < need or (task < depot and time + g.time[task, depot] > g.limit):
                continue
            prize -= _penalty(g, low, high, task)  # only now, since the bound may have charged it too
            if count == len(longer) or 8 * count > 7 * len(slots):
                return -1
            longer[count, 0], longer[count, 1] = low | g.own[task, 0], high | g.own[task, 1]
            longer[count, _END], longer[count, _TIME], longer[count, _PRIZE] = task, time, prize
            count += _is_new(longer, slots, count)
    return count


@inline
def _penalty(g: Prices, low: int, high: int, task: int) -> int:
    """The penalties of the cuts in which this task is the path's second. Listing gives every cut full memory."""
    total = 0
    for word in range(CUT_WORDS):
        cuts = g.cuts_of[task, word]
        while cuts:
            cut = 64 * word + lowest_bit(cuts)
            if is_single(low & g.cut_tasks[cut, 0], high & g.cut_tasks[cut, 1]):
                total += g.penalty[cut]
            cuts &= cuts - 1
    return total


@inline
def is_single(low: int, high: int) -> bool:
    """Whether the set in these two words has exactly one member."""
    return ((low != 0) != (high != 0)) & ((low | high) & ((low | high) - 1) == 0)


@inline
def _is_new(paths: Longs, slots: Ints, path: int) -> bool:
    """Enters the path in the hash table, or merges it into the path with the same tasks and end and returns False.

    A slot holds a path's row plus 1, or 0 if it is empty.
    """
    mixed = ((paths[path, 0] ^ paths[path, 0] >> 31) * _MIXER + paths[path, 1]) * 131 + paths[path, _END]
    slot = (mixed ^ mixed >> 29) * _MIXER >> 32 & (len(slots) - 1)
    while slots[slot]:
        twin = slots[slot] - 1
        if (
            paths[twin, 0] == paths[path, 0]
            and paths[twin, 1] == paths[path, 1]
            and paths[twin, _END] == paths[path, _END]
        ):
            paths[twin, _TIME] = min(paths[twin, _TIME], paths[path, _TIME])
            paths[twin, _PRIZE] = max(paths[twin, _PRIZE], paths[path, _PRIZE])
            return False
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = path + 1
    return True
