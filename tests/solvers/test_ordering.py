"""The annealer's search over the order of starts, against brute force."""

import random

import numpy as np
import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.anneal import ordering_stage
from stcvrp.reference_solvers.anneal.order_window import window_of
from stcvrp.reference_solvers.anneal.ordering import OrderingParameters, Scratch, anneal_window
from stcvrp.reference_solvers.anneal.preparation import prepare
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.run import Run
from support import random_instance, random_routes


def ordered(instance, routes, iterations, **options):
    """The checker's report on what ordering alone makes of these routes, and the makespan that the search claims."""
    w = Worker(prepare(problem_of(instance)), Run(iteration_limit=iterations))
    for done in range(1, 5):
        ordering_stage.anneal_order(w, *w.linked((routes, None)), done / 4, Cooling(0.5, 0.01), **options)
    return stcvrp.verify(dict(zip(("routes", "start_times"), w.run.best(), strict=True)), instance), w.run.makespan


@pytest.mark.parametrize("seed", range(30))
def test_it_reaches_the_optimum_from_random_routes(seed):
    instance = random_instance(seed, max_tasks=5)
    report, claimed = ordered(instance, random_routes(instance, seed), 4_000)
    assert report.valid
    assert [report.makespan, claimed] == pytest.approx([brute_force.optimum(instance)] * 2, abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_with_fixed_routes_it_reaches_their_best_timetable(seed):
    instance = random_instance(seed, max_tasks=7)
    report, _ = ordered(instance, routes := random_routes(instance, seed), 4_000, fixed_routes=True)
    assert (report.valid, report.routes) == (True, routes)
    assert report.makespan == pytest.approx(brute_force.best_timing(instance, routes), abs=1e-9)


@pytest.mark.parametrize("seed", range(30))
def test_a_window_knows_the_whole_solutions_makespan(seed):
    instance, rng = stcvrp.generate("random", tasks=36, vehicles=3, max_distance=400, seed=seed), random.Random(seed)
    w = Worker(prepare(problem_of(instance)), Run())
    order, before = ordering_stage._timed(w, np.array(rng.sample(range(1, 37), 36)), np.arange(36) % 3)
    first, size = rng.choice([0, 5, 9, 18]), 18
    current, trial, best = (ordering_stage._part(w, order, first, size) for _ in range(3))
    scratch, how = (
        Scratch(np.zeros(size), np.zeros(3, np.int32), np.zeros(3)),
        OrderingParameters(1.0, 0.1, 50.0, False),
    )
    least = anneal_window(
        window_of(w.prepared, order, first, first + size), current, trial, best, scratch, w.rng, how, 100_000
    )
    whole = ordering_stage._with_part(w, order, first, best)[0]
    tasks = w.prepared.number[whole.task].tolist()
    plain = brute_force.makespan_in_order(instance, tasks, dict(zip(tasks, whole.vehicle.tolist(), strict=True)))
    assert least == pytest.approx(plain, abs=1e-9)
    assert least < before


@pytest.mark.parametrize(
    ("tasks", "seconds", "windows"), [(250, 0.1, False), (500, 10, True), (1_000, 60, False), (1_001, 600, True)]
)
def test_only_a_long_run_takes_a_large_order_whole(tasks, seconds, windows):
    instance = stcvrp.generate("grid", tasks=tasks, vehicles=5, max_distance=150, seed=1)
    assert ordering_stage.in_windows(Worker(prepare(problem_of(instance)), Run(time_limit=seconds))) == windows


@pytest.mark.parametrize("long_run", [0, 15], ids=["whole", "in windows"])
def test_it_improves_a_large_instance_under_a_rule_longer_than_a_sweep(long_run, monkeypatch):
    monkeypatch.setattr(ordering_stage, "_LONG_RUN", long_run)
    instance = stcvrp.generate("grid", tasks=300, vehicles=5, rule="0:30,300:0", seed=1)
    routes = stcvrp.solve(stcvrp.derive(instance, rule="none"), iterations=20_000).solution.routes
    report, claimed = ordered(instance, routes, 40_000)
    assert report.valid
    assert report.makespan == pytest.approx(claimed, abs=1e-9)
    assert report.makespan < stcvrp.verify(routes, instance).makespan
