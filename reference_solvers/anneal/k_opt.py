"""Sequential k-opt moves, within a route or across several, as in Lin and Kernighan's search but drawn at random.

A chain cuts a leg, joins one of its loose ends to a neighbour, cuts a leg there, and so on, for as long as it has cut
more travel than it has joined. After each cut it tries to close, by joining the last loose end to the first. That
covers 2-opt, moving a stretch of any length, and swapping tails or stretches between routes. Until it closes,
a chain does not know which way a joined leg will be driven, so it counts the shorter.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.neighbours import Neighbours
from stcvrp.reference_solvers.anneal.new_routes import (
    MAX_ROUTES,
    NewRoutes,
    append,
    close_route,
    open_route,
    reverse_route,
    try_routes,
)
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, head, leg, skew, tail, travel
from stcvrp.reference_solvers.anneal.routing_state import Objective, RoutingState, cost, stretch_time
from stcvrp.reference_solvers.core.reconnection import TERMINAL, Reconnection, before_cut, new_reconnection, reconnect
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Ints

MAX_CUTS = MAX_ROUTES
_TO_LONG_LEG = 0.17  # the share of the joins that go to an end of a long leg
_REVERSED = 0.1  # the share of the new routes that are reversed, where their direction matters


class Chain(NamedTuple):
    #: By loose end: its node.
    node: Ints
    cuts: Reconnection


def new_chain() -> Chain:
    return Chain(np.zeros(2 * MAX_CUTS, np.int32), new_reconnection(MAX_CUTS))


@inner
def k_opt(
    s: RoutingState,
    near: Neighbours,
    c: Chain,
    new: NewRoutes,
    rng: Rng,
    o: Objective,
    a: int,
    detour: float,
    energy: float,
    limit: float,
) -> float:
    """Tries a chain that first cuts the leg from `a`, and that may add a `detour` beyond what the limit allows.

    Returns the new energy, or infinity if that would be over `limit`, and then changes nothing.
    """
    r = s.routes
    side = below(rng, 2)
    c.node[side] = a
    c.node[1 - side] = r.next[a]
    gain = limit - energy + detour + travel(r, a, r.next[a])
    for cuts in range(2, MAX_CUTS + 1):
        here = c.node[2 * cuts - 3]
        joined = _join(s, near, rng, here, gain)
        if joined == 0:
            break
        forward = joined < tail(r, 0) and (joined > r.tasks or below(rng, 2) == 0)
        parted = r.next[joined] if forward else r.prev[joined]
        if _is_cut(c, cuts - 1, joined, parted):
            break
        c.node[2 * cuts - 2] = joined
        c.node[2 * cuts - 1] = parted
        gain += travel(r, joined, parted) - (0.0 if forward else skew(r, joined, parted)) - _joining(r, here, joined)
        if gain <= _joining(r, parted, c.node[0]) or not _are_apart(r, parted, c.node[0]):
            continue
        routes, added = _close(s, c, o, 2 * cuts)
        if energy + added > limit + (detour if o.price > 0 else 0.0):
            continue
        for i in range(routes):
            open_route(s, new, i)
            _list_route(s, c, new, i)
            if (o.price > 0 or o.simulated) and uniform(rng) < _REVERSED:
                added += reverse_route(s, new, i)
        found = try_routes(s, new, o, routes, limit, limit - energy - added)
        if found < math.inf:
            return found
    return math.inf


@inline
def _joining(r: LinkedRoutes, a: int, b: int) -> float:
    """The travel between two nodes, in its shorter direction."""
    return travel(r, a, b) - max(skew(r, a, b), 0.0)


@inline
def _join(s: RoutingState, near: Neighbours, rng: Rng, here: int, gain: float) -> int:
    """A random node that is within `gain` seconds of travel from `here` and not yet beside it, or 0."""
    r = s.routes
    if here > r.tasks or uniform(rng) < _TO_LONG_LEG:
        other = near.long_leg_ends[below(rng, near.long_leg_ends[0]) + 1]
        return other if _joining(r, here, other) < gain and _are_apart(r, here, other) else 0
    count = near.candidates[here, 0]
    for _ in range(4):
        rank = below(rng, count)
        other = near.candidates[here, rank + 1]
        if _joining(r, here, other) >= gain:
            count = rank
            if count == 0:
                break
        elif _are_apart(r, here, other):
            return int(other)
    return 0


@inline
def _are_apart(r: LinkedRoutes, a: int, b: int) -> bool:
    """Whether a leg between two nodes would be a new one, with a task at one end at least."""
    return bool(min(a, b) <= r.tasks and b != a and b != r.next[a] and b != r.prev[a])


@inline
def _is_cut(c: Chain, cuts: int, a: int, b: int) -> bool:
    for end in range(2 * cuts):  # noqa: SIM110
        if c.node[end] == a and c.node[end ^ 1] == b:
            return True
    return False


@inner
def _far_node(s: RoutingState, c: Chain, end: int) -> int:
    """The node on the other side of a loose end's stretch."""
    if c.cuts.across[end] != TERMINAL:
        return int(c.node[c.cuts.across[end]])
    k = c.cuts.route[end]
    return head(s.routes, k) if before_cut(c.cuts, end) else tail(s.routes, k)


@inner
def _close(s: RoutingState, c: Chain, o: Objective, ends: int) -> tuple[int, float]:
    """Joins the last loose end to the first, finds the new routes, and prices them from their stretches' durations.

    Returns the number of new routes and the energy that they add, which is infinite if the joins make a cycle.
    """
    cuts = c.cuts
    for end in range(ends):
        cuts.route[end] = s.routes.vehicle[c.node[end]]
        cuts.place[end] = s.position[c.node[end]]
        cuts.joined[end] = end + 1 if end & 1 else end - 1
    cuts.joined[0] = ends - 1
    cuts.joined[ends - 1] = 0
    routes, added = reconnect(cuts, ends, True), 0.0
    for i in range(routes):
        end = cuts.first[i]
        duration = stretch_time(s, _far_node(s, c, end), c.node[end])
        while end != TERMINAL:
            other = cuts.joined[end]
            stretch = stretch_time(s, c.node[other], _far_node(s, c, other))
            duration += leg(s.routes, c.node[end], c.node[other]) + stretch
            end = cuts.across[other]
        added += cost(o, duration - s.p.service_time) - cost(o, s.finish[cuts.replaces[i]])
    return routes, added if routes else math.inf


@inline
def _list_route(s: RoutingState, c: Chain, new: NewRoutes, i: int) -> None:
    end = c.cuts.first[i]
    append(s, new, i, _far_node(s, c, end), c.node[end])
    while end != TERMINAL:
        other = c.cuts.joined[end]
        append(s, new, i, c.node[other], _far_node(s, c, other))
        end = c.cuts.across[other]
    close_route(s, new, i, c.cuts.replaces[i])
