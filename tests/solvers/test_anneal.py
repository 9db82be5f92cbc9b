import math

import pytest

import stcvrp
from support import MANY_STEPS, RULES, TINY_OPTIMA, make, random_instance, random_routes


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


def test_a_weak_rule_costs_a_large_instance_little():
    instance = stcvrp.generate("random", tasks=1600, vehicles=16, max_distance=300, seed=5)
    free, ruled = (stcvrp.solve(case, iterations=400_000) for case in (stcvrp.derive(instance, rule="none"), instance))
    assert ruled.makespan < 1.015 * free.makespan


def test_an_idle_vehicle_is_sent_out_where_that_shortens_the_makespan():
    """Five far tasks, each with a round trip of 2,000 s, and a crowd at the depot that one vehicle could rest on."""
    far = [(1000 * math.cos(angle / 20), 1000 * math.sin(angle / 20)) for angle in range(5)]
    instance = make([*far, *((i % 5, i // 5) for i in range(30))], 6, (), speed=1, service_time=0)
    assert stcvrp.solve(instance, iterations=50_000).makespan == pytest.approx(2000, abs=1e-6)


@pytest.mark.parametrize("tasks", [40, 400, 1600])
def test_workers_that_meet_give_the_same_result_every_time(tasks):
    instance = stcvrp.generate("grid", tasks=tasks, vehicles=8, max_distance=500, seed=3)
    first, again = (stcvrp.solve(instance, iterations=30_000, workers=3) for _ in range(2))
    assert first.solution.start_times == again.solution.start_times


def test_retiming_with_no_sweep_and_no_rule_leaves_only_the_driving():
    instance = make([(3, 4), (6, 8), (0, 7)], 2, (), speed=1, service_time=0)
    assert stcvrp.retime([[1, 2], [3]], instance, time_limit=1).makespan == pytest.approx(20)


def test_retiming_begins_from_the_order_of_starts_that_are_not_legal():
    record = stcvrp.best_solution("C247_8k_step")
    hurried = [[0.99 * start for start in times] for times in record.task_start_times()]
    given = stcvrp.Solution(instance=record.instance, routes=record.routes, start_times=hurried)
    assert not stcvrp.verify(given).valid
    (_, by_edssc), (_, by_order), *_ = stcvrp.retime(given, time_limit=2).history
    assert by_order <= record.makespan + 1e-6 < by_edssc
