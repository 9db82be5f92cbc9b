"""Aiming at a rule cost, and drawing from the design."""

import re

import pytest

import brute_force
import stcvrp
from stcvrp import InputError
from stcvrp.generator import design
from stcvrp.generator.recipes import read_recipes
from stcvrp.generator.scaling import without_rule
from stcvrp.reference_solvers import sampling
from stcvrp.reference_solvers.plain_routes import plain_makespan, plain_routes
from stcvrp.reference_solvers.rule_cost import aim_rule
from support import make, random_instance

SMALL = "--seed", 5, "--count", 3, "--min-tasks", 8, "--max-tasks", 9


def test_aiming_finds_the_gap_of_a_case_worked_by_hand():
    # Two vehicles reach their tasks together and are home after 28 s. One of them must wait the whole gap.
    aimed = aim_rule(make([(50, 0), (-50, 0)], separation=[(0, 1)]), 0.5)
    assert aimed.rule_cost == pytest.approx(aimed.instance.rule().max_gap / 28)
    assert aimed.rule_cost == pytest.approx(0.5, abs=0.05)


def test_the_recorded_scale_gives_the_same_bytes_without_a_search(cli, tmp_path):
    recipe = "stcvrp-gen", "patches", "--tasks", 12, "--vehicles", 4, "--max-distance", 100, "--depot", "centre"
    note = cli(*recipe, "--rule-cost", 0.3, "-o", tmp_path / "aimed.json").err
    assert cli(*recipe, *re.search(r"--rule-scale \S+", note)[0].split(), "-o", tmp_path / "again.json").code == 0
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "aimed.json").read_bytes()
    instance = stcvrp.load(tmp_path / "aimed.json")
    optimum, free = (stcvrp.solve(problem, "exact").makespan for problem in (instance, without_rule(instance)))
    assert 0.2 < optimum / free - 1 < 0.34


@pytest.mark.parametrize(
    ("instance", "cost", "words"),
    [
        (make([(50, 0), (-50, 0)]), 20, "such as 0.2 for 20%"),
        (make([(50, 0), (-50, 0)]), float("nan"), "such as 0.2 for 20%"),
        (make([(50, 0), (-50, 0)], separation=[]), 0.2, "no rule to scale"),
        (make([(50, 0), (-50, 0)], vehicles=1), 0.2, "one vehicle"),
        (make([(0, 0), (0, 0)], service_time=0), 0.2, "takes no time"),
        (make([(50, 0), (-50, 0)], separation=[(0, 30), (10, 28)]), 0.2, "The nearest was 100.0%"),
    ],
)
def test_a_cost_out_of_reach_is_refused(instance, cost, words):
    with pytest.raises(InputError, match=words):
        aim_rule(instance, cost)


@pytest.mark.parametrize("seed", range(8))
def test_plain_routes_are_solutions_and_timing_only_improves_them(seed):
    instance = random_instance(seed)
    reports = [stcvrp.verify(routes, instance) for routes in plain_routes(instance)]
    assert all(report.valid for report in reports)
    best = min(reports, key=lambda report: report.makespan)
    assert max(v.sweep + v.move for v in best.vehicles) - 1e-6 <= plain_makespan(instance) <= best.makespan


def test_the_rules_own_bound_under_a_constant_gap():
    instance = make([(50, 0), (60, 0), (70, 0), (80, 0)], separation=[(0, 5)])
    assert sampling.rule_bound(instance) == pytest.approx(10 + 3 * 5 + 8 + 10)


def test_a_drawn_instances_optima_are_those_of_brute_force():
    drawn = sampling.draw_one(5, next(n for n in (1, 2, 3) if design.levels(5, n).cost == "low"), 6)
    optimum, free = (brute_force.optimum(problem) for problem in (drawn.instance, without_rule(drawn.instance)))
    assert [solution.makespan for solution in drawn.optima] == pytest.approx([optimum, free])
    assert 0.05 <= optimum / free - 1 < 0.15


def test_a_draw_resumes_and_is_made_again_from_its_recipes(cli, tmp_path, monkeypatch):
    draw_one, drawn = sampling.draw_one, []

    def stopping_once(seed, number, *rest):
        drawn.append(number)
        if drawn == [1, 2]:
            raise KeyboardInterrupt
        return draw_one(seed, number, *rest)

    monkeypatch.setattr(sampling, "draw_one", stopping_once)
    first, again = tmp_path / "first", tmp_path / "again"
    assert [cli("stcvrp-gen", "design", *SMALL, "-o", first).code for _ in range(3)] == [130, 0, 0]
    assert drawn == [1, 2, 2, 3]
    assert [recipe.tasks for recipe in read_recipes(first / "recipes.csv")] == [8, 8, 9]
    assert "3 valid" in cli("stcvrp-verify", first / "solutions").out
    assert "3 valid, 0 invalid, 0 unreadable" in cli("stcvrp-verify", first / "no_rule").out
    for path in (first / "no_rule").iterdir():
        report = stcvrp.verify(path)
        assert report.instance.separation == []
        assert report.instance.tasks == stcvrp.load(first / path.name).tasks
    assert "another seed" in cli("stcvrp-gen", "design", "--seed", 6, "-o", first).err
    assert cli("stcvrp-gen", "design", "--recipes", first / "recipes.csv", "-o", again).code == 0
    assert {p.name: p.read_bytes() for p in again.iterdir()} == {p.name: p.read_bytes() for p in first.glob("*.json")}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "give a --seed"),
        (("--seed", -1), "--seed: expected 0 to"),
        (("--seed", 5, "--count", 0), "--count: expected 1 to"),
        (("--seed", 5, "--max-tasks", 12), "the smaller first"),
        (("--seed", 5, "--recipes", "recipes.csv"), "leave out --seed"),
    ],
)
def test_a_draw_that_makes_no_sense_writes_nothing(cli, tmp_path, flags, words):
    code, _, err = cli("stcvrp-gen", "design", *flags, "-o", tmp_path / "out")
    assert (code, words in err, (tmp_path / "out").exists()) == (2, True, False)
