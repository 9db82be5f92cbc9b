"""Packing's moves of several tasks at once.

Each drafts one or two windows: a new sequence of tasks between two nodes that stay as they are. The tasks
ask for times, often those of the tasks they replace, since a start that moves to a nearby point hardly
changes its gaps. The window then grants the nearest times that its legs allow, or shares a shortfall evenly.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.kernel import Floats, Ints, as_int, inline, inner, kernel
from ..core.problem import Problem
from .field import Field, crowding, has_room, nudged, refile, shortfall
from .routes import leg, link
from .timetable import Timetable, leg_strain, strain

WINDOW = 16  # room for a window's tasks and its two fixed ends


class Draft(NamedTuple):
    """Two windows, from index 0 and from index WINDOW. Each lists its left end, its tasks and its right end."""

    node: Ints
    time: Floats
    leg: Floats


@kernel
def new_draft() -> Draft:
    return Draft(np.zeros(3 * WINDOW, np.int32), np.zeros(2 * WINDOW), np.zeros(2 * WINDOW))


@inline
def _read(p: Problem, s: Timetable, d: Draft, base: int, left: int, tasks: int) -> tuple[int, float]:
    """Copies up to `tasks` tasks after `left` into a window. Returns its right end's index, and its strain."""
    energy, i, node = 0.0, base, as_int(left)
    while True:
        d.node[i], d.time[i], d.leg[i] = node, s.time[node], s.routes.leg[node]
        if i > base and (node > p.tasks or i - base > tasks):
            return i, energy
        energy += leg_strain(s, node)
        i, node = i + 1, s.routes.next[node]


@inline
def _measure(p: Problem, d: Draft, base: int, end: int) -> float:
    """Measures a window's legs, and returns by how many seconds they overfill it."""
    need = 0.0
    for i in range(base, end):
        d.leg[i] = leg(p, d.node[i], d.node[i + 1])
        need += d.leg[i]
    return float(need - (d.time[end] - d.time[base]))


@inline
def _grant(d: Draft, base: int, end: int, short: float) -> None:
    if short >= 0:
        for i in range(base + 1, end):
            d.time[i] = d.time[i - 1] + d.leg[i - 1] - short / (end - base)
        return
    for i in range(base + 1, end):
        d.time[i] = max(d.time[i], d.time[i - 1] + d.leg[i - 1])
    for i in range(end - 1, base, -1):
        d.time[i] = min(d.time[i], d.time[i + 1] - d.leg[i])


@inner
def _decide(p: Problem, s: Timetable, f: Field, d: Draft, end: int, second_end: int, limit: float, hope: float) -> bool:
    """Makes the drafted move if it adds less separation energy than `limit`. An unused window ends at 0."""
    windows, room = ((0, end), (WINDOW, second_end)), limit + hope
    for base, stop in windows:
        for i in range(base + 1, stop):
            room += s.crowded[d.node[i]]
    for base, stop in windows:
        for i in range(base + 1, stop):
            slack = d.time[i - 1] + d.leg[i - 1], d.time[i + 1] - d.leg[i]
            wanted = min(max(d.time[i], 0.0), s.time[-1])
            time, promised = nudged(p, f, d.node[i], wanted, s.routes.vehicle[d.node[base]], slack[0], slack[1])
            d.time[i], room = min(max(time, 0.0), s.time[-1]), room - promised
            if room <= 0:
                return False
    for base, stop in windows:
        for i in range(base + 1, stop):
            task = d.node[i]
            limit -= crowding(p, f, task, d.time[i], s.routes.vehicle[d.node[base]])
            limit += crowding(p, f, task, s.time[task], s.routes.vehicle[task])
    if second_end and d.time[0] - f.max_gap < d.time[second_end] and d.time[WINDOW] - f.max_gap < d.time[end]:
        limit -= _between(p, s, f, d, end, second_end)
    if limit <= 0:
        return False
    for base, stop in windows:
        for i in range(base + 1, stop):
            if not has_room(f, d.time[i], 3):
                return False
    for base, stop in windows:
        k = s.routes.vehicle[d.node[base]]
        for i in range(base, stop):
            node = d.node[i]
            link(p, s.routes, node, d.node[i + 1])
            if i > base:
                if not has_room(f, d.time[i], 1):  # filled by this very move: the task keeps its time
                    d.time[i] = s.time[node]
                refile(p, f, node, s.time[node], d.time[i], k)
                s.time[node], s.routes.vehicle[node] = d.time[i], k
    return True


@inline
def slide(p: Problem, s: Timetable, f: Field, d: Draft, a: int, tasks: int, step: float, limit: float) -> bool:
    """Shifts a string of tasks in time together."""
    end, _ = _read(p, s, d, 0, s.routes.prev[a], tasks)
    into, out_of = d.time[0] + d.leg[0] - d.time[1], d.time[end - 1] + d.leg[end - 1] - d.time[end]
    limit -= strain(into - step) + strain(out_of + step) - strain(into) - strain(out_of)
    for i in range(1, end):
        d.time[i] += step
    return _decide(p, s, f, d, end, 0, limit, math.inf)


@inline
def _flip(d: Draft, first: int, last: int) -> None:
    while first < last:
        d.node[first], d.node[last] = d.node[last], d.node[first]
        first, last = first + 1, last - 1


