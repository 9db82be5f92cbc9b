import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.exact import by_time
from stcvrp.reference_solvers.exact import search as entry
from support import TINY_OPTIMA, random_instance, random_routes


@pytest.fixture
def by_route_alone(monkeypatch):
    """Switches off the search by time and the annealer, so that the search by route must find the optimum."""
    monkeypatch.setattr(by_time, "MAX_TASKS", 0)
    monkeypatch.setitem(entry.__globals__, "_anneal", lambda instance, run: None)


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
