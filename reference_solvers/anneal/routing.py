"""Annealing over routes, for when travel matters more than waiting.

The energy is the sum of the vehicles' finish times, plus `weight` times their squared overruns of a horizon.
The bare maximum is too flat to search, and this tends to it as the weight grows. Finish times either ignore
the rule or come from the simulation, which runs only for a move that would be accepted if it caused no wait.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.kernel import Floats, Ints, hot, inline, inner
from ..core.problem import Problem
from ..core.rng import Rng, below, uniform
from ..core.simulation import Simulation, new_simulation, simulate
from .routes import Routes, head, leg, reverse, swap_tails, tail
from .ruin import Removal, insert, order_queue, restore, ruin
from .tuning import EAGERNESS, EAGERNESS_RANGE, HOLD_MOVES, MAX_STRING, MAX_STRINGS, ROUTE_MOVES


class Routing(NamedTuple):
    routes: Routes
    near: Ints
    sim: Simulation
    move: Removal
    #: By vehicle: its finish time with the waits of the last accepted move, and those waits.
    finish: Floats
    wait: Floats
    #: The best solution that `improve` has seen: its `next` links, its holds, and its makespan in one cell.
    best_next: Ints
    best_hold: Floats
    best: Floats


class Climate(NamedTuple):
    temperature: float
    horizon: float
    weight: float
    #: Whether to simulate waits.
    timed: bool
    #: Whether to copy every new best solution, which takes time linear in tasks.
    keep_best: bool


def new_routing(p: Problem, routes: Routes, near: Ints) -> Routing:
    move = Removal(*(np.zeros(MAX_STRINGS * MAX_STRING, np.int32) for _ in range(3)), routes.prev.copy())
    by_vehicle = np.zeros(p.vehicles), np.zeros(p.vehicles)
    best = routes.next.copy(), np.zeros(p.tasks + 1), np.full(1, math.inf)
    return Routing(routes, near, new_simulation(p), move, *by_vehicle, *best)


@hot
def improve(p: Problem, s: Routing, rng: Rng, c: Climate, moves: int) -> int:
    """Makes `moves` attempts. Returns how many of them were simulated."""
    for k in range(p.vehicles):
        s.finish[k], s.wait[k] = _length(p, s.routes, k), 0.0
    energy, simulated = _settle(p, s, c, math.inf), 0
    task = 1 + below(rng, p.tasks)
    # These moves walk whole routes, so they are tried less often on long ones.
    route_moves = ROUTE_MOVES * min(1.0, 100 * p.vehicles / p.tasks)
    for _ in range(moves):
        task = task + 1 if task < p.tasks else 1
        limit = energy - c.temperature * math.log(1 - uniform(rng))
        draw = uniform(rng)
        s.sim.done[0] = 0
        if draw < route_moves:
            found = _rewire(p, s, rng, c, task, limit)
        elif c.timed and draw > 1 - HOLD_MOVES * min(1.0, 25 / p.tasks):
            found = _change_hold(p, s, rng, c, task, limit)
        else:
            found = _ruin_and_recreate(p, s, rng, c, task, limit)
        simulated += s.sim.done[0] > 0
        if found < math.inf:
            energy = found
    return simulated


@inner
def _length(p: Problem, routes: Routes, k: int) -> float:
    node, length = head(p, k), -p.service
    while node != tail(p, k):
        length += routes.leg[node]
        node = routes.next[node]
    return length


@inline
def _cost(c: Climate, finish: float) -> float:
    over = max(finish - c.horizon, 0.0)
    return finish + c.weight * over * over


@inline
def _hopeful_energy(p: Problem, s: Routing, c: Climate) -> float:
    energy = 0.0
    for k in range(p.vehicles):
        energy += _cost(c, s.finish[k] - s.wait[k])
    return energy


@inner
def _settle(p: Problem, s: Routing, c: Climate, limit: float) -> float:
    """Accepts the routes as they stand and returns their energy, or returns infinity if it is over `limit`."""
    energy = _hopeful_energy(p, s, c)
    if energy > limit:
        return math.inf
    if c.timed:
        simulate(p, s.sim, s.routes.next[p.tasks + 1 :], s.routes.next, p.max_gap)
        energy = 0.0
        for k in range(p.vehicles):
            energy += _cost(c, s.sim.finish[k])
        if energy > limit:
            return math.inf
        for k in range(p.vehicles):
            s.wait[k] += s.sim.finish[k] - s.finish[k]
            s.finish[k] = s.sim.finish[k]
        for node in range(len(s.routes.prev)):
            s.move.settled_prev[node] = s.routes.prev[node]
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


@inner
def _ruin_and_recreate(p: Problem, s: Routing, rng: Rng, c: Climate, seed: int, limit: float) -> float:
    count = ruin(p, s.routes, s.finish, s.near, rng, s.move, seed)
    order_queue(p, rng, s.move, count)
    # A random eagerness to balance: at one extreme routes stay compact, and at the other short ones grow.
    weight = c.weight * EAGERNESS * EAGERNESS_RANGE ** -uniform(rng)
    for i in range(count):
        insert(p, s.routes, s.finish, s.near, rng, s.move.queue[i], c.horizon, weight)
    changed = False
    found = math.inf
    if c.timed:
        for i in range(count):
            task = s.move.removed[i]
            after = s.routes.next[task]
            changed |= s.routes.prev[task] != s.move.settled_prev[task] or s.move.settled_prev[after] != task
    if changed or not c.timed:
        found = _settle(p, s, c, limit)
    if found == math.inf:
        restore(p, s.routes, s.finish, s.move, count)
    return found


@inner
def _change_hold(p: Problem, s: Routing, rng: Rng, c: Climate, task: int, limit: float) -> float:
    """Lets a task book later than it arrives, so that another vehicle goes first, or takes that back."""
    old = s.sim.hold[task]
    s.sim.hold[task] = 0.0 if old > 0 and uniform(rng) < 0.8 else uniform(rng) * p.max_gap
    found = _settle(p, s, c, limit)
    if found == math.inf:
        s.sim.hold[task] = old
    return found


@inner
def _rewire(p: Problem, s: Routing, rng: Rng, c: Climate, a: int, limit: float) -> float:
    """Joins `a` to a neighbour or the depot: by 2-opt within a route, or by a swap of two routes' tails."""
    routes, k = s.routes, s.routes.vehicle[a]
    b = np.int64(s.near[a, int(uniform(rng) ** 2 * s.near.shape[1])])
    if uniform(rng) < 0.1:
        b = head(p, below(rng, p.vehicles)) + p.vehicles * below(rng, 2)
    if uniform(rng) < 0.02:
        a, b = head(p, k), np.int64(routes.prev[tail(p, k)])  # turns the whole route round
    elif b >= tail(p, 0) or (b <= p.tasks and uniform(rng) < 0.5):
        a, b = routes.prev[a], routes.prev[b]
    m = routes.vehicle[b]
    if k == m:
        return _two_opt(p, s, c, a, b, limit)
    turn = uniform(rng) < 0.5 and b <= p.tasks
    if turn:  # the second route is driven backwards, so that a is joined to b itself
        joined = leg(p, a, b) + leg(p, routes.next[a], routes.next[b]) - routes.leg[b]
    else:
        b = routes.prev[b] if b <= p.tasks else b
        joined = leg(p, a, routes.next[b]) + leg(p, b, routes.next[a]) - routes.leg[b]
    if joined - routes.leg[a] > 12 * c.temperature + p.service:
        return math.inf
    if turn:
        b = routes.next[b] if routes.next[b] <= p.tasks else head(p, m)
        reverse(p, routes, routes.next[head(p, m)], routes.prev[tail(p, m)])
    found = _swap_tails(p, s, c, a, b, limit)
    if turn and found == math.inf:
        reverse(p, routes, routes.next[head(p, m)], routes.prev[tail(p, m)])
    return found


