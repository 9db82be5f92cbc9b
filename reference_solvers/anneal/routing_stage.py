"""Runs routing from hot to cold. The kernel is called in bursts, between which the parameters change."""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.k_opt import new_chain
from stcvrp.reference_solvers.anneal.new_routes import no_new_routes
from stcvrp.reference_solvers.anneal.preparation import BINS_A_REACH
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, copy_of, linked_routes, lists_of, measure_legs
from stcvrp.reference_solvers.anneal.routing import Routing, RoutingParameters, anneal_routes
from stcvrp.reference_solvers.anneal.routing_state import SIMULATION, RoutingState
from stcvrp.reference_solvers.anneal.ruin import RuinParameters, new_removal
from stcvrp.reference_solvers.anneal.traffic import Traffic, new_traffic
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling, blend
from stcvrp.reference_solvers.core.simulation import new_simulation
from stcvrp.schemas.array_types import Floats


class Waits(Enum):
    IGNORED = auto()
    #: Each task is allowed its recent waits under EDSSC, and moves pay for congestion.
    ESTIMATED = auto()
    #: Each promising move is timed by EDSSC.
    SIMULATED = auto()


class RoutingSettings(NamedTuple):
    """How the fields of `RoutingParameters` and `RuinParameters` change along a stage. `Prepared` has the units."""

    temperature: Cooling  # in hops
    softness: Cooling  # in steps
    total_time: Cooling
    ruin: tuple[float, float, float]
    k_opt: float


_FEW_TASKS = RoutingSettings(Cooling(3.0, 0.14), Cooling(0.6, 0.02), Cooling(0.12, 0.02), (3, 5, 16), 0.07)
_MANY_TASKS = RoutingSettings(Cooling(2.2, 0.024), Cooling(7.0, 0.04), Cooling(0.03, 0.03), (5, 10, 26), 0.07)
_FEW_AND_MANY = (100, 500)  # tasks: the range over which the settings change from the first to the second
_CONGESTED = RoutingSettings(Cooling(1.0, 0.04), Cooling(6.5, 0.35), Cooling(0.05, 0.05), (5, 10, 26), 0.85)
_CLEAR_AND_CONGESTED = (0.003, 0.03)  # mean wait of a task, in steps, over which they change to _CONGESTED
_LONG_ROUTE = 50  # tasks in a route, from which more of the work goes to k-opt and to long legs
_LONG_LEG = 2.7  # hops
_LONG_LEG_TEMPERATURE = Cooling(0.08, 0.001)
_CONGESTED_TEMPERATURE = Cooling(0.045, 0.0023)  # of k-opt moves, as a share of a vehicle's total wait
_PRICE = 1.5  # the energy of all congestion, over the sum of all waits. Waits grow faster than congestion does
_BURST = 3_000  # iterations in one call of the kernel at most, unless EDSSC takes longer than that
_MAX_BINS = 200


