"""The checker, both EDSSCs, orders of starts and `Environment` on instances with matrices."""

import pickle
import random

import numpy as np
import pytest

import matrix_brute_force as brute
import stcvrp
from stcvrp import Environment, Evaluator, InputWarning, Instance, Solution
from stcvrp.reference_solvers.core.legalise import left_shifted, legalise
from stcvrp.reference_solvers.core.problem import dense_times, problem_of
from stcvrp.reference_solvers.core.simulation import linked
from stcvrp.verifier import check, edssc
from stcvrp.verifier.tolerance import strict_makespan
from support import CIRCLE, random_instance, random_matrix_instance, random_routes
from yardsticks import as_matrices


def random_order(instance, seed):
    rng, count = random.Random(seed), instance.num_tasks
    assigned = [*range(1, instance.vehicles + 1), *rng.choices(range(1, instance.vehicles + 1), k=count)][:count]
    return rng.sample(range(1, count + 1), count), rng.sample(assigned, count)


def test_the_checker_finds_the_pairs_that_looking_at_all_finds():
    for seed in range(400):
        instance, rng = random_matrix_instance(seed), random.Random(seed)
        routes = random_routes(instance, seed)
        starts = [sorted(float(rng.randint(0, 12)) for _ in route) for route in routes]
        report = check(instance, Solution(routes=routes, start_times=starts))
        found = {v.tasks for v in report.violations if v.kind == "separation"}
        assert found == brute.close_pairs(instance, routes, starts), seed


@pytest.mark.parametrize(
    ("second", "short"), [(10, None), (9.9999995, None), (9, 1), (6.5, 0.5), (6, None), (11, None)]
)
def test_a_one_sided_gap_forbids_only_starting_just_before(second, short):
    gaps = [[0, 0, 0], [0, 0, 0], [0, 4, 0]]
    instance = Instance(name="a", vehicles=2, travel_times=np.zeros((3, 3)), service_times=[1, 2], gaps=gaps)
    report = check(instance, Solution(routes=[[1], [2]], start_times=[[10], [second]]))
    assert [v.amount for v in report.violations] == ([short] if short else [])
    assert report.makespan == max(11, second + 2)
    if report.valid:
        assert strict_makespan(report) == (12 if 9 < second < 10 else report.makespan)


def test_both_edsscs_give_the_same_legal_timetable():
    for seed in range(400):
        instance = random_matrix_instance(seed, 20, 6)
        routes, evaluator = random_routes(instance, seed), Evaluator(instance)
        starts, report = edssc(instance, routes), check(instance, Solution(routes=routes))
        assert (report.valid, brute.close_pairs(instance, routes, starts)) == (True, set()), seed
        assert evaluator.start_times(routes) == starts, seed
        tour = [task for route in routes for task in (*route, 0)]
        assert evaluator.makespan(routes) == evaluator.makespans([tour])[0] == report.makespan
    assert pickle.loads(pickle.dumps(evaluator)).makespan(routes) == report.makespan


def test_an_order_is_timed_as_defined_and_its_timetable_gives_it_again():
    for seed in range(400):
        instance = random_matrix_instance(seed)
        evaluator, (order, assigned) = Evaluator(instance), random_order(instance, seed)
        timetable = evaluator.timetable(order, assigned)
        assert timetable.makespan == brute.makespan_in_order(instance, order, assigned), seed
        assert timetable.makespan == evaluator.order_makespans([order], [assigned])[0]
        assert check(instance, timetable).valid, seed
        assert evaluator.order_makespan(*stcvrp.order_of(timetable, instance)) <= timetable.makespan, seed


def test_a_circle_of_simultaneous_starts_is_legal_and_has_no_order():
    solution = Solution(routes=[[1], [2], [3]], start_times=[[5], [5], [5]])
    assert (check(CIRCLE, solution).valid, brute.optimum(CIRCLE)) == (True, 6)
    with pytest.warns(InputWarning, match="circle"):
        assert stcvrp.order_of(solution, CIRCLE) == ([1, 2, 3], [1, 2, 3])
    shifted = left_shifted(dense_times(problem_of(CIRCLE)), solution.routes, np.array([0, 9.0, 9, 9]))
    assert shifted.tolist() == [0, 5, 5, 5]


def test_legalising_is_legal_and_shifting_delays_no_legal_start():
    for seed in range(200):
        instance = random_matrix_instance(seed)
        p, given = problem_of(instance), Evaluator(instance).timetable(*random_order(instance, seed))
        wanted, start = np.zeros((2, p.tasks + 1))
        wanted[np.concatenate(given.routes)] = np.concatenate(given.start_times) + 1
        legalise(p, *linked(p, given.routes), wanted, start)
        shifted = left_shifted(p.dense, given.routes, wanted)
        for times in (start, shifted):
            assert check(instance, Solution(routes=given.routes, start_times=[times[r] for r in given.routes])).valid
        assert (shifted <= wanted).all(), seed


def test_episodes_of_any_mix_of_instances_end_as_their_orders_do():
    instances = [make(seed, 7, 3, 7) for seed in range(40) for make in (random_instance, random_matrix_instance)]
    environment, rng, total = Environment(instances), np.random.default_rng(0), 0
    while not environment.done:
        total += environment.step(*((mask * rng.uniform(1, 2, mask.shape)).argmax(1) for mask in environment.masks()))[
            1
        ]
    expected = [brute.makespan_in_order(*row) for row in zip(instances, *environment.orders(), strict=True)]
    assert -total == pytest.approx(expected)
    assert environment.solution(1).makespan == expected[1]
    assert (environment.times().gap[1] == Evaluator(instances[1]).gaps()).all()
    with pytest.raises(stcvrp.InputError, match=r"times\(\)"):
        _ = environment.instances


def test_an_instance_written_as_matrices_gets_the_same_verdicts():
    def verdict(instance, solution):
        report = check(instance, solution)
        return report.vehicles, [(v.kind, v.tasks, v.vehicles, v.amount) for v in report.violations]

    for seed in range(200):
        usual, rng = random_instance(seed), random.Random(seed)
        dense, routes, order = as_matrices(usual), random_routes(usual, seed), random_order(usual, seed)
        shaken = [[start + rng.choice([0, 0, -1e-7, -2, 3]) for start in times] for times in edssc(usual, routes)]
        for solution in (Solution(routes=routes), Solution(routes=routes, start_times=shaken)):
            (times, faults), (same_times, same_faults) = verdict(usual, solution), verdict(dense, solution)
            assert (times, sorted(faults)) == (same_times, sorted(same_faults)), seed
        assert Evaluator(usual).order_makespan(*order) == Evaluator(dense).order_makespan(*order)
        assert all(map(np.array_equal, dense_times(problem_of(usual)), problem_of(dense).dense))


def test_gymnasium_observes_the_matrices():
    from stcvrp.learn import GymEnvironment

    instances = [random_instance(0, 5, 3, 5), random_matrix_instance(0, 5, 3, 5)]
    environment = GymEnvironment(instances)
    for index, instance in enumerate(instances):
        seen, _ = environment.reset(options={"index": index})
        assert environment.observation_space.contains(seen)
        assert (seen["gaps"] == Evaluator(instance).gaps()).all()
