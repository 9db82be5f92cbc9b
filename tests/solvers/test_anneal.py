import numpy as np
import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.anneal import tuning
from stcvrp.reference_solvers.anneal.field import ramps_of
from stcvrp.reference_solvers.anneal.landscape import landscape_of
from stcvrp.reference_solvers.anneal.packing import Weather, pack
from stcvrp.reference_solvers.anneal.routes import lists_of, routes_of
from stcvrp.reference_solvers.anneal.timetable import Timetable
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.core.rng import new_rng
from support import RULES, TINY_OPTIMA, make, random_instance, random_routes

MANY_STEPS = [(10 * (i // 2 + i % 2), 20 - i // 2) for i in range(40)]


@pytest.mark.parametrize("name", TINY_OPTIMA)
def test_it_finds_the_papers_optima(name):
    assert stcvrp.solve(name, iterations=200_000).makespan == pytest.approx(TINY_OPTIMA[name], abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_optimum_under_any_rule(seed):
    instance = random_instance(seed, max_tasks=7)
    optimum = stcvrp.solve(instance, "exact").makespan
    assert stcvrp.solve(instance, iterations=30_000).makespan == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize(("name", "optimum"), [("eil51", 222.73), ("eil76", 280.85)])
def test_it_finds_the_min_max_mtsp_optima(shared, name, optimum):
    options = {"depot_node": 1, "rescale": False, "speed": 1, "service_time": 0, "rule": "none"}
    instance = stcvrp.generate("tsplib", shared / "sources" / f"{name}.tsp", vehicles=2, **options)
    assert stcvrp.solve(instance, iterations=1_000_000).makespan == pytest.approx(optimum, abs=0.005)


@pytest.mark.parametrize("service_time", [0, 8])
@pytest.mark.parametrize("rule", [*RULES, MANY_STEPS], ids=range(7))
@pytest.mark.parametrize("tasks", [250, 1600])
def test_every_plan_gives_a_legal_timetable(tasks, rule, service_time):
    instance = stcvrp.generate("clustered", tasks=tasks, vehicles=9, rule=rule, service_time=service_time)
    found = stcvrp.solve(instance, iterations=20_000)
    assert stcvrp.verify(found.solution, instance).valid
    assert found.history[-1][1] == pytest.approx(found.makespan)
    assert found.makespan < found.history[0][1]


@pytest.mark.parametrize("tasks", [3, 300, 1600])
@pytest.mark.parametrize("service_time", [0, 8])
def test_points_that_all_coincide(tasks, service_time):
    instance = make([(30, 40)] * tasks, 3, service_time=service_time)
    found = stcvrp.solve(instance, iterations=5_000)
    assert found.makespan >= 20 + max(16, service_time * tasks) - 1e-6


@pytest.mark.parametrize(("name", "workers"), [("G50_5k_200d", 1), ("G575_15k_800d", 2), ("L2000_12k_long", 1)])
def test_an_iteration_limit_is_repeatable(name, workers):
    first, again = (stcvrp.solve(name, iterations=40_000, seed=5, workers=workers) for _ in range(2))
    assert first.solution.start_times == again.solution.start_times
    assert first.iterations == 40_000


@pytest.mark.parametrize("name", ["R50_5k_150d", "G575_15k_800d", "L2000_12k_long"])
def test_it_improves_an_initial_solution_and_never_worsens_it(name):
    poor = stcvrp.Solution(routes=random_routes(stcvrp.load(name), 0))
    better = stcvrp.solve(name, iterations=30_000, initial=poor)
    assert better.makespan < stcvrp.verify(poor, name).makespan
    assert stcvrp.solve(name, iterations=1, initial=better.solution).makespan <= better.makespan


def soft_energy(p, rule, s):
    routes, energy = lists_of(p, s.routes.next), 0.0
    for k, route in enumerate(routes):
        nodes = [p.tasks + 1 + k, *route, p.tasks + 1 + p.vehicles + k]
        legs = p.service + np.hypot(*np.diff(p.xy[nodes], axis=0).T) / p.speed
        energy += (np.maximum(legs - np.diff(s.time[nodes]), 0) ** 2).sum()
        for a, b in ((a, b) for a in route for other in routes[:k] for b in other):
            energy += (
                max(brute_force.gap(rule, brute_force.metres(p.xy[a], p.xy[b])) - abs(s.time[a] - s.time[b]), 0) ** 2
            )
    return energy


@pytest.mark.parametrize("move", ["shift", "jump", "slide", "relocate", "swap", "cross", "reorder", "even", "uneven"])
@pytest.mark.parametrize("rule", RULES[1:4], ids=range(3))
def test_at_zero_temperature_no_packing_move_raises_the_true_energy(move, rule):
    """So each move's own account of what it changes is right."""
    instance = stcvrp.generate("random", tasks=24, vehicles=4, rule=rule, spacing=12)
    land = landscape_of(problem_of(instance))
    p, gains = land.p, []
    for seed in range(8):
        routes = random_routes(instance, seed)
        times = np.concatenate([np.zeros(25), [-8.0] * 4, [90.0] * 4])
        for route in routes:
            times[route] = np.sort(np.random.RandomState(seed + route[0]).uniform(5, 80, len(route)))
        s = Timetable(routes_of(p, routes), land.near, times, np.full(25, 1e6))
        for sweep in range(4):
            before, horizon = soft_energy(p, rule, s), times[-1]
            assert pack(
                p, s, ramps_of(p), new_rng(seed, sweep), Weather(1e-6, 0.0, 0.0, 0.0), 1, tuning.Mix(**{move: 1.0})
            )
            times[times >= 0] *= horizon / times[-1]  # takes the stretch back
            gains.append(before - soft_energy(p, rule, s))
    assert min(gains) > -0.01
    assert max(gains) > 0