@inner
def _swap_tails(p: Problem, s: Routing, c: Climate, a: int, b: int, limit: float) -> float:
    routes, k, m = s.routes, s.routes.vehicle[a], s.routes.vehicle[b]
    if (a > p.tasks and routes.next[b] > p.tasks) or (b > p.tasks and routes.next[a] > p.tasks):
        return math.inf
    old = s.finish[k], s.finish[m]
    swap_tails(p, routes, a, b)
    s.finish[k], s.finish[m] = _length(p, routes, k) + s.wait[k], _length(p, routes, m) + s.wait[m]
    found = _settle(p, s, c, limit)
    if found == math.inf:
        swap_tails(p, routes, a, b)
        s.finish[k], s.finish[m] = old
    return found


@inner
def _two_opt(p: Problem, s: Routing, c: Climate, a: int, b: int, limit: float) -> float:
    routes, k = s.routes, s.routes.vehicle[a]
    added = leg(p, a, b) + leg(p, routes.next[a], routes.next[b]) - routes.leg[a] - routes.leg[b]
    s.finish[k] += added
    found = math.inf
    if a != b and _hopeful_energy(p, s, c) <= limit:
        node = np.int64(a)
        while node != b and node != tail(p, k):
            node = routes.next[node]
        first, last = (routes.next[a], np.int64(b)) if node == b else (routes.next[b], np.int64(a))
        reverse(p, routes, first, last)
        found = _settle(p, s, c, limit)
        if found == math.inf:
            reverse(p, routes, last, first)
    if found == math.inf:
        s.finish[k] -= added
    return found
