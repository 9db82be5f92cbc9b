"""Routing's moves of two legs: 2-opt within a route, and swaps of two routes' tails.

Each returns the new energy, or infinity if that would be over `limit`, and then changes nothing.
"""

import math

from ..core.kernel import as_int, inner
from ..core.problem import Problem
from ..core.rng import Rng, below, uniform
from .route_energy import Climate, Routing, cost, hopeful_energy, measure, settle
from .routes import head, leg, reverse, swap_tails, tail, turn_round
from .tuning import TO_DEPOT, WHOLE_TURNS


@inner
def rewire(p: Problem, s: Routing, rng: Rng, c: Climate, a: int, energy: float, limit: float) -> float:
    """Joins task `a` to a neighbour or to the depot."""
    routes, k = s.routes, s.routes.vehicle[a]
    b = as_int(s.near[a, int(uniform(rng) ** 2 * s.near.shape[1])])
    if uniform(rng) < TO_DEPOT:
        b = head(p, below(rng, p.vehicles)) + p.vehicles * below(rng, 2)
    if c.timed and uniform(rng) < WHOLE_TURNS:
        a, b = head(p, k), as_int(routes.prev[tail(p, k)])
    elif b >= tail(p, 0) or (b <= p.tasks and uniform(rng) < 0.5):
        a, b = as_int(routes.prev[a]), as_int(routes.prev[b])
    if routes.vehicle[b] == k:
        return _two_opt(p, s, c, a, b, limit)
    turn = b <= p.tasks and uniform(rng) < 0.5
    b = as_int(routes.prev[b]) if b <= p.tasks and not turn else b
    return _cross(p, s, c, a, b, turn, limit - energy, limit)


@inner
def _cross(p: Problem, s: Routing, c: Climate, a: int, b: int, turn: bool, allowance: float, limit: float) -> float:
    """Swaps the tails after a and b. With `turn`, b's route is first turned round, so that a leads to b itself."""
    routes, k, m = s.routes, as_int(s.routes.vehicle[a]), as_int(s.routes.vehicle[b])
    joins, other = (b, as_int(routes.next[b])) if turn else (as_int(routes.next[b]), b)
    added = leg(p, a, joins) + leg(p, other, routes.next[a]) - routes.leg[a] - routes.leg[b]
    if added > allowance + p.service or min(a, joins) > p.tasks or min(other, routes.next[a]) > p.tasks:
        return math.inf
    if c.long_leg < math.inf:  # walking long routes is slow, so their new lengths are first estimated
        rest = s.along[b] if turn else s.finish[m] - s.wait[m] - s.along[b] - routes.leg[b]
        own = s.along[a] + leg(p, a, joins) + rest + s.wait[k]
        after = cost(c, own) + cost(c, s.finish[k] + s.finish[m] + added - own)
        if after - cost(c, s.finish[k]) - cost(c, s.finish[m]) > 2 * allowance:
            return math.inf
    if turn:
        turn_round(p, routes, m)
        b = as_int(routes.prev[b])
    swap_tails(p, routes, a, b)
    measure(p, s, k)
    measure(p, s, m)
    found = settle(p, s, c, limit)
    if found == math.inf:
        swap_tails(p, routes, a, b)
        if turn:
            turn_round(p, routes, m)
        measure(p, s, k)
        measure(p, s, m)
    return found


@inner
def _two_opt(p: Problem, s: Routing, c: Climate, a: int, b: int, limit: float) -> float:
    routes, k = s.routes, as_int(s.routes.vehicle[a])
    if a == b or routes.next[a] == b or routes.next[b] == a:
        return math.inf
    added = leg(p, a, b) + leg(p, routes.next[a], routes.next[b]) - routes.leg[a] - routes.leg[b]
    s.finish[k] += added
    if hopeful_energy(p, s, c) <= limit:
        node = a
        while node != b and node != tail(p, k):
            node = as_int(routes.next[node])
        first, last = (as_int(routes.next[a]), b) if node == b else (as_int(routes.next[b]), a)
        reverse(p, routes, first, last)
        found = settle(p, s, c, limit)
        if found < math.inf:
            measure(p, s, k)
            return found
        reverse(p, routes, last, first)
    s.finish[k] -= added
    return math.inf
