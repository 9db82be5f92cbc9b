"""Annealing over routes: batches of k-opt moves alternate with batches of ruin and recreate."""

import math
from typing import NamedTuple

from stcvrp.reference_solvers.anneal.k_opt import Chain, k_opt
from stcvrp.reference_solvers.anneal.neighbours import Neighbours
from stcvrp.reference_solvers.anneal.new_routes import NewRoutes, copy_route, retrace, reverse_route, try_routes
from stcvrp.reference_solvers.anneal.routes import tail, travel
from stcvrp.reference_solvers.anneal.routing_state import Objective, RoutingState, horizon_for, measure, settle
from stcvrp.reference_solvers.anneal.ruin import Removal, RuinParameters, ruin_and_recreate
from stcvrp.reference_solvers.anneal.traffic import of_track
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.jit import by_reference, hot, inline, inner

_CHAIN = 0.025  # iterations that a k-opt chain counts as
_AT_LONG_LEGS = 0.65  # the share of the chains that begin by cutting a long leg
_REVERSALS = 0.002  # the share of the chains that are replaced by reversing a whole route


class Routing(NamedTuple):
    """A search's state, and its moves' working memory."""

    s: RoutingState
    near: Neighbours
    removal: Removal
    chain: Chain
    new: NewRoutes
    rng: Rng


class RoutingParameters(NamedTuple):
    temperature: float
    #: The temperature of k-opt chains, which is higher where congestion makes their energies large.
    k_opt_temperature: float
    #: A chain runs at this share of its first leg's travel, if that is hotter. So the order of far-apart
    #: clusters anneals while the routes inside them stay cold.
    long_leg_temperature: float
    #: The vehicles' mean overrun of the horizon, in seconds. The less it is, the nearer the energy is to the makespan.
    softness: float
    #: The weight of a second of any vehicle's time, late or not.
    total_time: float
    #: The energy of a unit of congestion.
    price: float
    simulated: bool
    ruin: RuinParameters
    #: The share of the work that goes to k-opt chains.
    k_opt: float
    #: The share of the ruin-and-recreate moves that are centred on a long leg.
    focus: float
    #: The mean of the seconds of travel that a chain may add in the hope of better balance or less congestion.
    detour: float
    #: The seconds of travel over which a leg counts as long.
    long_leg: float


@hot
def anneal_routes(search: Routing, parameters: RoutingParameters, iterations: float) -> float:
    """Does about that many iterations, each move accepted by the Metropolis rule. Returns the congestion."""
    own, how = by_reference(search), by_reference(parameters)
    s = own.s
    end = s.work[0] + iterations
    while True:
        o, congestion = _refresh(own, how)
        batch = min(end - s.work[0], 50 + s.routes.tasks / 4)
        if batch <= 0:
            return congestion
        _chains(own, how, o, s.work[0] + batch * how.k_opt)
        _ruins(own, how, o, s.work[0] + batch * (1 - how.k_opt))


@inline
def _refresh(search: Routing, how: RoutingParameters) -> tuple[Objective, float]:
    """Measures the routes and lists the ends of their long legs. Returns the objective and the congestion."""
    s, ends = search.s, search.near.long_leg_ends
    r = s.routes
    ends[0] = 0
    for node in range(1, len(r.next)):
        if node > r.tasks or max(travel(r, node, r.next[node]), travel(r, node, r.prev[node])) > how.long_leg:
            ends[0] += 1
            ends[ends[0]] = node
    for k in range(r.vehicles):
        measure(s, k)
        if how.price > 0:
            retrace(s, search.new, k)
    congestion = 0.0
    for k in range(r.vehicles if how.price > 0 else 0):
        congestion += of_track(s.traffic, k, k) / 2
    weight = (1 - how.total_time) / 2 / how.softness
    return Objective(horizon_for(s, how.softness), how.total_time, weight, how.price, how.simulated), congestion


@inline
def _exponential(rng: Rng) -> float:
    return -math.log(1 - uniform(rng))


@inline
def _long_leg(search: Routing) -> int:
    """The first node of a random long leg."""
    r, ends = search.s.routes, search.near.long_leg_ends
    node = ends[below(search.rng, ends[0]) + 1]
    arrives = node >= tail(r, 0) or (node <= r.tasks and r.leg[r.prev[node]] > r.leg[node])
    return int(r.prev[node] if arrives else node)


@inner
def _chains(search: Routing, how: RoutingParameters, o: Objective, end: float) -> None:
    s, rng = search.s, search.rng
    r = s.routes
    energy, task = settle(s, o, math.inf), below(rng, r.tasks)
    while s.work[0] < end:
        s.work[0] += _CHAIN
        task = task + 1 if task < r.tasks else 1
        draw = uniform(rng)
        node = _long_leg(search) if draw < _AT_LONG_LEGS else task
        temperature = max(how.k_opt_temperature, how.long_leg_temperature * travel(r, node, r.next[node]))
        limit = energy + temperature * _exponential(rng)
        if draw > 1 - _REVERSALS and (o.price > 0 or o.simulated):
            copy_route(s, search.new, 0, r.vehicle[task])
            added = reverse_route(s, search.new, 0)
            found = try_routes(s, search.new, o, 1, limit, limit - energy - added)
        else:
            detour = how.detour * 2 * uniform(rng)
            found = k_opt(s, search.near, search.chain, search.new, rng, o, node, detour, energy, limit)
        if found < math.inf:
            energy = found


@inner
def _ruins(search: Routing, how: RoutingParameters, o: Objective, end: float) -> None:
    s, rng = search.s, search.rng
    r = s.routes
    energy, task = settle(s, o, math.inf), below(rng, r.tasks)
    while s.work[0] < end:
        s.work[0] += 1
        task = task + 1 if task < r.tasks else 1
        seed = task
        if uniform(rng) < how.focus:
            node = _long_leg(search)
            seed = r.next[node] if node > r.tasks or (r.next[node] <= r.tasks and below(rng, 2) == 0) else node
        limit = energy + how.temperature * _exponential(rng)
        found = ruin_and_recreate(s, search.near, search.removal, rng, o, how.ruin, seed, limit)
        if found < math.inf:
            energy = found
