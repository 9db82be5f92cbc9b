"""An exchange cuts a few legs and joins the loose ends in another way. This file prices one and carries it out.

reference_solvers/core/reconnection.py explains loose ends and stretches. A new route's times follow from the times at
its stretches' ends, so pricing does not walk along the routes, except for their congestion.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import SHARP
from stcvrp.planning.search.leg_table import ARRIVING, BACK, BEND, LEAVING, LENGTH, LegTable, slot_of, want
from stcvrp.planning.search.piece_graph import PieceGraph, is_open, is_start, measure, price_leg, turn
from stcvrp.planning.search.tracks import PairedTracks, add_stretch
from stcvrp.planning.survey_lines import LINE_APART
from stcvrp.reference_solvers.core.congestion import between, clear_track, close_track, copy_track
from stcvrp.reference_solvers.core.reconnection import TERMINAL, Reconnection, new_reconnection, reconnect
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints

MAX_CUTS = 6


class Exchange(NamedTuple):
    cuts: Reconnection
    #: By loose end: which end of a piece it is.
    end: Ints
    #: By loose end: the `heading`, `travel`, `cost` and `extra` of its new leg, as in `PieceGraph`.
    heading: Floats
    travel: Floats
    cost: Floats
    extra: Floats
    #: By stretch of the new routes: the ends at which the truck enters and leaves it, and the times at those ends.
    first: Ints
    last: Ints
    begins: Floats
    ends: Floats
    #: By new route: the index of its first stretch. One more entry follows the last route.
    stretches: Ints
    #: By new route: its finish time, and the variance of that time.
    finish: Floats
    variance: Floats


def new_exchange() -> Exchange:
    end, first, last, stretches = np.zeros((4, 2 * MAX_CUTS), np.int32)
    heading, travel, cost, extra, begins, ends, finish, variance = np.zeros((8, 2 * MAX_CUTS))
    cuts = new_reconnection(MAX_CUTS)
    return Exchange(cuts, end, heading, travel, cost, extra, first, last, begins, ends, stretches, finish, variance)


@inline
def _bearing(dx: float, dy: float) -> float:
    """atan2(dy, dx) to a quarter of a degree, or NaN if both are 0."""
    slope = min(abs(dx), abs(dy)) / max(abs(dx), abs(dy))
    angle = slope * (math.pi / 4 + 0.273 * (1 - slope))
    angle = math.pi / 2 - angle if abs(dy) > abs(dx) else angle
    return math.copysign(math.pi - angle if dx < 0 else angle, dy)


@inline
def _opposite(heading: float) -> float:
    return heading - math.copysign(math.pi, heading)


@inline
def _way(g: PieceGraph, table: LegTable, slot: int, first: int) -> tuple[float, float, float]:
    """The seconds and the two headings of the way whose columns in the table begin at `first`."""
    seconds = table.ways[slot, first + LENGTH] / g.speed + table.ways[slot, first + BEND] * g.seconds_a_radian
    return seconds, table.ways[slot, first + LEAVING], table.ways[slot, first + ARRIVING]


@inner
def join(g: PieceGraph, table: LegTable, e: Exchange, i: int, j: int) -> float:
    """Joins two loose ends, and returns the leg's cost."""
    if g.node[e.end[i]] > g.node[e.end[j]]:
        i, j = j, i
    a, b = e.end[i], e.end[j]
    slot = slot_of(table, g.node[a], g.node[b]) if len(table.keys) else -1
    e.extra[i] = e.extra[j] = 0.0
    if is_open(g, a) or is_open(g, b):
        travel, leaving, arriving = g.ending[a] + g.ending[b], math.nan, math.nan
    elif slot < 0:
        dx, dy = g.x[b] - g.x[a], g.y[b] - g.y[a]
        travel = math.sqrt(dx * dx + dy * dy)
        leaving = arriving = _bearing(dx, dy)
    else:
        travel, leaving, arriving = _way(g, table, slot, 0)
        if g.directed:
            back, leaving_back, arriving_back = _way(g, table, slot, BACK)
            e.extra[i], e.extra[j] = max(travel - back, 0.0), max(back - travel, 0.0)
            if back < travel:
                travel, leaving, arriving = back, _opposite(arriving_back), _opposite(leaving_back)
    e.heading[i] = leaving
    e.heading[j] = _opposite(arriving)
    e.cuts.joined[i] = j
    e.cuts.joined[j] = i
    e.travel[i] = e.travel[j] = travel
    cost = travel + turn(g, e.heading[i], g.inward[a]) + turn(g, e.heading[j], g.inward[b])
    e.cost[i] = e.cost[j] = cost
    return float(cost)


@inline
def _far_end(g: PieceGraph, e: Exchange, i: int) -> int:
    """The end across a loose end's stretch."""
    if e.cuts.across[i] != TERMINAL:
        return int(e.end[e.cuts.across[i]])
    k = g.route[e.end[i] >> 1]
    return int(g.head[k] if g.rank[e.end[i]] & 1 else g.tail[k]) ^ 1


