"""Orders of starts, against the checker, a plain scheduler and the solved suite's optima."""

import math
import pickle
import random

import numpy as np
import pytest

import brute_force
import stcvrp
from near_ties import near_ties
from stcvrp import Evaluator, InputError
from support import make, random_instance

#: Tasks 1 and 2 are 10 s from the depot and 60 m apart, so they need a gap of 4.8 s. Task 3 is 18 s from the depot.
DEMO = make([(30, 40), (-30, 40), (0, 90)])


def random_order(instance, seed):
    rng, count = random.Random(seed), instance.num_tasks
    assigned = [*range(1, instance.vehicles + 1), *(rng.randint(1, instance.vehicles) for _ in range(count))][:count]
    return rng.sample(range(1, count + 1), count), rng.sample(assigned, count)


def test_by_hand():
    leg = math.hypot(30, 50) / 5
    solution = Evaluator(DEMO).timetable([2, 1, 3], [2, 1, 1])
    assert solution.routes == [[1, 3], [2]]
    assert solution.start_times == [pytest.approx([14.8, 22.8 + leg]), [10.0]]
    assert solution.makespan == pytest.approx(22.8 + leg + 8 + 18)
    assert stcvrp.order_of(solution) == ([2, 1, 3], [2, 1, 1])


def test_a_task_that_needs_no_gap_may_start_before_an_earlier_one():
    far_apart = make([(500, 0), (-5, 0)])
    assert Evaluator(far_apart).timetable([1, 2], [1, 2]).start_times == [[100], [1]]


@pytest.mark.parametrize("seed", range(60))
def test_any_order_is_legal_and_as_early_as_the_plain_scheduler_makes_it(seed):
    instance = near_ties(seed) if seed % 3 == 0 else random_instance(seed, max_tasks=30, max_vehicles=8)
    evaluator, (order, assigned) = Evaluator(instance), random_order(instance, seed)
    report = stcvrp.verify(solution := evaluator.timetable(order, assigned), instance)
    assert (report.valid, report.timed_by, report.makespan) == (True, "given", solution.makespan)
    plain = brute_force.makespan_in_order(instance, order, dict(zip(order, assigned, strict=True)))
    assert solution.makespan == pytest.approx(plain, rel=1e-12)
    batch = stcvrp.InstanceBatch.of([instance])
    assert {
        evaluator.order_makespan(order, assigned),
        evaluator.order_makespan(np.array(order, np.uint8), np.array(assigned, float)),
        *evaluator.order_makespans([order], [assigned]),
        *stcvrp.batch_order_makespans(orders=[order], assigned=[assigned], **batch),
    } == {solution.makespan}
    assert evaluator.order_makespan(*stcvrp.order_of(solution)) == solution.makespan
    greedy = stcvrp.verify(solution.routes, instance)
    assert evaluator.order_makespan(*stcvrp.order_of(solution.routes, instance)) <= greedy.makespan + 1e-6


def test_every_optimum_of_the_solved_suite_comes_back_from_its_own_order():
    releases = stcvrp.released("solved")
    for release in releases:
        optimum = stcvrp.best_solution(release.name)
        again = Evaluator(release.name).timetable(*stcvrp.order_of(optimum))
        assert (again.routes, again.makespan) == (optimum.routes, pytest.approx(optimum.makespan, abs=1e-9))
    assert len(releases) == 1_000


@pytest.mark.parametrize(
    ("order", "assigned", "message"),
    [
        ([1, 2], [1, 2], "order: expected one entry for each of 3 tasks, found 2"),
        ([1, 2, 3, 1], [1, 2, 1, 1], "order: expected one entry for each of 3 tasks, found 4"),
        ([], [], "found 0"),
        ([0, 1, 2], [1, 2, 1], r"order\[0\]: expected a task from 1 to 3, found 0"),
        ([1, 2, -3], [1, 2, 1], r"order\[2\]: expected a task"),
        ([1, 2, 3 + 2**32], [1, 2, 1], r"order\[2\]: expected a task"),
        ([1, 2, 3 + 2**64], [1, 2, 1], r"order\[2\]: expected a task"),
        ([1, 2, 2], [1, 2, 1], "order: task 2 is repeated, and 3 is missing"),
        ([1, 2, 3], [0, 1, 1], r"assigned\[0\]: expected a vehicle from 1 to 2, found 0"),
        ([1, 2, 3], [1, 2, 3], r"assigned\[2\]: expected a vehicle from 1 to 2, found 3"),
        ([1, 2, 3], [2, 2, 2], "assigned: vehicle 1 serves no task"),
    ],
)
def test_what_is_no_solution_is_an_error_alone_and_infinite_in_a_batch(order, assigned, message):
    evaluator = Evaluator(DEMO)
    for call in (evaluator.timetable, evaluator.order_makespan):
        with pytest.raises(InputError, match=message):
            call(order, assigned)
    assert evaluator.order_makespans([order], [assigned]).tolist() == [math.inf]


@pytest.mark.parametrize("order", [[True, 2, 3], [1, 2.5, 3], "123", None, {1, 2, 3}, [[1, 2, 3]], np.ones(3, bool)])
def test_what_is_no_list_of_whole_numbers_is_refused(order):
    with pytest.raises(InputError, match=r"^order"):
        Evaluator(DEMO).timetable(order, [1, 2, 1])


def test_batches_take_several_orders_of_each_instance_on_several_threads():
    batch = stcvrp.sample_instances(40, 30)
    orders, assigned = np.array([[random_order(own, seed) for seed in range(20)] for own in batch]).transpose(
        2, 0, 1, 3
    )
    found = stcvrp.batch_order_makespans(orders=orders, assigned=assigned, workers=2, **batch)
    assert found.tolist() == [Evaluator(batch[i]).order_makespans(orders[i], assigned[i]).tolist() for i in range(40)]
    assert np.isfinite(found).all()
    with pytest.raises(InputError, match=r"assigned: expected the shape of orders, \(40, 20, 30\)"):
        stcvrp.batch_order_makespans(orders=orders, assigned=assigned[:, 0], **batch)
    with pytest.raises(InputError, match="orders: for 39 instances"):
        stcvrp.batch_order_makespans(orders=orders, assigned=assigned, **batch[1:])


def test_a_timetable_can_be_written_and_its_evaluator_pickled(tmp_path):
    evaluator = Evaluator("G6_2k_30d")
    first = evaluator.timetable(range(1, 7), [1, 2] * 3)
    second = pickle.loads(pickle.dumps(evaluator)).timetable(range(6, 0, -1), [1, 2] * 3)
    for solution in (first, second):
        stcvrp.write_solution(solution, tmp_path / "s.json")
        assert stcvrp.verify(tmp_path / "s.json").makespan == solution.makespan
    assert (first.routes, second.routes) == ([[1, 3, 5], [2, 4, 6]], [[6, 4, 2], [5, 3, 1]])


def test_a_routes_own_order_stands_where_its_starts_are_equal_or_rounded():
    solution = {"routes": [[3, 1], [2]], "start_times": [[5.0, 4.9999999], [5.0]]}
    assert stcvrp.order_of(solution) == ([3, 1, 2], [1, 1, 2])
