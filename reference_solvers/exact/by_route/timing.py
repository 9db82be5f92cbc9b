"""Times given routes exactly, by branching on the order of two starts that are too close.

There is no tolerance. A pair is tested with the very sum that puts it in order, so at any scale no pair is
branched on twice, the depth stays under the number of pairs, and the checker finds every gap kept.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.search_basics import Tables
from stcvrp.reference_solvers.jit import inner
from stcvrp.schemas.array_types import Floats, Longs

#: What `timing_step` returns in place of a depth: no timetable is left to try, or the current one keeps every gap.
EXHAUSTED, FITS = -1, -2


class Timing(NamedTuple):
    #: The routes, end to end: by position, the task and its vehicle.
    task: Longs
    vehicle: Longs
    #: By position: the least time from its start until its vehicle is home.
    tail: Floats
    #: By depth and position: the earliest start under the precedences chosen above that depth.
    start: Floats
    #: By depth: the two positions that it branches on, in the order that is being tried.
    earlier: Longs
    later: Longs
    #: By depth: how many of the pair's two orders have been tried.
    tried: Longs


def new_timing(tasks: int) -> Timing:
    depth = tasks * (tasks - 1) // 2 + 1
    task, vehicle = np.zeros((2, tasks), np.int64)
    earlier, later, tried = np.zeros((3, depth), np.int64)
    return Timing(task, vehicle, np.zeros(tasks), np.zeros((depth, tasks)), earlier, later, tried)


@inner
def begin_timing(t: Tables, s: Timing, count: int) -> None:
    """Sets up the root of the search for the first `count` positions, with the starts of routes that never wait."""
    for i in range(count):
        follows = i > 0 and s.vehicle[i - 1] == s.vehicle[i]
        free, at = (s.start[0, i - 1] + t.service, s.task[i - 1]) if follows else (0.0, t.tasks)
        s.start[0, i] = free + t.travel[at, s.task[i]]
    for i in range(count - 1, -1, -1):
        leads = i + 1 < count and s.vehicle[i + 1] == s.vehicle[i]
        after, to = (s.tail[i + 1], s.task[i + 1]) if leads else (0.0, t.tasks)
        s.tail[i] = t.service + t.travel[s.task[i], to] + after
    s.tried[0] = 0


@inner
def timing_step(t: Tables, s: Timing, count: int, depth: int, horizon: float) -> int:
    """Takes one step of the depth-first search. Returns the next depth, or FITS if this depth keeps every gap."""
    if s.tried[depth] == 2:
        return depth - 1
    if s.tried[depth] == 0 and not _choose_pair(t, s, count, depth):
        return FITS
    if s.tried[depth] == 1:
        s.earlier[depth], s.later[depth] = s.later[depth], s.earlier[depth]
    s.tried[depth] += 1
    if not _propagate(t, s, count, depth, horizon):
        return depth
    s.tried[depth + 1] = 0
    return depth + 1


@inner
def _choose_pair(t: Tables, s: Timing, count: int, depth: int) -> bool:
    """Chooses the pair of starts to branch on. False if no two starts are too close.

    It is the pair whose better order forces the latest finish, and that order is tried first.
    """
    start, worst = s.start[depth], -math.inf
    for i in range(count):
        for j in range(i):
            gap = t.gap[s.task[i], s.task[j]]
            if start[i] < start[j] + gap and start[j] < start[i] + gap and s.vehicle[i] != s.vehicle[j]:
                i_first, j_first = start[i] + gap + s.tail[j], start[j] + gap + s.tail[i]
                if min(i_first, j_first) > worst:
                    worst = min(i_first, j_first)
                    s.earlier[depth], s.later[depth] = (i, j) if i_first < j_first else (j, i)
    return worst > -math.inf


@inner
def _propagate(t: Tables, s: Timing, count: int, depth: int, horizon: float) -> bool:
    """Computes the next depth's earliest starts. False if the precedences form a cycle or reach the horizon."""
    start = s.start[depth + 1]
    for i in range(count):
        start[i] = s.start[depth, i]
    for _ in range(depth + 3):  # a longest path uses each chosen order at most once
        moved = False
        for arc in range(depth, -1, -1):
            a, b = s.earlier[arc], s.later[arc]
            ready = start[a] + t.gap[s.task[a], s.task[b]]
            while ready > start[b]:
                if ready + s.tail[b] >= horizon:
                    return False
                start[b], moved = ready, True
                if b + 1 == count or s.vehicle[b + 1] != s.vehicle[b]:
                    break
                ready, b = ready + t.service + t.travel[s.task[b], s.task[b + 1]], b + 1
        if not moved:
            return True
    return False
