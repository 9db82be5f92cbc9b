"""What release 1.1.0 (commit edc475d) wrote keeps opening. Never regenerate the files in 1.1.0/."""

import json
import shutil
from pathlib import Path

import pytest

import stcvrp
from stcvrp.leaderboard.bound_files import read_bound

PINNED = Path(__file__).parent / "1.1.0"
PLANS = PINNED / "plans"
ROUTES = [[5, 4, 3, 2, 1], [9, 8, 7, 6], [14, 13, 12, 11, 10]]
BOUNDS = {
    "covering": 198.0600,
    "crossing": 518.3391,
    "triples": 144.2819,
    "triples_with_rates": 176.5362,
    "workload": 156.9730,
    "exact": 198.0753,
    "exact_by_time": 182.6302,
    "exact_with_a_cut": 144.7260,
    "exact_without_certificate": 82.7081,
}


@pytest.mark.parametrize(("name", "makespan", "mean"), [("plan", 527.0203, 642.5343), ("replan", 606.9267, 609.0845)])
def test_a_plan_opens_whole_and_keeps_its_score_and_its_forecast(tmp_path, name, makespan, mean):
    path = PLANS / f"{name}.json"
    stcvrp.write_solution(stcvrp.read_solution(path), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())
    report = stcvrp.verify(path)
    assert (report.valid, report.makespan) == (True, pytest.approx(makespan, abs=1e-4))
    assert stcvrp.simulate(path).mean == pytest.approx(mean, abs=1e-4)


def test_the_obstacles_read_as_the_plan_recorded_them():
    polygons = stcvrp.read_obstacles(PLANS / "obstacles.geojson", PLANS / "survey.json", clearance=5)
    assert polygons == stcvrp.read_solution(PLANS / "plan.json").field_plan.conditions.obstacles


@pytest.mark.parametrize(("name", "stops"), [("run-sheets.csv", 5), ("run-sheets.xlsx", 5), ("log.csv", 2)])
def test_a_run_sheet_is_still_a_log(name, stops):
    """log.csv is run-sheets.csv with a tick for each truck's first two stops."""
    assert stcvrp.read_log(PLANS / name, PLANS / "plan.instance.json").routes == [route[:stops] for route in ROUTES]


@pytest.mark.parametrize("initial", ["plan.json", "replan.json"])
def test_a_plan_and_its_run_sheet_still_start_a_replan(cli, tmp_path, initial):
    flags = ["--initial", PLANS / initial, "--done", PLANS / "log.csv", "--without", 3, "--drop-blocked"]
    assert cli("stcvrp", "plan", PLANS / "survey.json", *flags, "--iterations", 50, "-o", tmp_path / "p.json").code == 0
    again = stcvrp.read_solution(tmp_path / "p.json")
    assert again.field_plan == stcvrp.read_solution(PLANS / "replan.json").field_plan
    assert [route[:2] for route in again.routes] == [route[:2] for route in ROUTES]


@pytest.mark.parametrize("name", BOUNDS)
def test_a_bound_opens_and_its_certificate_still_proves_it(cli, name):
    bound = read_bound(path := PINNED / "bounds" / f"{name}.json")
    assert bound.lower_bound == pytest.approx(BOUNDS[name], abs=1e-4)
    own = PINNED / "instances" / f"{bound.instance}.json"
    assert cli("stcvrp", "bound", own if own.exists() else bound.instance, "--check", path).code == 0


def test_a_certificate_with_a_tree_of_splits_opens():
    """Closing its leaves again takes minutes, which `leaderboard check --reprove` spends."""
    bound = read_bound(PINNED / "bounds" / "exact_with_splits.json")
    assert len(bound.certificate["tree"]) == 15
    assert bound.fault(stcvrp.load(bound.instance)) is None


def test_the_recipes_give_the_same_bytes(cli, tmp_path):
    design = PINNED / "design"
    assert cli("stcvrp-gen", "design", "--recipes", design / "recipes.csv", "-o", tmp_path).code == 0
    for name in ("R8_3k_step_7-1.json", "C18_6k_long_7-2.json"):
        assert (tmp_path / name).read_bytes() == (design / name).read_bytes()
    assert stcvrp.verify(design / "solutions" / "R8_3k_step_7-1.json").makespan == pytest.approx(121.1260, abs=1e-4)


def test_the_campaign_opens_resumes_and_grows(cli, tmp_path):
    folder = shutil.copytree(PINNED / "campaign", tmp_path / "campaign")
    runs = {path: path.read_bytes() for part in ("runs", "solutions") for path in (folder / part).rglob("*.json")}
    resumed = cli("stcvrp", "bench", "-o", folder)
    assert resumed.code == 0
    assert all(text in resumed.out for text in ("anneal", "ga-restarts", "exact", "sweep", "38.64", "40.42"))
    grown = cli("stcvrp", "bench", "G6_2k_30d", "--solver", "ga", "--time-limit", 1, "-o", folder)
    assert grown.code == 0
    assert json.loads((folder / "runs" / "G6_2k_30d" / "ga-0.json").read_text())["status"] == "ok"
    assert {path: path.read_bytes() for path in runs} == runs
