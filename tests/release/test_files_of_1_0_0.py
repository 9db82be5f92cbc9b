"""What release 1.0.0 (commit f443ab5) wrote keeps opening. Never regenerate the files in 1.0.0/."""

import json
import shutil
from pathlib import Path

import pytest

import stcvrp
from stcvrp.leaderboard.bound_files import read_bound
from stcvrp.leaderboard.standings import Standing

PINNED = Path(__file__).parent / "1.0.0"
HASH = "74dd1c86803080c7054cb211e253b5025dac8e4cdb93e7001e5562b35fb9e951"
BOUNDS = {
    "round_trip": 58.1232,
    "interference": 62.4888,
    "workload": 59.8698,
    "covering": 75.0490,
    "triples": 60.5457,
    "exact": 82.7081,
}


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(PINNED, tmp_path / "pinned")


def stored(name):
    return json.loads((PINNED / name).read_text())


def test_the_recipe_gives_the_same_bytes(cli, tmp_path):
    flags = ["--tasks", 9, "--vehicles", 3, "--rule", "0:12,60:12,60:6,300:0", "--seed", 2, "--name", "pinned"]
    assert cli("stcvrp-gen", "grid", *flags, "-o", tmp_path / "again.json").code == 0
    assert (tmp_path / "again.json").read_bytes() == (PINNED / "instance.json").read_bytes()


def test_the_instance_opens_whole(tmp_path):
    instance = stcvrp.load(PINNED / "instance.json")
    stcvrp.write_instance(instance, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == stored("instance.json")
    rule = instance.rule()
    assert (instance.sha256(), rule(59), rule(60), rule.max_gap, rule.reach) == (HASH, 12, 6, 12, 300)


@pytest.mark.parametrize(
    ("name", "makespan"), [("solution.json", 82.7081), ("solution.sol", 82.7081), ("released.json", 38.6369)]
)
def test_a_solution_keeps_its_score(name, makespan):
    report = stcvrp.verify(PINNED / name)
    assert (report.valid, report.timed_by) == (True, "given")
    assert report.makespan == pytest.approx(makespan, abs=1e-4)


def test_a_solution_opens_whole(tmp_path):
    stcvrp.write_solution(stcvrp.read_solution(PINNED / "solution.json"), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == stored("solution.json")


@pytest.mark.parametrize("method", BOUNDS)
def test_a_bound_opens_and_its_certificate_still_proves_it(cli, method):
    path = PINNED / "bounds" / f"{method}.json"
    bound = read_bound(path)
    assert (bound.method, bound.lower_bound) == (method, pytest.approx(BOUNDS[method], abs=1e-4))
    if method != "exact":
        assert cli("stcvrp", "bound", PINNED / "instance.json", "--check", path).code == 0


@pytest.mark.parametrize("method", BOUNDS)
def test_every_method_is_still_accepted(method):
    found = stcvrp.lower_bound(PINNED / "instance.json", method=method, time_limit=None)
    assert 0.99 * BOUNDS[method] <= found.lower_bound <= BOUNDS["exact"] + 1e-4


def test_the_campaign_opens_resumes_and_grows(cli, copy):
    folder = copy / "campaign"
    runs = {path: path.read_bytes() for part in ("runs", "solutions") for path in (folder / part).rglob("*.json")}
    resumed = cli("stcvrp", "bench", "-o", folder)
    assert resumed.code == 0
    assert all(makespan in resumed.out for makespan in ("87.22", "82.71", "38.64"))
    grown = cli("stcvrp", "bench", "G6_2k_30d", "--solver", "ga", "--seeds", 1, "--time-limit", 0.2, "-o", folder)
    assert grown.code == 0
    assert json.loads((folder / "runs" / "G6_2k_30d" / "ga-1.json").read_text())["status"] == "ok"
    assert {path: path.read_bytes() for path in runs} == runs


def test_the_leaderboard_opens_and_its_standings_are_rebuilt_alike(cli, copy):
    root = copy / "leaderboard"
    then = stored("leaderboard/standings.json")["instances"]["G6_2k_30d"]
    assert Standing(**then).proven
    assert cli("stcvrp", "leaderboard", "build", "--root", root, "-o", copy / "site").code == 0
    assert cli("stcvrp", "leaderboard", "check", "--root", root).code == 0
    now = json.loads((root / "standings.json").read_text())["instances"]["G6_2k_30d"]
    assert {key: now[key] for key in then} == then
