import random
import sys

import highspy
import pytest

import brute_force
import stcvrp
from stcvrp.reference_solvers.milp import judge
from stcvrp.verifier import check
from support import INPUTS, TINY_OPTIMA, make, random_instance, random_routes


def test_it_proves_the_papers_smallest_optimum():
    found = stcvrp.solve("G6_2k_30d", "milp")
    assert (found.status, found.makespan) == ("optimal", pytest.approx(TINY_OPTIMA["G6_2k_30d"], abs=1e-4))


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_brute_force(seed):
    instance = random_instance(seed, min_tasks=3, max_tasks=5, max_vehicles=3)
    found = stcvrp.solve(instance, "milp")
    assert (found.status, found.makespan) == ("optimal", pytest.approx(brute_force.optimum(instance), abs=1e-5))


def test_coincident_tasks_with_no_service_cannot_form_a_cycle_of_their_own():
    instance = make([(0, 5), (300, 400), (300, 400), (300, 400)], 1, [], service_time=0)
    assert stcvrp.solve(instance, "milp").makespan == pytest.approx(brute_force.optimum(instance))


def test_with_no_incumbent_it_says_so(cli, tmp_path):
    code, out, _ = cli(
        "stcvrp", "solve", "G100_8k_150d", "--solver", "milp", "--time-limit", 0.01, "-o", tmp_path / "s"
    )
    assert (code, list(tmp_path.iterdir())) == (1, [])
    assert "no solution found" in out


def test_a_model_that_is_too_large_is_refused_in_the_callers_words(cli):
    with pytest.raises(stcvrp.InputError, match=r"Use solver='anneal' or solver='ga', and `stcvrp\.lower_bound` for"):
        stcvrp.solve("G575_8k_500d", "milp")
    refusal = cli("stcvrp", "solve", "G575_8k_500d", "--solver", "milp").err
    assert "Use --solver anneal or --solver ga, and `stcvrp bound` for" in refusal


def test_too_many_close_starts_are_refused_in_the_callers_words(cli, monkeypatch):
    monkeypatch.setattr(sys.modules[judge.__module__], "MAX_PAIRS", 0)
    with pytest.raises(stcvrp.InputError, match=r"^milp: over 0 pairs"):
        stcvrp.verify(INPUTS / "too_close.json", milp=True)
    assert "--milp: over 0 pairs" in cli("stcvrp-verify", INPUTS / "too_close.json", "--milp").err


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_model_file_has_the_same_optimum(cli, tmp_path, suffix):
    assert cli("stcvrp", "model", INPUTS / "long_rule.json", "-o", tmp_path / f"m.{suffix}").code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"m.{suffix}"))
    highs.run()
    assert "x_0_1_1" in highs.getLp().col_names_
    assert highs.getObjectiveValue() == pytest.approx(
        brute_force.optimum(stcvrp.load(INPUTS / "long_rule.json")), abs=1e-3
    )


@pytest.mark.parametrize("seed", range(150))
def test_the_judge_agrees_with_the_checker(seed):
    instance, rng = random_instance(seed, max_tasks=14), random.Random(seed)
    routes = random_routes(instance, seed)
    starts = stcvrp.edssc(instance, routes)
    rng.choice(starts)[-1] += rng.choice([0, 0.01, -0.01, 3, -3])
    report = check(instance, stcvrp.Solution(routes=routes, start_times=starts))
    assert (judge(report) == []) == report.valid


def test_the_judge_names_the_row(cli):
    assert "separate_1_2 is off by 0.01" in cli("stcvrp-verify", INPUTS / "too_close.json", "--milp").out
    assert cli("stcvrp-verify", INPUTS / "exactly_tight.json", "--milp").code == 0


@pytest.mark.parametrize("seed", range(12))
def test_retime_finds_the_best_timetable(seed):
    instance = random_instance(seed, min_tasks=6, max_tasks=7, max_vehicles=3)
    routes = random_routes(instance, seed)
    found = stcvrp.retime(stcvrp.Solution(routes=routes), instance)
    assert (found.solution.routes, found.status) == (routes, "optimal")
    assert found.makespan == pytest.approx(brute_force.best_timing(instance, routes), abs=1e-5)


@pytest.mark.parametrize("seconds", [1e-6, 1.5])
def test_retime_never_returns_a_worse_timetable(seconds):
    given = stcvrp.solve("G575_15k_800d", iterations=50_000)
    found = stcvrp.retime(given.solution, time_limit=seconds)
    assert found.solution.routes == given.solution.routes
    assert found.makespan <= given.makespan
