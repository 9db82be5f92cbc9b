"""Routing's state, and the energy by which its moves are accepted.

The energy is the sum of the vehicles' finish times, plus a weight times their squared overruns of a horizon.
The bare maximum is too flat to search, and this tends to it as the weight grows. Finish times either ignore
the rule or come from the simulation, which runs only for a move that would be accepted if nobody waited.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.kernel import Floats, Ints, inline, inner
from ..core.problem import Problem
from ..core.simulation import Simulation, new_simulation, simulate
from .routes import Routes, head, tail
from .ruin import Removal


class Routing(NamedTuple):
    routes: Routes
    near: Ints
    sim: Simulation
    move: Removal
    #: By vehicle: its finish time with its waits, and those waits. They stay as given unless simulated.
    finish: Floats
    wait: Floats
    #: By node: roughly how far along its route it is, in seconds, and what came before it when last simulated.
    along: Floats
    timed_prev: Ints
    #: The best solution seen: its `next` links, its holds, and its makespan in one cell.
    best_next: Ints
    best_hold: Floats
    best: Floats
    #: In one cell: how many simulations have run.
    simulations: Floats


class Climate(NamedTuple):
    temperature: float
    horizon: float
    weight: float
    #: Whether to simulate waits.
    timed: bool
    #: Whether to copy every new best solution, which takes time linear in tasks.
    keep_best: bool
    longest_string: int
    places: int
    eagerness: float
    #: On long routes, most moves start at a leg longer than this, and rewiring runs `heat` times hotter.
    long_leg: float
    heat: float


def new_routing(p: Problem, routes: Routes, near: Ints) -> Routing:
    move = Removal(*(np.zeros(p.tasks, np.int32) for _ in range(3)))
    finish, wait, along = np.zeros(p.vehicles), np.zeros(p.vehicles), np.zeros(len(p.xy))
    best = routes.next.copy(), np.zeros(p.tasks + 1), np.full(1, math.inf)
    return Routing(routes, near, new_simulation(p), move, finish, wait, along, routes.prev.copy(), *best, np.zeros(1))


@inner
def measure(p: Problem, s: Routing, k: int) -> None:
    """Walks a route, to set its finish time and how far along it each node is."""
    node, length = head(p, k), -p.service
    while node != tail(p, k):
        s.along[node] = length
        length += s.routes.leg[node]
        node = s.routes.next[node]
    s.finish[k] = length + s.wait[k]


@inline
def cost(c: Climate, finish: float) -> float:
    over = max(finish - c.horizon, 0.0)
    return finish + c.weight * over * over


@inline
def hopeful_energy(p: Problem, s: Routing, c: Climate) -> float:
    """The energy, or if waits are simulated, the least that it can be."""
    energy = 0.0
    for k in range(p.vehicles):
        energy += cost(c, s.finish[k] - c.timed * s.wait[k])
    return energy


@inner
def settle(p: Problem, s: Routing, c: Climate, limit: float) -> float:
    """Accepts the routes as they stand and returns their energy, or returns infinity if it is over `limit`."""
    energy = hopeful_energy(p, s, c)
    if energy > limit:
        return math.inf
    if c.timed:
        simulate(p, s.sim, s.routes.next[p.tasks + 1 :], s.routes.next, p.max_gap)
        s.simulations[0] += 1
        energy = 0.0
        for k in range(p.vehicles):
            energy += cost(c, s.sim.finish[k])
        if energy > limit:
            return math.inf
        for k in range(p.vehicles):
            s.wait[k] += s.sim.finish[k] - s.finish[k]
            s.finish[k] = s.sim.finish[k]
        for node in range(len(s.timed_prev)):
            s.timed_prev[node] = s.routes.prev[node]
    if c.keep_best:
        _keep_if_best(p, s)
    return energy


@inner
def _keep_if_best(p: Problem, s: Routing) -> None:
    makespan = 0.0
    for k in range(p.vehicles):
        makespan = max(makespan, s.finish[k])
    if makespan < s.best[0] - 1e-9:
        s.best[0] = makespan
        for node in range(len(s.best_next)):
            s.best_next[node] = s.routes.next[node]
        for task in range(len(s.best_hold)):
            s.best_hold[task] = s.sim.hold[task]
