"""Annealing over routes, for when travel matters more than waiting."""

import math

from ..core.kernel import hot, inline, inner
from ..core.problem import Problem
from ..core.rng import Rng, below, uniform
from .rewire import rewire
from .route_energy import Climate, Routing, measure, settle
from .ruin import insert, order_queue, restore, ruin
from .tuning import EAGERNESS_RANGE, FOCUS, HOLD_PRICE, HOLDS, LONG_ROUTE, LOOK_AHEAD, REWIRES, REWIRES_AT_LONG_LEGS


@hot
def improve(p: Problem, s: Routing, rng: Rng, c: Climate, moves: int) -> None:
    """Tries that many moves, each accepted by the Metropolis rule."""
    for k in range(p.vehicles):
        measure(p, s, k)
    energy, task = settle(p, s, c, math.inf), 1 + below(rng, p.tasks)
    # These moves walk whole routes or always simulate, so larger instances try them less often.
    rewires, holds = REWIRES * min(1.0, 2 * LONG_ROUTE * p.vehicles / p.tasks), HOLDS * min(1.0, 25 / p.tasks)
    for _ in range(moves):
        task, draw = _next_task(p, s, rng, c, task), uniform(rng)
        allowance = -c.temperature * math.log(1 - uniform(rng))
        if draw < (REWIRES_AT_LONG_LEGS if _at_long_leg(s, c, task) else rewires):
            found = rewire(p, s, rng, c, task, energy, energy + c.heat * allowance)
        elif c.timed and draw > 1 - holds:
            found = _change_hold(p, s, rng, c, task, energy + allowance)
        else:
            found = _ruin_and_recreate(p, s, rng, c, task, energy + allowance)
        if found < math.inf:
            energy = found


@inline
def _at_long_leg(s: Routing, c: Climate, task: int) -> bool:
    return bool(max(s.routes.leg[task], s.routes.leg[s.routes.prev[task]]) > c.long_leg)


@inline
def _next_task(p: Problem, s: Routing, rng: Rng, c: Climate, task: int) -> int:
    """The next in turn or, on long routes, the next at a long leg if one comes soon."""
    for _ in range(1 + below(rng, FOCUS) if c.long_leg < math.inf else 1):
        task = task + 1 if task < p.tasks else 1
        if _at_long_leg(s, c, task):
            break
    return task


@inner
def _ruin_and_recreate(p: Problem, s: Routing, rng: Rng, c: Climate, seed: int, limit: float) -> float:
    count = ruin(p, s.routes, s.finish, s.near, rng, s.move, seed, c.longest_string)
    order_queue(p, rng, s.move, count)
    # A random eagerness to balance: at one extreme routes stay compact, and at the other short ones grow.
    weight = c.weight * c.eagerness * EAGERNESS_RANGE ** -uniform(rng)
    horizon = c.horizon - uniform(rng) * LOOK_AHEAD * count * p.service
    for i in range(count):
        insert(p, s.routes, s.finish, s.near, rng, s.move.queue[i], horizon, weight, c.places)
    changed = not c.timed  # tasks often go back where they were, which needs no simulation
    for i in range(count if c.timed else 0):
        task = s.move.removed[i]
        changed |= s.timed_prev[task] != s.routes.prev[task] or s.timed_prev[s.routes.next[task]] != task
    found = settle(p, s, c, limit) if changed else math.inf
    if found == math.inf:
        restore(p, s.routes, s.finish, s.move, count)
    return found


@inner
def _change_hold(p: Problem, s: Routing, rng: Rng, c: Climate, task: int, limit: float) -> float:
    """Lets a task book later than it arrives, so that another vehicle goes first, or takes that back."""
    old = s.sim.hold[task]
    s.sim.hold[task] = 0.0 if old > 0 and uniform(rng) < 0.8 else uniform(rng) * p.max_gap
    found = settle(p, s, c, limit - HOLD_PRICE * c.temperature * (int(s.sim.hold[task] > 0) - int(old > 0)))
    if found == math.inf:
        s.sim.hold[task] = old
    return found
