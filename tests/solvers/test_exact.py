import random

import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.exact import by_time, recheck, refusal, turns
from stcvrp.reference_solvers.run import Run
from support import INPUTS, TINY_OPTIMA, make, random_instance, random_routes


@pytest.fixture
def by_route_alone(monkeypatch):
    """Switches off the search by time and the annealer, so that the search by route must find the optimum."""
    monkeypatch.setattr(by_time, "MAX_TASKS", 0)
    monkeypatch.setattr(turns, "_anneal", lambda instance, run: None)


@pytest.mark.parametrize("name", TINY_OPTIMA)
def test_the_papers_six_optima(name):
    found = stcvrp.solve(name, "exact")
    assert found.status == "optimal"
    assert (found.makespan, found.lower_bound) == pytest.approx((TINY_OPTIMA[name],) * 2, abs=5e-5)


@pytest.mark.parametrize("seed", range(60))
def test_both_searches_agree_with_brute_force(seed, request):
    instance = random_instance(seed, max_tasks=5, max_vehicles=3)
    optimum = brute_force.optimum(instance)
    assert stcvrp.solve(instance, "exact").makespan == pytest.approx(optimum, abs=1e-6)
    request.getfixturevalue("by_route_alone")
    assert stcvrp.solve(instance, "exact").makespan == pytest.approx(optimum, abs=1e-6)


@pytest.mark.parametrize("seed", range(40))
def test_the_searches_agree_with_each_other_where_pruning_bites(seed, request):
    instance = random_instance(seed, min_tasks=7, max_tasks=8, max_vehicles=5)
    first = stcvrp.solve(instance, "exact")
    request.getfixturevalue("by_route_alone")
    second = stcvrp.solve(instance, "exact", initial=stcvrp.solve(instance, "ga", iterations=1).solution)
    assert (first.status, second.status) == ("optimal", "optimal")
    assert second.makespan == pytest.approx(first.makespan, abs=1e-6)


def test_a_search_cut_short_claims_no_optimum():
    poor = stcvrp.Solution(routes=random_routes(stcvrp.load("G10_2k_30d"), 0))
    found = stcvrp.solve("G10_2k_30d", "exact", iterations=50, initial=poor)
    assert found.status == "feasible"
    assert 0 < found.lower_bound < TINY_OPTIMA["G10_2k_30d"] < found.makespan


def rescaled(instance, seed):
    """The instance with its lengths, its speed and its times each at one of the format's extremes, or as they are."""
    rng = random.Random(seed)
    metres, seconds = rng.choice([1e-9, 1, 1e6]), rng.choice([1e-12, 1e-6, 1, 1e6, 3e7])
    speed = min(max(rng.choice([instance.speed * metres / seconds] * 3 + [1e-6, 1e9]), 1e-6), 1e9)
    tasks = [(x * metres, y * metres) for x, y in instance.tasks]
    rule = [(d * metres, gap * seconds) for d, gap in instance.separation]
    return make(tasks, instance.vehicles, rule, speed, instance.service_time * seconds)


@pytest.mark.parametrize("seed", range(60))
def test_both_searches_agree_with_brute_force_at_extreme_scales(seed, request):
    instance = rescaled(random_instance(seed, max_tasks=5, max_vehicles=3), seed)
    optimum = brute_force.optimum(instance)
    by_both = stcvrp.solve(instance, "exact")
    request.getfixturevalue("by_route_alone")
    for found in by_both, stcvrp.solve(instance, "exact"):
        assert found.lower_bound <= optimum
        assert (found.makespan, found.lower_bound) == pytest.approx((optimum, optimum), rel=1e-12, abs=0)


def test_a_very_long_makespan():
    instance = stcvrp.load(INPUTS / "long_makespan.json")
    assert recheck(instance, 106773370.976, None, Run()) is True


def test_a_recheck_confirms_a_true_bound_only():
    instance, optimum = stcvrp.load("G8_2k_30d"), TINY_OPTIMA["G8_2k_30d"]
    assert recheck(instance, optimum - 1e-4, None, Run()) is True
    assert recheck(instance, optimum + 1e-4, None, Run()) is False


def test_a_bound_on_too_many_tasks_is_refused():
    assert refusal(stcvrp.load("G25_5k_150d"), None) is None
    assert "has 575" in refusal(stcvrp.load("G575_30k_500d"), None)