@inline
def _add_stretch(g: PieceGraph, e: Exchange, s: int, first: int, last: int, clock: float) -> float:
    """Records stretch s, entered at `clock`. Returns its seconds, with a minus sign if it is driven in reverse."""
    time: float = g.clock[last] - g.clock[first]
    e.first[s] = first
    e.last[s] = last
    e.begins[s] = clock
    e.ends[s] = clock + (-time if g.rank[first] & 1 else time)
    return time


@inline
def _is_lone(g: PieceGraph, e: Exchange, i: int) -> bool:
    """Whether a loose end's stretch is one task."""
    return bool(e.cuts.across[i] != TERMINAL and e.end[e.cuts.across[i]] == e.end[i] ^ 1 and g.size[e.end[i] >> 1] == 1)


@inline
def _lone_turn(g: PieceGraph, e: Exchange, i: int) -> float:
    """Seconds to add for a stretch of one task, since `join` priced the turn of each new leg against an old leg."""
    if not _is_lone(g, e, i):
        return 0.0
    j, end = e.cuts.across[i], e.end[i]
    counted = turn(g, e.heading[i], g.inward[end]) + turn(g, e.heading[j], g.inward[end ^ 1])
    return turn(g, e.heading[i], e.heading[j]) + turn(g, g.heading[end], g.inward[end]) - counted


@inner
def list_routes(g: PieceGraph, e: Exchange, loose: int, against: int) -> int:
    """Lists the new routes and returns their number: 0 if stretches form a cycle, or a route would have two trucks.

    A route that could be driven either way takes the quicker direction, or else keeps that of most of its time. If its
    bit is set in `against`, it takes the other.
    """
    for i in range(loose):
        e.cuts.route[i] = g.route[e.end[i] >> 1]
        e.cuts.place[i] = g.rank[e.end[i]]
    routes = reconnect(e.cuts, loose, False)
    for r in range(routes):
        forwards = _list_stretches(g, e, r)
        from_start, to_start = is_start(g, e.first[e.stretches[r]]), is_start(g, e.last[e.stretches[r + 1] - 1])
        if from_start and to_start:
            return 0
        as_listed, in_reverse = _extras(g, e, r) if g.directed else (0.0, 0.0)
        better_reversed = forwards < 0 if as_listed == in_reverse else in_reverse < as_listed
        if to_start or (not from_start and better_reversed != (against >> r & 1)):
            _reverse_route(e, r)
            as_listed = in_reverse
        e.finish[r] += as_listed
    return routes


@inline
def _extras(g: PieceGraph, e: Exchange, r: int) -> tuple[float, float]:
    """The extra seconds of new route r, as it is listed and in reverse."""
    as_listed, in_reverse, i = 0.0, 0.0, e.cuts.first[r]
    for s in range(e.stretches[r], e.stretches[r + 1]):
        ahead, behind = g.ahead[e.last[s]] - g.ahead[e.first[s]], g.behind[e.last[s]] - g.behind[e.first[s]]
        turned = g.rank[e.first[s]] & 1
        as_listed += -behind if turned else ahead
        in_reverse += -ahead if turned else behind
        if i != TERMINAL:
            as_listed += e.extra[i]
            in_reverse += e.extra[e.cuts.joined[i]]
            i = e.cuts.across[e.cuts.joined[i]]
    return as_listed, in_reverse


@inline
def _list_stretches(g: PieceGraph, e: Exchange, r: int) -> float:
    """Lists and times new route r. Returns its seconds in their old direction, less those against it."""
    s, i = e.stretches[r], e.cuts.first[r]
    forwards = _add_stretch(g, e, s, _far_end(g, e, i), e.end[i], 0.0)
    variance = abs(g.variance[e.last[s]] - g.variance[e.first[s]])
    while i != TERMINAL:
        j = e.cuts.joined[i]
        clock = e.ends[s] + e.cost[i] + _lone_turn(g, e, j)
        s += 1
        forwards += _add_stretch(g, e, s, e.end[j], _far_end(g, e, j), clock)
        variance += (g.spread * e.cost[i]) ** 2 + abs(g.variance[e.last[s]] - g.variance[e.first[s]])
        i = e.cuts.across[j]
    e.finish[r] = e.ends[s]
    e.variance[r] = variance
    e.stretches[r + 1] = s + 1
    return forwards


@inline
def _reverse_route(e: Exchange, r: int) -> None:
    low, high = e.stretches[r], e.stretches[r + 1] - 1
    for s in range(low, high + 1):
        e.first[s], e.last[s] = e.last[s], e.first[s]
        e.begins[s], e.ends[s] = e.finish[r] - e.ends[s], e.finish[r] - e.begins[s]
    for times in (e.begins, e.ends):  # only the outer stretches need be in order
        times[low], times[high] = times[high], times[low]
    for ends in (e.first, e.last):
        ends[low], ends[high] = ends[high], ends[low]