@inline
def reorder(
    p: Problem, s: Timetable, f: Field, d: Draft, kind: int, a: int, tasks: int, limit: float, hope: float
) -> bool:
    """Reverses a string, or moves a few tasks from one of its ends to the other."""
    end, energy = _read(p, s, d, 0, s.routes.prev[a], tasks)
    if end < 3:
        return False
    _flip(d, 1, end - 1)
    if kind > 5 and end > 3:
        moved = min(1 + (kind > 13), end - 3)
        if kind & 1:
            _flip(d, 1 + moved, end - 1)
        else:
            _flip(d, 1, end - 1 - moved)
    short = _measure(p, d, 0, end)
    limit -= strain(short) / end - energy
    if limit + hope <= 0:
        return False
    _grant(d, 0, end, short)
    return _decide(p, s, f, d, end, 0, limit, hope)


@inline
def _back(p: Problem, s: Timetable, node: int, steps: int) -> tuple[int, int]:
    """The node up to `steps` before this one, stopping at the route's head, and how many steps that was."""
    taken, here = 0, as_int(node)
    while taken < steps and here <= p.tasks:
        here, taken = s.routes.prev[here], taken + 1
    return here, taken


@inline
def _splice(p: Problem, d: Draft, end: int, at: int, out: int, into: int, source: int, backwards: bool) -> int:
    """Replaces `out` tasks from index `at` by `into` tasks from the spare cells. Returns the new end."""
    if into != out:
        opens, closes = d.time[at - 1], d.time[at + out]
        if into > out:
            for i in range(end, at + out - 1, -1):
                d.node[i + into - out], d.time[i + into - out] = d.node[i], d.time[i]
        else:
            for i in range(at + out, end + 1):
                d.node[i + into - out], d.time[i + into - out] = d.node[i], d.time[i]
        for i in range(into):
            d.time[at + i] = opens + (closes - opens) * (i + 1) / (into + 1)
    for i in range(into):
        d.node[at + i] = d.node[source + (into - 1 - i if backwards else i)]
    return end + into - out


@inline
def exchange(
    p: Problem,
    s: Timetable,
    f: Field,
    d: Draft,
    bits: int,
    a: int,
    b: int,
    size_a: int,
    size_b: int,
    margin: int,
    limit: float,
    hope: float,
) -> bool:
    """Swaps a string that ends in `a` with one that lies beside `b`, so that a and b become neighbours."""
    routes = s.routes
    a_leads, after_b = bits & 1 > 0, bits & 2 > 0
    left_a, lead_a = _back(p, s, a, margin + (1 if a_leads else size_a))
    left_b, lead_b = _back(p, s, b, margin + (0 if after_b else size_b + 1))
    at_a = lead_a if a_leads else lead_a - size_a + 1
    at_b = WINDOW + (lead_b + 1 if after_b else lead_b - size_b)
    if at_a < 1 or at_b <= WINDOW:
        return False
    end_a, energy_a = _read(p, s, d, 0, left_a, at_a - 1 + size_a + margin)
    end_b, energy_b = _read(p, s, d, WINDOW, left_b, at_b - WINDOW - 1 + size_b + margin)
    if at_a + size_a > end_a or at_b + size_b > end_b:
        return False
    same_route = routes.vehicle[a] == routes.vehicle[b]
    if d.time[0] - f.max_gap < d.time[end_b] and d.time[WINDOW] - f.max_gap < d.time[end_a] and same_route:
        return False
    if same_route and _overlap(d, end_a, end_b):
        return False
    if size_b == 0 and min(d.node[at_a - 1], d.node[at_a + size_a]) > p.tasks:
        return False
    spare = 2 * WINDOW
    for i in range(size_a):
        d.node[spare + i] = d.node[at_a + i]
    for i in range(size_b):
        d.node[spare + 8 + i] = d.node[at_b + i]
    end_b = _splice(p, d, end_b, at_b, size_b, size_a, spare, a_leads != after_b)
    short_b = _measure(p, d, WINDOW, end_b)
    limit += energy_a + energy_b - strain(short_b) / (end_b - WINDOW)
    if limit + hope <= 0:
        return False
    end_a = _splice(p, d, end_a, at_a, size_a, size_b, spare + 8, bits & 4 > 0)
    short_a = _measure(p, d, 0, end_a)
    limit -= strain(short_a) / end_a
    if limit + hope <= 0:
        return False
    _grant(d, 0, end_a, short_a)
    _grant(d, WINDOW, end_b, short_b)
    return _decide(p, s, f, d, end_a, end_b, limit, hope)


@inner
def _overlap(d: Draft, end_a: int, end_b: int) -> bool:
    shared = 0
    for i in range(end_a + 1):
        shared += d.node[i] == d.node[WINDOW] or d.node[i] == d.node[end_b]
    for i in range(WINDOW, end_b + 1):
        shared += d.node[i] == d.node[0]
    return shared > 0


@inner
def _between(p: Problem, s: Timetable, f: Field, d: Draft, end_a: int, end_b: int) -> float:
    """What `_decide` gets wrong about pairs within two windows, since it sees each new start among old ones."""
    error = 0.0
    for base, stop in ((0, end_a), (WINDOW, end_b)):
        k = s.routes.vehicle[d.node[base]]
        for i in range(base + 1, stop):
            a = d.node[i]
            for other_base, other_stop in ((0, end_a), (WINDOW, end_b)):
                for j in range(other_base + 1, other_stop):
                    b = d.node[j]
                    if s.routes.vehicle[b] != k:
                        error -= shortfall(p, f, a, b, d.time[i] - s.time[b]) ** 2
                    if s.routes.vehicle[b] != s.routes.vehicle[a]:
                        error += shortfall(p, f, a, b, s.time[a] - s.time[b]) ** 2 / 2
                    if base < other_base:
                        error += shortfall(p, f, a, b, d.time[i] - d.time[j]) ** 2
    return error
