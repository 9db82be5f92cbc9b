"""The GA, the MILP, the exact search and the bounds on instances with matrices, against brute force."""

import json
import random
import warnings
from functools import cache

import numpy as np
import pytest

import matrix_brute_force as brute
import stcvrp
from stcvrp import Instance, Solution
from stcvrp.reference_solvers.bounds import METHODS, recompute
from stcvrp.reference_solvers.bounds.quick import quick_bound
from stcvrp.reference_solvers.milp.formulation import Model
from stcvrp.reference_solvers.milp.highs_worker import load
from stcvrp.verifier import edssc
from support import CIRCLE, random_matrix_instance, random_routes
from yardsticks import as_matrices


@cache
def solved(seed):
    instance = random_matrix_instance(seed, 5, 4, 2)
    return instance, brute.optimum(instance)


def test_the_ga_finds_valid_solutions():
    for seed in range(30):
        instance, optimum = solved(seed)
        assert stcvrp.solve(instance, "ga", iterations=5).makespan >= optimum - 1e-9


def test_the_milps_optimum_is_the_true_one():
    for instance, optimum in [(CIRCLE, 6), *map(solved, range(30))]:
        model = Model(instance, 2 * optimum + 1)
        highs = load(model.matrix.arrays(model.T))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(optimum, abs=0.01)


def test_the_milp_keeps_a_circle_of_simultaneous_starts():
    found = stcvrp.solve(CIRCLE, "milp")
    assert (found.status, found.makespan) == ("optimal", 6)


def test_the_milps_rows_agree_with_the_checker():
    verdicts = set()
    for seed in range(150):
        instance, rng = random_matrix_instance(seed, 7), random.Random(seed)
        routes = random_routes(instance, seed)
        starts = [[start + rng.choice([0] * 8 + [-1, 2]) for start in times] for times in edssc(instance, routes)]
        kinds = {
            v.kind for v in stcvrp.verify(Solution(routes=routes, start_times=starts), instance, milp=True).violations
        }
        assert ("milp" in kinds) == bool(kinds - {"milp"}), seed
        verdicts.add(bool(kinds))
    assert verdicts == {True, False}


def one_sided(seed):
    """Nearly every pair has a one-sided gap, and many legs take no time, so the optimum often needs a circle."""
    rng = np.random.RandomState(seed)
    forward, gaps = np.triu(rng.rand(5, 5) < 0.5), rng.randint(3, 9, (5, 5))
    gaps *= forward | np.triu(~forward).T
    times = {"travel_times": rng.randint(0, 3, (5, 5)), "service_times": rng.choice([0, 0, 2, 4], 4), "gaps": gaps}
    return Instance(name="one_sided", vehicles=2 + seed % 3, **times)


def test_the_exact_search_finds_the_optimum():
    circles = [(instance, brute.optimum(instance)) for instance in map(one_sided, range(40))]
    for instance, optimum in [(CIRCLE, 6), *map(solved, range(60)), *circles]:
        found = stcvrp.solve(instance, "exact")
        assert (found.status, found.makespan) == ("optimal", pytest.approx(optimum, abs=1e-9))
        assert found.lower_bound <= optimum


def test_an_optimal_timetables_order_gives_the_optimum_unless_it_warns_of_a_circle():
    circles = 0
    for instance in [*(solved(seed)[0] for seed in range(30)), *map(one_sided, range(40))]:
        found = stcvrp.solve(instance, "exact")
        with warnings.catch_warnings(record=True, action="always") as caught:
            again = stcvrp.Evaluator(instance).order_makespan(*stcvrp.order_of(found))
        assert caught or again == pytest.approx(found.makespan, abs=1e-9)
        circles += again > found.makespan + 1e-9
    assert 0 < circles < 20


def test_ten_tasks_as_matrices_have_the_optimum_that_the_other_searches_proved():
    for release in [release for release in stcvrp.released("solved") if release.tasks == 10][:5]:
        found = stcvrp.solve(as_matrices(stcvrp.load(release.name)), "exact")
        assert (found.status, found.makespan) == ("optimal", pytest.approx(stcvrp.best_solution(release).makespan))


def test_no_certificate_proves_more_than_the_optimum():
    rng = np.random.RandomState(0)
    for instance, optimum in [(CIRCLE, 6), *map(solved, range(60))]:
        assert quick_bound(instance) <= optimum + 1e-9
        for scale in (1, 30, 1e20):
            tasks = 1 + rng.permutation(instance.num_tasks)[: rng.randint(1, 6)]
            for method, count in (("forest", instance.num_tasks), ("one_machine", len(tasks))):
                prices = {key: rng.normal(0, scale, count) for key in ("leaving", "entering")}
                assert recompute(instance, method, prices | {"tasks": tasks}) <= optimum + 1e-9
    with pytest.raises(stcvrp.InputError, match="none twice"):
        recompute(CIRCLE, "one_machine", {"tasks": [1, 1], "leaving": [0, 0], "entering": [0, 0]})


def test_the_bounds_see_the_tour_and_the_busiest_machine():
    ring = np.where(np.roll(np.eye(9), 1, axis=1), 2, 7)  # 2 s to the next node one way round, and 7 s to any other
    tour = Instance(name="ring", vehicles=1, travel_times=ring, service_time=1, separation=[])
    assert stcvrp.lower_bound(tour, method="forest").lower_bound == pytest.approx(9 * 2 + 8, rel=1e-3)
    seconds, machine = np.arange(15), np.arange(15) % 2
    gaps = seconds[:, None] * (machine[:, None] == machine)
    shop = Instance(name="shop", vehicles=5, travel_times=0 * gaps, service_times=seconds[1:], gaps=gaps)
    found = stcvrp.lower_bound(shop)
    assert (found.method, found.lower_bound) == ("one_machine", pytest.approx(seconds[::2].sum()))


@pytest.mark.parametrize("method", ["round_trip", "forest", "one_machine", "exact"])
def test_a_saved_bound_is_checked_and_a_raised_one_fails(cli, tmp_path, method):
    stcvrp.write_instance(CIRCLE, instance := tmp_path / "i.json")
    saved = tmp_path / "b.json"
    assert cli("stcvrp", "bound", instance, "--method", method, "-o", saved).code == 0
    assert cli("stcvrp", "bound", instance, "--check", saved).code == 0
    saved.write_text(json.dumps(json.loads(saved.read_text()) | {"lower_bound": 6.01}))
    assert cli("stcvrp", "bound", instance, "--check", saved).code == 1


def test_what_needs_geometry_refuses():
    for method in set(METHODS) - {"round_trip", "exact"}:
        with pytest.raises(stcvrp.InputError, match=r"needs straight-line travel.* forest, one_machine"):
            stcvrp.lower_bound(CIRCLE, method=method)
        with pytest.raises(stcvrp.InputError, match="needs straight-line travel"):
            recompute(CIRCLE, method, {})
    with pytest.raises(stcvrp.InputError, match="exact search with matrices, which takes up to 12"):
        stcvrp.solve(random_matrix_instance(0, 13, 2, 13), "exact")
