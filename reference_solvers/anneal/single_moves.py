"""Packing's moves of one task, and of two routes' tails. Each is accepted if it adds less than `limit`."""

from ..core.kernel import as_int, inline, inner
from ..core.problem import Problem
from ..core.rng import Rng, uniform
from .field import Field, crowding, has_room, nudged, refile, relabel, shortfall
from .routes import leg, link, swap_tails
from .timetable import Timetable, leg_strain, new_strain, strain


@inline
def shift(p: Problem, s: Timetable, f: Field, rng: Rng, a: int, step: float, limit: float) -> bool:
    """Starts a task a little earlier or later, or anywhere in its slack."""
    routes, old = s.routes, s.time[a]
    earliest = s.time[routes.prev[a]] + routes.leg[routes.prev[a]]
    latest = s.time[routes.next[a]] - routes.leg[a]
    draw = uniform(rng) - 0.5
    new = old + 2 * draw * step if step > 0 else (earliest + latest) / 2 + draw * (latest - earliest)
    new = min(max(new, 0.0), s.time[-1])
    added = strain(earliest - new) + strain(new - latest) - strain(earliest - old) - strain(old - latest)
    k = routes.vehicle[a]
    crowded, s.crowded[a] = crowding(p, f, a, new, k), crowding(p, f, a, old, k)
    if added + crowded - s.crowded[a] >= limit or not has_room(f, new, 1):
        return False
    refile(p, f, a, old, new, k)
    s.time[a], s.crowded[a] = new, crowded
    return True


@inline
def relocate(p: Problem, s: Timetable, f: Field, rng: Rng, a: int, left: int, limit: float, hope: float) -> bool:
    """Puts a task after the node `left`, at a random time in the slack there."""
    routes = s.routes
    before, after, right = routes.prev[a], routes.next[a], routes.next[left]
    earliest, latest = s.time[left] + leg(p, left, a), s.time[right] - leg(p, a, right)
    if strain(earliest - latest) / 2 > limit + hope or left == a or right == a or min(before, after) > p.tasks:
        return False
    new = (earliest + latest) / 2 + (uniform(rng) - 0.5) * max(latest - earliest, 0.0)
    new, old = min(max(new, 0.0), s.time[-1]), s.time[a]
    added = strain(earliest - new) + strain(new - latest) + new_strain(p, s, before, after)
    added -= leg_strain(s, before) + leg_strain(s, a) + leg_strain(s, left)
    k, m = routes.vehicle[a], routes.vehicle[left]
    new, promised = nudged(p, f, a, new, m, earliest, latest)
    if added + promised - s.crowded[a] > limit + hope:
        return False
    new = min(max(new, 0.0), s.time[-1])
    added += crowding(p, f, a, new, m) - crowding(p, f, a, old, k)
    if k != m:
        added -= shortfall(p, f, a, a, new - old) ** 2  # it met its own old start
    if added >= limit or not has_room(f, new, 1):
        return False
    link(p, routes, before, after)
    link(p, routes, left, a)
    link(p, routes, a, right)
    refile(p, f, a, old, new, m)
    s.time[a], routes.vehicle[a] = new, m
    return True


@inline
def _window(p: Problem, s: Timetable, task: int, slot: int) -> tuple[float, float, float]:
    """The earliest and latest that `task` could start in the slot's place, and the strain that would add."""
    before, after = s.routes.prev[slot], s.routes.next[slot]
    earliest, latest = s.time[before] + leg(p, before, task), s.time[after] - leg(p, task, after)
    added = strain(earliest - latest) / 2 - leg_strain(s, before) - leg_strain(s, slot)
    middle = min(max((earliest + latest) / 2, 0.0), s.time[-1])
    return max(min(earliest, middle), 0.0), min(max(latest, middle), s.time[-1]), added