@inner
def added_sharp_turns(g: PieceGraph, e: Exchange, loose: int) -> float:
    """The change in the number of sharp turns."""
    added, sharp = 0.0, SHARP * g.seconds_a_radian
    for i in range(loose):
        end, lone = e.end[i], _is_lone(g, e, i)
        was = turn(g, g.heading[end], g.inward[end]) > sharp
        now = turn(g, e.heading[i], e.heading[e.cuts.across[i]] if lone else g.inward[end]) > sharp
        added += (int(now) - int(was)) * (0.5 if lone else 1.0)
    return added


@inline
def added_jumps(g: PieceGraph, e: Exchange, loose: int, hop: float) -> float:
    """The change in the number of legs with over `hop` seconds of travel."""
    added = 0
    for i in range(loose):
        added += int(e.travel[i] > hop) - int(g.travel[e.end[i]] > hop)
    return added / 2


@inline
def added_skips(g: PieceGraph, e: Exchange, loose: int) -> float:
    """The change in the number of legs that go along a line past some of its points."""
    added = 0
    for i in range(loose):
        added += _skips(g, e.end[i], e.end[e.cuts.joined[i]]) - _skips(g, e.end[i], g.mate[e.end[i]])
    return added / 2


@inline
def _skips(g: PieceGraph, a: int, b: int) -> int:
    return int(1 < abs(g.place[a] - g.place[b]) < LINE_APART)


@inner
def added_congestion(g: PieceGraph, c: PairedTracks, e: Exchange, routes: int, limit: float) -> float:
    """The change in congestion, or infinity once it is over `limit`. The new routes' tracks go in the spare slots."""
    count = len(g.finish)
    added: float = 0.0
    for r in range(routes):
        for k in range(count):
            added -= c.pairs[e.cuts.replaces[r], k]
        for other in range(r):
            added += c.pairs[e.cuts.replaces[r], e.cuts.replaces[other]]
    for r in range(routes):
        clear_track(c.tracks, count + r)
        for s in range(e.stretches[r], e.stretches[r + 1]):
            add_stretch(c.tracks, g, count + r, e.first[s], e.last[s], e.begins[s])
        close_track(c.tracks, count + r)
        for k in range(count):
            other = _new_route_for(e, routes, k)
            if other < r:
                c.pairs[count + r, k] = between(c.tracks, count + r, k if other < 0 else count + other)
                added += c.pairs[count + r, k]
                if added > limit:
                    return math.inf
    return added


@inline
def _new_route_for(e: Exchange, routes: int, k: int) -> int:
    found = -1
    for r in range(routes):
        found = r if e.cuts.replaces[r] == k else found
    return found


@inner
def keep_tracks(g: PieceGraph, c: PairedTracks, e: Exchange, routes: int) -> None:
    """Makes the tracks that `added_congestion` left in the spare slots those of the routes that they replace."""
    count = len(g.finish)
    for r in range(routes):
        copy_track(c.tracks, count + r, e.cuts.replaces[r])
        for k in range(count):
            if _new_route_for(e, routes, k) < r:
                c.pairs[e.cuts.replaces[r], k] = c.pairs[count + r, k]
                c.pairs[k, e.cuts.replaces[r]] = c.pairs[count + r, k]


@inner
def asks_for_legs(g: PieceGraph, table: LegTable, e: Exchange, loose: int) -> bool:
    """Whether a new leg's way is not in the table yet. If so, the table is asked to fetch it."""
    asked = False
    for i in range(loose if len(table.keys) else 0):
        a, b = g.node[e.end[i]], g.node[e.end[e.cuts.joined[i]]]
        if a < b and not is_open(g, e.end[i]) and slot_of(table, a, b) < 0:
            want(table, a, b)
            asked = True
    return asked


@inner
def make(g: PieceGraph, e: Exchange, loose: int, routes: int) -> None:
    """Carries the exchange out on the graph."""
    for i in range(loose):
        end = e.end[i]
        g.mate[end] = e.end[e.cuts.joined[i]]
        g.heading[end] = e.heading[i]
        g.travel[end] = e.travel[i]
        g.extra[end] = e.extra[i]
        if g.size[end >> 1] == 1:
            g.inward[end ^ 1] = e.heading[i]
    for i in range(loose):
        price_leg(g, e.end[i])
        if e.end[i] < g.terminals:
            price_leg(g, e.end[i] ^ 1)
    for r in range(routes):
        k = e.cuts.replaces[r]
        g.head[k] = e.first[e.stretches[r]] ^ 1
        g.tail[k] = e.last[e.stretches[r + 1] - 1] ^ 1
        measure(g, k)
