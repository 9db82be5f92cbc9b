import numpy as np
import pytest

import stcvrp
from stcvrp.reference_solvers.ga.operators import order_crossover
from stcvrp.reference_solvers.jit import kernel
from support import random_instance


def test_ox1_on_the_textbook_example():
    @kernel
    def cross(first, second, child):
        order_crossover(first, second, 3, 7, child, np.zeros(10, np.int32))

    child = np.zeros(9, np.int32)
    cross(np.arange(1, 10, dtype=np.int32), np.array([4, 5, 2, 1, 8, 7, 6, 9, 3], np.int32), child)
    assert child.tolist() == [2, 1, 8, 4, 5, 6, 7, 9, 3]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_seed_gives_the_same_result(workers):
    first, again, other = (stcvrp.solve("G50_5k_150d", "ga", seed=seed, workers=workers) for seed in (3, 3, 4))
    assert first.solution.routes == again.solution.routes != other.solution.routes


def test_it_stops_by_the_papers_rule_or_a_limit():
    assert stcvrp.solve("G6_2k_30d", "ga").iterations in range(1000, 1100)
    assert stcvrp.solve("G50_5k_150d", "ga", iterations=7).iterations == 7


def test_restarts_use_the_whole_budget_and_begin_with_the_plain_run():
    plain = stcvrp.solve("G25_5k_150d", "ga", seed=1)
    same, longer = (
        stcvrp.solve("G25_5k_150d", "ga-restarts", seed=1, iterations=n) for n in (plain.iterations, 40_000)
    )
    assert same.solution.routes == plain.solution.routes
    assert longer.iterations == 40_000 > 10 * plain.iterations
    assert longer.makespan < plain.makespan


def test_it_finds_the_optimum_of_c25_with_two_vehicles():
    assert min(stcvrp.solve("C25_2k_150d", "ga", seed=s).makespan for s in range(10)) == pytest.approx(349.35, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_its_times_are_edsscs_on_any_instance(seed):
    instance = random_instance(seed, max_tasks=15, max_vehicles=15)
    solution = stcvrp.solve(instance, "ga", iterations=30).solution
    assert stcvrp.verify(solution, instance).valid
    assert solution.start_times == stcvrp.edssc(instance, solution.routes)