@inline
def swap(p: Problem, s: Timetable, f: Field, a: int, b: int, limit: float, hope: float) -> bool:
    """Two tasks take each other's places and, with a nudge, each other's times."""
    routes = s.routes
    (opens_a, closes_a, strain_a), (opens_b, closes_b, strain_b) = _window(p, s, a, b), _window(p, s, b, a)
    limit -= strain_a + strain_b
    room = limit + hope + s.crowded[a] + s.crowded[b]
    if room <= 0 or routes.next[a] == b or routes.next[b] == a:
        return False
    old_a, old_b, k, m = s.time[a], s.time[b], routes.vehicle[a], routes.vehicle[b]
    new_a, promised_a = nudged(p, f, a, min(max(old_b, opens_a), closes_a), m, opens_a, closes_a)
    new_b, promised_b = nudged(p, f, b, min(max(old_a, opens_b), closes_b), k, opens_b, closes_b)
    if promised_a + promised_b > room:
        return False
    limit -= crowding(p, f, a, new_a, m) - crowding(p, f, a, old_a, k)
    limit -= crowding(p, f, b, new_b, k) - crowding(p, f, b, old_b, m)
    if k != m and abs(old_a - new_a) < f.max_gap + abs(old_a - new_b):
        # Each met its own old start and not the other's new one, and their old pair was counted twice.
        limit += shortfall(p, f, a, a, new_a - old_a) ** 2 + shortfall(p, f, b, b, new_b - old_b) ** 2
        limit -= shortfall(p, f, a, b, new_a - new_b) ** 2 + shortfall(p, f, a, b, old_a - old_b) ** 2
    if limit <= 0 or not (has_room(f, new_a, 2) and has_room(f, new_b, 2)):
        return False
    around = (routes.prev[b], a, routes.next[b]), (routes.prev[a], b, routes.next[a])
    for before, task, after in around:
        link(p, routes, before, task)
        link(p, routes, task, after)
    refile(p, f, a, old_a, new_a, m)
    refile(p, f, b, old_b, new_b, k)
    s.time[a], s.time[b], routes.vehicle[a], routes.vehicle[b] = new_a, new_b, m, k
    return True


@inline
def cross(p: Problem, s: Timetable, f: Field, a: int, b: int, limit: float) -> bool:
    """The vehicles of nodes a and b swap the rest of their routes. No start time changes."""
    routes = s.routes
    after_a, after_b = routes.next[a], routes.next[b]
    added = new_strain(p, s, a, after_b) + new_strain(p, s, b, after_a) - leg_strain(s, a) - leg_strain(s, b)
    if added >= limit or routes.vehicle[a] == routes.vehicle[b]:
        return False
    if min(a, after_b) > p.tasks or min(b, after_a) > p.tasks:
        return False
    return _cross(p, s, f, as_int(a), as_int(b), limit - added)


@inner
def _cross(p: Problem, s: Timetable, f: Field, a: int, b: int, limit: float) -> bool:
    routes = s.routes
    parted = _across(p, s, f, a, routes.next[a]) + _across(p, s, f, b, routes.next[b])
    if parted - _across(p, s, f, a, routes.next[b]) - _across(p, s, f, b, routes.next[a]) >= limit:
        return False
    swap_tails(p, routes, a, b)
    for node in (routes.next[a], routes.next[b]):
        while node <= p.tasks:
            relabel(f, node, routes.vehicle[node])
            node = routes.next[node]
    return True


@inner
def _across(p: Problem, s: Timetable, f: Field, last: int, first: int) -> float:
    """The separation energy, were they on different vehicles, between a head of a route and a tail."""
    energy = 0.0
    while last <= p.tasks and s.time[first] - s.time[last] < f.max_gap:
        node = as_int(first)
        while node <= p.tasks and s.time[node] - s.time[last] < f.max_gap:
            energy += shortfall(p, f, last, node, s.time[node] - s.time[last]) ** 2
            node = s.routes.next[node]
        last = s.routes.prev[last]
    return energy
