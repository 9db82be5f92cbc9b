"""Lines stay whole, the yardstick is what a person would draw, and an issued plan can be tried under other times."""

import json
import random
from itertools import pairwise

import pytest

import stcvrp
from stcvrp import InputError
from support import make

WALL = [[(110, -40), (130, -40), (130, 40), (110, 40), (110, -40)]]


def pieces(route):
    return 1 + sum(abs(a - b) > 1 for a, b in pairwise(route))


def crooked_line(named):
    """Taking only one side of its zigzags on the way out, and the other on the way home, would save turning."""
    rng = random.Random(0)
    tasks = [(50 * n, rng.uniform(-6, 6)) for n in range(1, 121)]
    return make(tasks, 1, speed=2.5, service_time=12, labels=[f"1-{n}" for n in range(120)] if named else None)


@pytest.mark.parametrize("named", [True, False])
def test_one_truck_takes_a_crooked_line_whole(named, monkeypatch):
    whole = stcvrp.plan(crooked_line(named), {"spread": 0}, iterations=100_000)
    assert (pieces(whole.solution.routes[0]), whole.saving) == (1, pytest.approx(0, abs=0.002))
    monkeypatch.setattr("stcvrp.planning.search.job._SKIP", 0.0)
    monkeypatch.setattr("stcvrp.planning.search.rounds._JUMP", 0.0)
    skipping = stcvrp.plan(crooked_line(named), {"spread": 0}, iterations=100_000)
    assert pieces(skipping.solution.routes[0]) > 5
    assert 0 < skipping.saving < 0.05


def test_on_the_poland_line_the_yardstick_is_no_worse_than_the_points_in_order(shared):
    fleet = {"vehicles": 1, "rule": "none", "speed": 2.5, "service_time": 12}
    instance = stcvrp.generate("points", shared / "field" / "poland_Line_001.SPS", **fleet, notify=print)
    found = stcvrp.plan(instance, {"spread": 0}, iterations=200_000)
    assert found.blocks.mean <= stcvrp.simulate([list(range(1, 252))], instance, {"spread": 0}).mean + 1e-6
    assert pieces(found.solution.routes[0]) <= 3


@pytest.fixture
def issued(cli, tmp_path, monkeypatch):
    """A plan that has moved one point and dropped another, and the same survey under a longer rule."""
    monkeypatch.chdir(tmp_path)
    survey = make([(50, 0), (112, 0), (120, 5), (200, 0), (200, 30), (50, 30)])
    stcvrp.write_instance(survey, "survey.json")
    stcvrp.write_instance(stcvrp.derive(survey, rule="0:90", name="slow"), "slow.json")
    found = stcvrp.plan(
        survey, {"obstacles": [WALL], "max_offset": 5}, drop_blocked=True, iterations=3000, notify=print
    )
    stcvrp.write_plan(found, "plan.json")
    return found


def test_an_issued_plan_is_tried_under_another_rule(cli, issued):
    expected = stcvrp.simulate(
        issued.solution.routes, stcvrp.derive(issued.instance, rule="0:90"), issued.forecast.conditions, notify=print
    )
    assert expected.mean > issued.forecast.mean + 60
    for flags in (["--instance", "slow.json"], ["--rule", "0:90"]):
        assert json.loads(cli("stcvrp", "simulate", "plan.json", *flags, "--json").out)["mean"] == expected.mean
    flags = "--initial", "plan.json", "--drop-blocked", "--iterations", 1000, "-o", "again.json"
    assert cli("stcvrp", "plan", "slow.json", *flags).code == 0
    assert stcvrp.verify("again.json").instance.separation == [(0, 90)]


def test_an_instance_that_was_edited_in_place_still_takes_its_plan(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stcvrp.write_instance(survey := make([(50, 0), (0, 50), (70, 70)], separation=[]), "survey.json")
    first = json.loads(
        cli("stcvrp", "plan", "survey.json", "--turn-time", 0, "--iterations", 500, "--json", "-o", "plan.json").out
    )
    stcvrp.write_instance(survey.model_copy(update={"speed": 1.0}), "survey.json")
    outcome = cli("stcvrp", "simulate", "plan.json", "--json")
    assert json.loads(outcome.out)["mean"] > 3 * first["mean"]
    assert "made for the same points" in outcome.err
    assert (
        cli("stcvrp", "plan", "survey.json", "--initial", "plan.json", "--iterations", 500, "-o", "again.json").code
        == 0
    )


def test_other_points_are_refused(issued):
    survey = stcvrp.load("survey.json")
    for tasks in (survey.tasks[::-1], [*survey.tasks, (9, 9)], issued.instance.tasks[::-1]):
        with pytest.raises(InputError, match="not a solution of"):
            stcvrp.simulate("plan.json", survey.model_copy(update={"tasks": tasks}))