def route(
    w: Worker, routes: LinkedRoutes, end: float, waits: Waits = Waits.IGNORED, begin: float = 0.0
) -> LinkedRoutes:
    """Anneals routes until the run's position `end`, starting at `begin` on a cooling schedule that runs from 0 to 1.

    Returns the best routes. With estimated waits it returns the last, since their makespans are not comparable.
    """
    p = w.p
    search = new_routing(w, routes, waits)
    s = search.s
    burst = min(w.budget.burst(end), max(_BURST, p.tasks // 2))
    allowed, congestion, offered = np.zeros(p.tasks + 1), 0.0, math.inf
    for done, share in enumerate(w.budget.until(end)):
        if waits is Waits.ESTIMATED:
            _allow_for_waits(w, s.routes, allowed, max(0.2, 1 / (done + 1)))
        how = _parameters(w, begin + (1 - begin) * share, waits, float(allowed.sum()), congestion)
        s.work[0] = 0
        congestion = anneal_routes(search, how, float(w.run.allowed(burst)))
        w.count(s.work[0])
        if waits is not Waits.ESTIMATED and s.best[0] < offered:
            offered = s.best[0]
            w.time(s.best_next)
        state = *s.routes[:4], s.routes.half_stop, s.wait, allowed
        w.meet(waits.name, float(s.finish.max() + s.finish.mean()), state)
    return linked_routes(p, lists_of(p, s.routes.next if waits is Waits.ESTIMATED else s.best_next))


def new_routing(w: Worker, routes: LinkedRoutes, waits: Waits) -> Routing:
    p, nodes = w.p, len(routes.next)
    state = RoutingState(
        p=p,
        routes=copy_of(routes)._replace(half_stop=routes.half_stop.copy()),
        sim=new_simulation(p),
        traffic=_traffic(w, routes) if waits is Waits.ESTIMATED else new_traffic(w.prepared.ramps, 0, 0, 1.0),
        finish=np.zeros(p.vehicles),
        wait=np.zeros(p.vehicles),
        start=np.zeros(nodes),
        position=np.zeros(nodes, np.int32),
        skew=np.zeros(nodes),
        simulated_prev=routes.prev.copy(),
        best_next=routes.next.copy(),
        best=np.full(1, math.inf),
        work=np.zeros(1),
    )
    near = w.prepared.near._replace(long_leg_ends=np.zeros(nodes, np.int32))
    return Routing(state, near, new_removal(p.tasks), new_chain(), no_new_routes(p.tasks), w.rng)


def _traffic(w: Worker, routes: LinkedRoutes) -> Traffic:
    """Empty tracks, whose bins are so short that a vehicle crosses only a small part of the rule's reach in one."""
    p, makespan = w.p, w.time(routes.next)
    blur = w.prepared.reach / BINS_A_REACH
    width = makespan * max(p.vehicles / p.tasks * max(1.0, blur / w.prepared.hop), 1 / _MAX_BINS)
    return new_traffic(w.prepared.blurred_ramps, p.vehicles, int(1.1 * makespan / width) + 2, width)


def _allow_for_waits(w: Worker, routes: LinkedRoutes, allowed: Floats, weight: float) -> None:
    """Moves the wait that is `allowed` at each task towards its `lasting_waits`, and adds that wait to its legs."""
    w.time(routes.next)
    w.count(SIMULATION * w.p.tasks)
    allowed += weight * (w.lasting_waits(routes) - allowed)
    routes.half_stop[: len(allowed)] = (w.p.service_time + allowed) / 2 + w.prepared.lead
    measure_legs(routes)


def _parameters(w: Worker, share: float, waits: Waits, allowed: float, congestion: float) -> RoutingParameters:
    p, hop, step = w.p, w.prepared.hop, w.prepared.step
    settings = blend(_FEW_TASKS, _MANY_TASKS, p.tasks, _FEW_AND_MANY)
    settings = blend(settings, _CONGESTED, allowed / p.tasks / step, _CLEAR_AND_CONGESTED)
    temperature = settings.temperature.at(share) * hop
    length = max(p.tasks / p.vehicles / _LONG_ROUTE, 1.0)
    longest_string, places, balance = settings.ruin
    price = 0.0
    if waits is Waits.ESTIMATED:  # any price has the first burst measure the congestion
        price = _PRICE * allowed / congestion if congestion > 0 and allowed > 0 else 1e-300
    return RoutingParameters(
        temperature=temperature,
        k_opt_temperature=max(temperature, _CONGESTED_TEMPERATURE.at(share) * allowed / p.vehicles),
        long_leg_temperature=_LONG_LEG_TEMPERATURE.at(share),
        # Long routes swap long stretches, which upsets their balance by more.
        softness=settings.softness.at(share) * step * length ** (1.3 * (1 - share)),
        total_time=settings.total_time.at(share),
        price=price,
        simulated=waits is Waits.SIMULATED,
        ruin=RuinParameters(round(longest_string), round(places), balance),
        k_opt=max(settings.k_opt, 0.25 * (1 - 1 / length)),
        focus=0.45 * (1 - 1 / length),
        detour=step / 2,
        long_leg=_LONG_LEG * hop,
    )
