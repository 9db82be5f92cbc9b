"""Finds prizes for the covering bound on hundreds of tasks, by smoothed subgradient ascent over walks.

Each round finds the best walk through each task under the current prizes, and mixes those walks into K vehicles' worth.
A task that the mix visits more than once loses prize, and a task that it visits less than once gains prize.
"""

import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, home_times
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.walks import (
    MAX_CELLS,
    Walks,
    all_arcs,
    best_through,
    closed_prizes,
    count_visits,
    fill,
    new_walks,
)
from stcvrp.reference_solvers.core.problem import Problem, matrices
from stcvrp.schemas.array_types import Floats, Ints

_ROUTE_PRIZE = 2**20  # prizes are scaled so that a K-th of their sum is this
#: Ticks per service time: in the first half of the ascent, in the second half, and in the certificate.
_TICKS, _LATE_TICKS, _FINAL_TICKS = 24, 48, 96
_ROUNDS = 600
_MARGIN = 1.08  # the table's length in time, as a multiple of the current horizon
_FULL_EVERY = 30  # only one round in so many uses all arcs, and only such a round gives a valid bound
#: The other rounds use _ARCS arcs into each task: the _NEAR shortest, and then those that walks have used most.
_NEAR, _ARCS = 12, 32
#: The step size, as a relative change of a prize, in the first round and in the last. It falls geometrically.
_STEPS = 0.03, 0.0004
#: The temperature of the soft maximum that mixes the walks, as a share of _ROUTE_PRIZE, in the first round and in the
#: last. A walk that collects this much less than the best one has 1/e of its weight.
_SOFTNESS = 0.03, 0.001


def earliest_share(p: Problem, walks: Walks, prize: Floats) -> float:
    """The least seconds in which a walk collects a K-th of all the prize, or the table's length if no walk does."""
    fill(walks, prize, all_arcs(p))
    return _share_tick(p, walks, prize) * walks.tick


def _share_tick(p: Problem, walks: Walks, prize: Floats) -> int:
    enough = closed_prizes(walks) * p.vehicles >= prize.sum()
    return int(enough.argmax()) if enough.any() else len(enough)


def ascend(p: Problem, clock: Clock) -> Certificate | None:
    """The certificate with the best prizes of any round over all arcs. None if no such round could be finished."""
    with clock.run.compiling():
        _warm_up(p)
    home, tick = home_times(p), p.service_time / _TICKS
    legs = p.service_time + np.sort(matrices(p)[0][1:, 1:], axis=1)[:, 1:3].mean(axis=1)
    shortest = 2 * float(home.max()) + 2 * p.service_time
    horizon = max(float(1.1 * legs.sum() / p.vehicles + home.mean()), 1.1 * shortest)
    weights = np.concatenate([[0.0], legs / (horizon - home)])
    used, direction = np.zeros((p.tasks + 1, p.tasks + 1)), np.zeros(p.tasks + 1)
    every = arcs = all_arcs(p)
    best, best_prize, walks, full_round = 0.0, None, None, 0.0
    began, allowed = clock.run.elapsed(), max(clock.run.remaining(), 1e-9)
    for done in range(_ROUNDS + 1):
        # When time is short, the step size falls with the clock and the check gets coarser ticks.
        # With enough time neither happens, so the result is repeatable.
        check = max(1.2 * full_round, min(_FINAL_TICKS * tick / p.service_time * full_round, allowed / 4))
        last = not clock.allows(check + 1.5 * full_round)
        if last and not clock.allows(2.2 * full_round):
            break
        full = last or done % _FULL_EVERY == 0
        if done == _ROUNDS // 2 and clock.allows(check + 10 * full_round):
            tick = min(tick, max(p.service_time / _LATE_TICKS, _finest_tick(p, 1.1 * horizon)))
        clock.lap()
        if (walks := new_walks(p, tick, _MARGIN * horizon) if full else walks) is None:
            break
        prize = np.floor(weights / weights.sum() * p.vehicles * _ROUTE_PRIZE)
        if not fill(walks, prize, every if full else arcs, clock):
            break
        reached = _share_tick(p, walks, prize) * tick
        if full:
            full_round = clock.lap()
            if reached > best:
                best, best_prize = reached, prize
        if last:
            break
        horizon = max(reached, shortest)
        share = min(1.0, max(done / _ROUNDS, 1.5 * (clock.run.elapsed() - began) / allowed - 0.1))
        used *= 0.97
        softness = _SOFTNESS[0] * (_SOFTNESS[1] / _SOFTNESS[0]) ** share
        excess = _excess(p, walks, every if full else arcs, prize, int(horizon / tick), softness, used)
        direction = 0.8 * direction + 0.2 * np.minimum(excess, 6.0)
        weights = weights * np.exp(-_STEPS[0] * (_STEPS[1] / _STEPS[0]) ** share * direction)
        if full:
            arcs = _likely_arcs(walks, used)
    if best_prize is None:
        return None
    horizon = float(f"{1.03 * best:.6g}")
    finest = max(p.service_time / _FINAL_TICKS, _finest_tick(p, horizon))
    if not clock.allows(check := 1.2 * full_round * tick / finest):
        finest = tick if clock.run.interrupted else finest * check / max(clock.run.remaining(), 1e-9)
    return {"horizon": horizon, "tick": min(tick, finest), "prizes": best_prize[1:].astype(int).tolist()}


def _finest_tick(p: Problem, horizon: float) -> float:
    """The shortest tick, with a margin, at which a table up to this horizon stays within MAX_CELLS."""
    return 1.1 * horizon * (p.tasks + 1) / MAX_CELLS


def _warm_up(p: Problem) -> None:
    tiny = p._replace(tasks=2, service_time=1.0)
    if walks := new_walks(tiny, 1 / _TICKS, 0.0):
        fill(walks, np.zeros(3), all_arcs(tiny))
        _excess(tiny, walks, all_arcs(tiny), np.zeros(3), 1, 1.0, np.zeros((3, 3)))


def _excess(p: Problem, walks: Walks, arcs: Ints, prize: Floats, horizon: int, softness: float, used: Floats) -> Floats:
    """The subgradient: by node, how much more than once it is visited by K vehicles' worth of the best walks.

    `horizon` is in ticks. The walks' arcs are added to `used`.
    """
    value, moment, visits = (np.full(p.tasks + 1, -np.inf), np.zeros(p.tasks + 1, np.int32), np.zeros(p.tasks + 1))
    service = round(p.service_time / walks.tick)
    best_through(walks, prize, horizon, service, value, moment)
    weight = np.exp((value - value.max()) / (softness * _ROUTE_PRIZE))
    weight[weight < 1e-3] = 0
    count_visits(walks, arcs, horizon + service, moment, weight * p.vehicles / weight.sum(), visits, used)
    return visits - 1


def _likely_arcs(walks: Walks, used: Floats) -> Ints:
    """The arcs for the rounds that do not use all, in the form of `all_arcs`."""
    ticks = walks.ticks[:, 1:].astype(float)
    ticks[1:][np.diag_indices(len(ticks) - 1)] = np.inf
    near = ticks <= np.sort(ticks, axis=1)[:, [_NEAR - 1]]
    score = np.where(near, np.inf, (used + used.T)[:, 1:] - 1e-12 * ticks)
    return (np.argsort(-score, axis=1, kind="stable")[:, :_ARCS] + 1).astype(np.int32)
