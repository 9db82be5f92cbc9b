"""The annealer and `retime` on instances with matrices."""

import random

import numpy as np
import pytest

import matrix_brute_force as brute
import stcvrp
import yardsticks
from stcvrp.reference_solvers.anneal import ordering_stage
from stcvrp.reference_solvers.anneal.annealer import anneal_times
from stcvrp.reference_solvers.anneal.dispatching import dispatch
from stcvrp.reference_solvers.anneal.neighbours import nearest_in
from stcvrp.reference_solvers.anneal.order_window import window_of
from stcvrp.reference_solvers.anneal.ordering import OrderingParameters, Scratch, anneal_window
from stcvrp.reference_solvers.anneal.preparation import prepare
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.run import Run
from support import random_matrix_instance, random_routes


def skewed(seed, tasks, vehicles):
    """Asymmetric travel that breaks the triangle inequality, unequal services, and gaps of which many are one-sided."""
    rng, shape = np.random.RandomState(seed), (tasks + 1, tasks + 1)
    travel, gaps = rng.uniform(1, 20, shape), rng.uniform(0, 15, shape) * (rng.random(shape) < 0.4)
    gaps[0] = gaps[:, 0] = 0
    off_diagonal = 1 - np.eye(tasks + 1)
    times = {"travel_times": travel * off_diagonal, "gaps": gaps * off_diagonal}
    return stcvrp.Instance(name="skewed", vehicles=vehicles, service_times=rng.uniform(0, 10, tasks), **times)


def test_it_finds_the_optimum():
    for seed in range(40):
        instance = random_matrix_instance(seed, max_tasks=5, max_vehicles=3)
        assert stcvrp.solve(instance, iterations=10_000).makespan == pytest.approx(brute.optimum(instance)), seed


def test_larger_instances_get_legal_timetables_that_are_no_worse_than_their_start():
    for seed in range(15):
        instance = random_matrix_instance(seed, max_tasks=60, max_vehicles=20, min_tasks=20)
        first = stcvrp.Solution(routes=random_routes(instance, seed))
        found = stcvrp.solve(instance, iterations=5_000, initial=first if seed % 2 else None)
        assert not brute.close_pairs(instance, found.solution.routes, found.solution.start_times), seed
        assert found.makespan <= stcvrp.verify(first, instance).makespan


def test_a_short_retiming_nearly_always_finds_the_best_timetable_of_given_routes():
    excesses = []
    for seed in range(20):
        instance = random_matrix_instance(seed, max_tasks=7, max_vehicles=3)
        routes = random_routes(instance, seed)
        run = Run()
        run.offer(stcvrp.verify(routes, instance).makespan, lambda routes=routes: (routes, None))
        anneal_times(instance, run, iterations_a_task=1_000)
        assert run.best()[0] == routes
        excesses.append(round(run.makespan - brute.best_timing(instance, routes), 6))
    assert min(excesses) == 0
    assert excesses.count(0) >= 18


@pytest.mark.parametrize("seed", range(12))
def test_a_window_knows_the_whole_solutions_makespan(seed):
    instance, rng = skewed(seed, 36, 3), random.Random(seed)
    w = Worker(prepare(problem_of(instance)), Run())
    order, before = ordering_stage._timed(w, np.array(rng.sample(range(1, 37), 36)), np.arange(36) % 3)
    first, size = [0, 5, 9, 18][seed % 4], 18
    current, trial, best = (ordering_stage._part(w, order, first, size) for _ in range(3))
    scratch, how = (
        Scratch(np.zeros(size), np.zeros(3, np.int32), np.zeros(3)),
        OrderingParameters(1.0, 0.1, 50.0, False),
    )
    window = window_of(w.prepared, order, first, first + size)
    least = anneal_window(window, current, trial, best, scratch, w.rng, how, 10**5)
    whole = ordering_stage._with_part(w, order, first, best)[0]
    plain = brute.makespan_in_order(instance, w.prepared.number[whole.task].tolist(), whole.vehicle.tolist())
    assert least == pytest.approx(plain, abs=1e-5)
    assert least < before


def test_it_drives_a_one_way_ring_the_right_way_round():
    """The ring's legs take 1 s forwards and 3 s backwards. The way to one node takes no time from any other."""
    rng, nodes = np.random.RandomState(0), 61
    ring, travel = rng.permutation(nodes), rng.uniform(2, 9, (nodes, nodes))
    travel[ring, np.roll(ring, -1)], travel[np.roll(ring, -1), ring] = 1, 3
    travel[:, ring[7]] = 0
    np.fill_diagonal(travel, 0)
    instance = stcvrp.Instance(name="ring", vehicles=1, travel_times=travel, service_time=0, separation=[])
    assert stcvrp.solve(instance, iterations=50_000).makespan == nodes - 1


def test_an_instance_as_matrices_is_solved_about_as_well_as_in_its_usual_form():
    instance = stcvrp.generate("grid", tasks=150, vehicles=8, max_distance=400, seed=1)
    usual, given = (
        stcvrp.solve(own, iterations=100_000).makespan for own in (instance, yardsticks.as_matrices(instance))
    )
    assert given < 1.04 * usual


@pytest.mark.parametrize("file", ["tai_4x4_1.txt", "tai_4x4_2.txt", "br17.atsp", "ftv33.atsp"])
def test_it_finds_published_optima(shared, file):
    build = yardsticks.open_shop if file in yardsticks.OPEN_SHOPS else yardsticks.tour
    found = stcvrp.solve(build(shared / "sources" / file), iterations=100_000)
    assert found.makespan == pytest.approx((yardsticks.OPEN_SHOPS | yardsticks.TSPLIB)[file])


def test_dispatching_leaves_no_machine_idle_in_a_shop_whose_times_form_a_latin_square(tmp_path):
    times = [17, 40, 8, 61, 29]
    np.savetxt(tmp_path / "latin.txt", [np.roll(times, job) for job in range(5)], header="5 5")
    instance = yardsticks.open_shop(tmp_path / "latin.txt")
    w = Worker(prepare(problem_of(instance)), Run(iteration_limit=20_000))
    w.run.offer(1e9, lambda: (np.arange(1, 26).reshape(5, 5).tolist(), None))
    assert sum(times) <= dispatch(w, 0.0) < 2 * sum(times)  # with no time, it follows the plain rule once
    assert dispatch(w, 1.0) == sum(times)
    routes, starts = w.run.best()
    assert stcvrp.verify({"routes": routes, "start_times": starts}, instance).makespan == sum(times)


def test_tied_neighbours_differ_from_task_to_task():
    assert nearest_in(np.zeros((4, 4)), 2).tolist() == [[1, 2], [2, 3], [3, 0], [0, 1]]
