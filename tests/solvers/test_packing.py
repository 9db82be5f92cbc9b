"""Each of packing's moves against an energy that is worked out here, pair by pair."""

import itertools

import numpy as np
import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.anneal.dynamics import Forces, new_dynamics
from stcvrp.reference_solvers.anneal.packing import Mix, Packing, PackingParameters, pack
from stcvrp.reference_solvers.anneal.preparation import prepare
from stcvrp.reference_solvers.anneal.retiming import new_retiming
from stcvrp.reference_solvers.anneal.routes import linked_routes, lists_of
from stcvrp.reference_solvers.anneal.soft_schedule import SoftSchedule
from stcvrp.reference_solvers.anneal.start_index import empty_index
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.core.ramps import ramps_of
from stcvrp.reference_solvers.core.rng import new_rng
from support import RULES, make, random_routes

STILL = Forces(0.0, 0.0, 0.0, 0, 0.0)


def packing(prepared, routes, starts, horizon, leg_price=0.0, seed=0):
    p = prepared.p
    time = np.concatenate([[0.0], starts, [-p.service_time] * p.vehicles, [horizon] * p.vehicles])
    index = empty_index(ramps_of(p), np.zeros(p.tasks + 1), np.tile(starts, 2), horizon)  # no bucket fills up
    s = SoftSchedule(linked_routes(p, routes), time, index, np.full(p.tasks + 1, 1e6), prepared.near, 1e6, leg_price)
    return Packing(s, new_dynamics(p.tasks, p.vehicles), new_retiming(), new_rng(seed))


def sweep(search, mix, forces=STILL, sweeps=1):
    assert pack(search, PackingParameters(1e-7, mix, 1.0, forces, 0.0, 0.0), sweeps)


def energy(p, rule, s):
    routes, total = lists_of(p, s.routes.next), 0.0
    for k, route in enumerate(routes):
        legs = p.service_time + np.hypot(*np.diff(p.xy[[0, *route, 0]], axis=0).T) / p.speed
        total += (np.maximum(legs - np.diff([-p.service_time, *s.time[route], s.time[-1]]), 0) ** 2).sum()
        total += s.leg_price * legs.sum()
        for a, b in itertools.product(route, itertools.chain(*routes[:k])):
            gap = brute_force.gap(rule, brute_force.metres(p.xy[a], p.xy[b]))
            total += max(gap - abs(s.time[a] - s.time[b]), 0) ** 2
    return total


@pytest.mark.parametrize("move", Mix._fields)
@pytest.mark.parametrize("rule", RULES[1:4], ids=range(3))
def test_at_zero_temperature_no_move_raises_the_true_energy(move, rule):
    """So each move's own account of what it changes is right."""
    instance = stcvrp.generate("random", tasks=24, vehicles=4, rule=rule, spacing=12)
    prepared, gains = prepare(problem_of(instance)), []
    for seed in range(8):
        routes, starts = random_routes(instance, seed), np.zeros(25)
        for route in routes:
            starts[route] = np.sort(np.random.RandomState(seed + route[0]).uniform(5, 80, len(route)))
        search = packing(prepared, routes, starts[1:], 90.0, 0.7 * (seed % 2), seed)
        for _ in range(4):
            before = energy(prepared.p, rule, search.s)
            sweep(search, Mix(**{move: 1.0}))
            gains.append(before - energy(prepared.p, rule, search.s))
    assert min(gains) > -0.01
    assert max(gains) > 0


def test_retiming_moves_a_whole_route_past_another_vehicles_starts():
    """Three tasks at one spot, 8 s apart with no slack, start with the other vehicle's. Only all at once can move."""
    prepared = prepare(problem_of(make([(50, 0)] * 6, 2, [(0, 3)])))
    search = packing(prepared, [[1, 2, 3], [4, 5, 6]], [10, 18, 26] * 2, 49.0)
    assert energy(prepared.p, [(0, 3)], search.s) == 27
    sweep(search, Mix(retime=1.0))
    assert energy(prepared.p, [(0, 3)], search.s) == pytest.approx(0, abs=1e-6)


def test_the_dynamics_come_to_rest_where_each_spring_bears_the_pressure():
    """The first leg, a gap of 6 s and the last leg are a chain of 10 + 6 + 18 s. Each is short by half the force."""
    prepared = prepare(problem_of(make([(50, 0)] * 2, 2, [(0, 6)])))
    search = packing(prepared, [[1], [2]], [12, 20], 40.0)
    sweep(search, Mix(), Forces(0.0, 1.0, 0.0, 12, 0.0), sweeps=300)
    assert [*search.s.time[1:3], search.s.time[-1]] == pytest.approx([9.5, 15, 32.5], abs=1e-3)
