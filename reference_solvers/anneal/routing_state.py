"""Routing's state, and the energy by which its moves are accepted.

The makespan itself is too flat to search, since most moves leave it unchanged. So the energy is a small share of all
vehicles' finish times, plus the squares of the seconds by which they overrun a horizon. As the horizon nears the
makespan, that tends to the makespan. It is scaled so that a second of an average vehicle's time adds 1.

Finish times come either from the legs alone or from EDSSC, which runs only for a move that would be accepted if
nobody waited.
"""

import math
from typing import NamedTuple

from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, head, skew, tail
from stcvrp.reference_solvers.anneal.traffic import Traffic
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.simulation import Simulation, simulate_linked
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints

SIMULATION = 0.04  # iterations that one run of EDSSC counts as, for each task


class RoutingState(NamedTuple):
    p: Problem
    routes: LinkedRoutes
    sim: Simulation
    traffic: Traffic
    #: By vehicle: its finish time, and the part of that which the last simulation spent waiting.
    finish: Floats
    wait: Floats
    #: By node, as of its route's last `measure`: its start time and its position in the route.
    start: Floats
    position: Ints
    #: With matrices, likewise: how much longer its route takes up to it than back from it.
    skew: Floats
    #: By node: what came before it when the routes were last simulated.
    simulated_prev: Ints
    #: The best solution seen: its `next` links, and its makespan in one cell.
    best_next: Ints
    best: Floats
    #: In one cell: the iterations that the work so far counts as.
    work: Floats


class Objective(NamedTuple):
    #: The time, in seconds, after which a vehicle is late.
    horizon: float
    #: The weights of a second of any vehicle's time, and of a squared overrun.
    total_time: float
    weight: float
    #: The energy of a unit of congestion, or 0 to ignore it.
    price: float
    #: Whether finish times come from EDSSC.
    simulated: bool


@inner
def measure(s: RoutingState, k: int) -> None:
    """Recomputes the start times and positions along vehicle k's route, and its finish time."""
    r = s.routes
    node, time, position = head(r, k), -s.p.service_time, 0
    while True:
        s.start[node] = time
        s.position[node] = position
        if node == tail(r, k):
            break
        if r.table is not None:
            s.skew[r.next[node]] = s.skew[node] + skew(r, node, r.next[node])
        time += r.leg[node]
        position += 1
        node = r.next[node]
    s.finish[k] = time + s.wait[k]


@inline
def stretch_time(s: RoutingState, first: int, last: int) -> float:
    """Seconds from one node's start to another's on the same route, which is driven backwards if need be."""
    seconds = abs(s.start[last] - s.start[first])
    if s.routes.table is not None and s.position[last] < s.position[first]:
        seconds -= s.skew[first] - s.skew[last]
    return float(seconds)


@inner
def horizon_for(s: RoutingState, softness: float) -> float:
    """The horizon that the vehicles overrun by `softness` seconds on average. One that is home by then counts as 0."""
    horizon, before = -math.inf, len(s.finish) + 1
    while True:
        late, total = 0, 0.0
        for k in range(len(s.finish)):
            if s.finish[k] >= horizon:
                late += 1
                total += s.finish[k]
        if late == 0 or late >= before:
            return horizon
        horizon, before = (total - softness * len(s.finish)) / late, late


@inline
def cost(o: Objective, finish: float) -> float:
    """The energy of one vehicle with this finish time."""
    over = max(finish - o.horizon, 0.0)
    return o.total_time * finish + o.weight * over * over


@inner
def settle(s: RoutingState, o: Objective, limit: float) -> float:
    """Accepts the routes as they stand and returns their energy, or returns infinity if it is over `limit`."""
    energy = 0.0
    for k in range(len(s.finish)):
        energy += cost(o, s.finish[k] - s.wait[k])
    if o.simulated and energy <= limit:
        energy = _simulate(s, o, limit)
    if energy > limit:
        return math.inf
    _keep_if_best(s)
    return energy


@inner
def _simulate(s: RoutingState, o: Objective, limit: float) -> float:
    r = s.routes
    simulate_linked(s.p, s.sim, r.next, head(r, 0), r.next)
    s.work[0] += SIMULATION * r.tasks
    energy = 0.0
    for k in range(r.vehicles):
        energy += cost(o, s.sim.finish[k])
    if energy <= limit:
        for k in range(r.vehicles):
            s.wait[k] += s.sim.finish[k] - s.finish[k]
            s.finish[k] = s.sim.finish[k]
        for node in range(len(r.prev)):
            s.simulated_prev[node] = r.prev[node]
    return energy


@inline
def _keep_if_best(s: RoutingState) -> None:
    for k in range(len(s.finish)):
        if s.finish[k] >= s.best[0]:
            return
    makespan = 0.0
    for k in range(len(s.finish)):
        makespan = max(makespan, s.finish[k])
    s.best[0] = makespan * (1 - 1e-12)
    for node in range(len(s.best_next)):
        s.best_next[node] = s.routes.next[node]
