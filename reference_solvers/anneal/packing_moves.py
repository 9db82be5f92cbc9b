"""Packing's moves of one task, and of two routes' tails. Each is accepted if it adds less energy than `limit`."""

from stcvrp.reference_solvers.anneal.routes import leg, link, tail
from stcvrp.reference_solvers.anneal.soft_schedule import (
    SoftSchedule,
    leg_energy,
    move_start,
    new_leg_energy,
    squared,
    within_horizon,
)
from stcvrp.reference_solvers.anneal.start_index import has_room, nudged, overlap, pair_energy, relabel
from stcvrp.reference_solvers.core.rng import Rng, uniform
from stcvrp.reference_solvers.jit import inline, inner


@inline
def jump(s: SoftSchedule, rng: Rng, a: int, limit: float) -> None:
    """Moves a start to a random time between the starts before and after it on its route."""
    r, old = s.routes, s.time[a]
    earliest = s.time[r.prev[a]] + r.leg[r.prev[a]]
    latest = s.time[r.next[a]] - r.leg[a]
    new = within_horizon(s, earliest + uniform(rng) * (latest - earliest))
    added = squared(earliest - new) + squared(new - latest) - squared(earliest - old) - squared(old - latest)
    s.overlap[a] = overlap(s.starts, r, a, old, r.vehicle[a])
    there = overlap(s.starts, r, a, new, r.vehicle[a])
    if added + there - s.overlap[a] < limit and has_room(s.starts, new, 1):
        move_start(s, a, new, r.vehicle[a])
        s.overlap[a] = there


@inline
def _between(s: SoftSchedule, before: int, task: int, after: int) -> tuple[float, float, float]:
    """The earliest and latest that a task could start between two nodes, and the least energy of its two legs.

    If it does not fit, both times are the one that shares the shortfall evenly.
    """
    into, out_of = leg(s.routes, before, task), leg(s.routes, task, after)
    earliest, latest = s.time[before] + into, s.time[after] - out_of
    energy = squared(earliest - latest) / 2 + s.leg_price * (into + out_of)
    middle = (earliest + latest) / 2
    return within_horizon(s, min(earliest, middle)), within_horizon(s, max(latest, middle)), energy


@inline
def relocate(s: SoftSchedule, rng: Rng, a: int, left: int, limit: float) -> None:
    """Puts a task after the node `left`, at a random time in the slack there."""
    r = s.routes
    before, after, right = r.prev[a], r.next[a], r.next[left]
    earliest, latest, added = _between(s, left, a, right)
    added -= leg_energy(s, before) + leg_energy(s, a) + leg_energy(s, left)
    if added > limit + s.tolerance + s.overlap[a] or left == a or right == a or min(before, after) > r.tasks:
        return
    added += new_leg_energy(s, before, after)
    k, m, old = r.vehicle[a], r.vehicle[left], s.time[a]
    new, promised = nudged(s.starts, r, a, earliest + uniform(rng) * (latest - earliest), m, earliest, latest)
    if added + promised - s.overlap[a] > limit + s.tolerance:
        return
    added += overlap(s.starts, r, a, new, m) - overlap(s.starts, r, a, old, k)
    if k != m:
        added -= pair_energy(s.starts, r, a, a, new - old)  # it met its own old start
    if added < limit and has_room(s.starts, new, 1):
        link(r, before, after)
        _place(s, left, a, right, new, m)


@inner
def _place(s: SoftSchedule, before: int, task: int, after: int, time: float, vehicle: int) -> None:
    link(s.routes, before, task)
    link(s.routes, task, after)
    move_start(s, task, within_horizon(s, time), vehicle)


@inline
def swap(s: SoftSchedule, a: int, b: int, limit: float) -> None:
    """Two tasks take each other's places and, with a nudge, each other's times."""
    r, index = s.routes, s.starts
    before_a, after_a, before_b, after_b = r.prev[a], r.next[a], r.prev[b], r.next[b]
    opens_a, closes_a, legs_a = _between(s, before_b, a, after_b)
    opens_b, closes_b, legs_b = _between(s, before_a, b, after_a)
    limit -= legs_a + legs_b - leg_energy(s, before_a) - leg_energy(s, a) - leg_energy(s, before_b) - leg_energy(s, b)
    room = limit + s.tolerance + s.overlap[a] + s.overlap[b]
    if room <= 0 or after_a == b or after_b == a:
        return
    old_a, old_b, k, m = s.time[a], s.time[b], r.vehicle[a], r.vehicle[b]
    new_a, promised_a = nudged(index, r, a, min(max(old_b, opens_a), closes_a), m, opens_a, closes_a)
    new_b, promised_b = nudged(index, r, b, min(max(old_a, opens_b), closes_b), k, opens_b, closes_b)
    if promised_a + promised_b > room:
        return
    limit -= overlap(index, r, a, new_a, m) - overlap(index, r, a, old_a, k)
    limit -= overlap(index, r, b, new_b, k) - overlap(index, r, b, old_b, m)
    if k != m and abs(old_a - new_a) < index.longest_gap + abs(old_a - new_b):
        # Each met its own old start and not the other's new one, and their old pair was counted twice.
        limit += pair_energy(index, r, a, a, new_a - old_a) + pair_energy(index, r, b, b, new_b - old_b)
        limit -= pair_energy(index, r, a, b, new_a - new_b) + pair_energy(index, r, a, b, old_a - old_b)
    if limit > 0 and has_room(index, new_a, 2) and has_room(index, new_b, 2):
        _place(s, before_b, a, after_b, new_a, m)
        _place(s, before_a, b, after_a, new_b, k)


@inline
def swap_tails(s: SoftSchedule, a: int, b: int, limit: float) -> None:
    """The vehicles of nodes a and b swap the rest of their routes. No start time changes."""
    r = s.routes
    after_a, after_b = r.next[a], r.next[b]
    added = new_leg_energy(s, a, after_b) + new_leg_energy(s, b, after_a) - leg_energy(s, a) - leg_energy(s, b)
    if added >= limit or r.vehicle[a] == r.vehicle[b] or min(a, after_b) > r.tasks or min(b, after_a) > r.tasks:
        return
    added += _across(s, a, after_a) + _across(s, b, after_b) - _across(s, a, after_b) - _across(s, b, after_a)
    if added < limit:
        _continue_with(s, a, after_b)
        _continue_with(s, b, after_a)


@inner
def _continue_with(s: SoftSchedule, last: int, rest: int) -> None:
    """Gives a node's vehicle the tasks from `rest` on."""
    r = s.routes
    k = r.vehicle[last]
    if rest <= r.tasks:
        link(r, last, rest)
    while rest <= r.tasks:
        r.vehicle[rest] = k
        relabel(s.starts, rest, k)
        last, rest = rest, r.next[rest]
    link(r, last, tail(r, k))


@inner
def _across(s: SoftSchedule, last: int, first: int) -> float:
    """The separation energy between the tasks up to `last` and those from `first` on, if their vehicles differed."""
    r, energy = s.routes, 0.0
    while last <= r.tasks and s.time[first] - s.time[last] < s.starts.longest_gap:
        node = first
        while node <= r.tasks and s.time[node] - s.time[last] < s.starts.longest_gap:
            energy += pair_energy(s.starts, r, last, node, s.time[node] - s.time[last])
            node = r.next[node]
        last = r.prev[last]
    return energy
