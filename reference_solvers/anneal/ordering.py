"""Annealing over one window's order of starts. The energy is the makespan, plus a price on driving."""

import math
from typing import NamedTuple

from stcvrp.reference_solvers.anneal.order_moves import NO_MOVE, Order, propose
from stcvrp.reference_solvers.anneal.order_window import Window
from stcvrp.reference_solvers.core.rng import Rng, uniform
from stcvrp.reference_solvers.jit import as_index, by_reference, hot, inline, inner
from stcvrp.schemas.array_types import Floats, Ints

# Work is counted so that a unit takes about the same time at any size. A move costs this much, a quarter for each place
# that it copies and drives, 2 for each place that it times, and a half for each place that it compares with.
_MOVE_WORK = 8


class OrderingParameters(NamedTuple):
    #: In seconds.
    temperature: float
    #: The energy of a second of any vehicle's driving.
    driving_price: float
    #: A move that adds driving is timed only with the probability exp(-added seconds / detour).
    detour: float
    fixed_routes: bool


class Scratch(NamedTuple):
    #: By task: the time from its start to the end if its vehicle never waits again.
    ahead: Floats
    #: By vehicle: a node on its route, and a time that goes with that node.
    node: Ints
    time: Floats


@hot
def anneal_window(
    w: Window, current: Order, trial: Order, best: Order, s: Scratch, rng: Rng, how: OrderingParameters, work: int
) -> float:
    """Makes moves until it has done this much work. Returns the least makespan met, whose order is `best`."""
    w, s, rng = by_reference(w), by_reference(s), by_reference(rng)
    current, trial, best = by_reference(current), by_reference(trial), by_reference(best)
    driving = _drive(w, current, s)
    makespan = least = _schedule(w, current, s, 0, math.inf)[0]
    _copy(w, current, best)
    _copy(w, current, trial)
    while work > 0:
        work -= _MOVE_WORK
        first = propose(w, trial, rng, how.fixed_routes)
        if first == NO_MOVE:
            continue
        # The random number is drawn first, so that timing can stop as soon as the move is sure to fail.
        luck = -math.log(1 - uniform(rng))
        limit = makespan + luck * how.temperature
        added = _drive(w, trial, s) - driving
        limit -= how.driving_price * added
        found, spent = _schedule(w, trial, s, first, limit) if added <= luck * how.detour else (math.inf, 0)
        work -= w.tasks // 4 + spent
        if found > limit or found == math.inf:
            _copy(w, current, trial)
            continue
        _copy(w, trial, current)
        makespan, driving = found, driving + added
        if makespan < least:
            least = makespan
            _copy(w, current, best)
    return least


@inline
def _copy(w: Window, source: Order, target: Order) -> None:
    for i in range(w.tasks):
        target.task[i] = source.task[i]
    for i in range(w.tasks):
        target.vehicle[i] = source.vehicle[i]
    for i in range(w.tasks):
        target.start[i] = source.start[i]
    for k in range(w.vehicles):
        target.sink[k] = source.sink[k]


@inner
def _drive(w: Window, o: Order, s: Scratch) -> float:
    """The sum of the routes' durations without waits. It leaves each in `s.time`, and fills `s.ahead`."""
    for k in range(w.vehicles):
        s.node[k], s.time[k] = w.tasks + w.vehicles + o.sink[k], 0.0
    for i in range(w.tasks):
        place = as_index(w.tasks - 1 - i)
        task, k = as_index(o.task[place]), as_index(o.vehicle[place])
        s.ahead[task] = s.time[k] = s.time[k] + w.leg[task, as_index(s.node[k])]
        s.node[k] = task
    total = 0.0
    for k in range(w.vehicles):
        s.time[k] += w.leg[w.tasks + k, as_index(s.node[k])]
        total += s.time[k]
    return total


@inner
def _schedule(w: Window, o: Order, s: Scratch, first: int, limit: float) -> tuple[float, int]:
    """Times the places from `first` on, after `_drive`. Returns the makespan, and the work.

    A task that fits in before earlier ones moves ahead of them, so the order stays sorted by start. As soon as the
    makespan is sure to be over `limit`, it gives up and returns a value that is.
    """
    makespan, work = 0.0, 0
    for k in range(w.vehicles):
        makespan = max(makespan, s.time[k])
        s.node[k], s.time[k] = w.tasks + k, 0.0
    for place in range(w.tasks):
        if makespan > limit:
            break
        task, k, start = as_index(o.task[place]), as_index(o.vehicle[place]), o.start[place]
        if place >= first:
            start = max(s.time[k] + w.leg[as_index(s.node[k]), task], w.release[task, k])
            start, scanned = _earliest(w, o, place, start)
            work += 2 + scanned // 2
            to = place
            while to > 0 and o.start[as_index(to - 1)] > start:
                i, j = as_index(to), as_index(to - 1)
                o.task[i], o.vehicle[i], o.start[i] = o.task[j], o.vehicle[j], o.start[j]
                to -= 1
            o.task[as_index(to)], o.vehicle[as_index(to)], o.start[as_index(to)] = task, k, start
        s.node[k], s.time[k] = task, start
        makespan = max(makespan, start + max(s.ahead[task], w.remaining[task, as_index(o.sink[k])]))
    return makespan, work


@inline
def _earliest(w: Window, o: Order, place: int, start: float) -> tuple[float, int]:
    """The first time from `start` on that keeps the task's gap to all places before it, and how many it has scanned."""
    task, vehicle, other = as_index(o.task[place]), o.vehicle[place], place
    while other > 0 and o.start[as_index(other - 1)] + w.longest_gap > start:
        other -= 1
    scanned, again = 0, True
    while again:
        opens = math.inf  # the first moment that is too near a start that the task has so far gone ahead of
        for i in range(other, place):
            j = as_index(i)
            needed = w.gap[task, as_index(o.task[j])] if o.vehicle[j] != vehicle else 0.0
            after = _reverse_gap(w.transposed, task, as_index(o.task[j]), needed)
            begins, ends = o.start[j] - needed, o.start[j] + after
            clash = (begins < start) & (start < ends)
            opens = min(opens, begins) if (needed > 0) & (begins >= start) else opens
            start = ends if clash else start
        again = opens < start
        scanned += place - other
    return start, scanned


@inline
def _reverse_gap(transposed: Floats | None, task: int, other: int, needed: float) -> float:
    """The gap if `other` goes first, given the one that is `needed` if the task does."""
    if transposed is None:
        return needed
    return float(transposed[task, other]) if needed > 0 else 0.0
