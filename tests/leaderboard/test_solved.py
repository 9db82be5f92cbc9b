import json
import subprocess
import sys
import zipfile
from collections import Counter

import pytest

import brute_force
import stcvrp
from campaign_solvers import AMPLE_TIME
from stcvrp import InputError
from stcvrp.data import Release, solved
from stcvrp.generator import design, suites
from stcvrp.leaderboard.best_solution import best_solution
from stcvrp.leaderboard.solved_check import faults_of, optimum_fault
from stcvrp.leaderboard.standings import standing_named

SOLVED, NAME = stcvrp.released("solved"), "solved_0001"


def test_all_timetables_pass_the_checker(cli):
    assert cli("stcvrp", "leaderboard", "check", "--suite", "solved")[:2] == (
        0,
        "Every solution, bound and table stands.\n",
    )


def test_the_recipes_give_the_released_bytes():
    assert tuple(Release.of(instance, "solved") for instance in suites.designed("solved")) == SOLVED
    assert len({release.instance_sha256 for release in SOLVED}) == 1_000
    assert {release.tasks for release in SOLVED} == set(range(10, 16))


def test_a_third_lie_in_each_band_of_cost():
    costs = [standing_named(release.name).rule_cost for release in SOLVED]
    bands = Counter(band for cost in costs for band, (low, high) in design.COSTS.items() if low <= cost < high)
    assert sorted(bands.values()) == [333, 333, 334]


def test_an_independent_check_finds_no_pair_too_close():
    for release in SOLVED[::10]:
        solution = best_solution(release.name)
        assert brute_force.close_pairs(stcvrp.load(release.name), solution.routes, solution.start_times) == set()


def test_reproving_confirms_an_optimum_and_refutes_a_worse_timetable():
    assert list(faults_of(SOLVED[0], reprove=True)) == []
    instance, optimum = stcvrp.load(NAME), best_solution(NAME)
    late = [[start + 0.01 for start in times] for times in optimum.start_times]
    worse = optimum.model_copy(update={"start_times": late, "makespan": optimum.makespan + 0.01})
    assert optimum_fault(instance, worse, reprove=False) is None
    assert "does not confirm" in optimum_fault(instance, worse, reprove=True)
    assert "is stored as" in optimum_fault(
        instance, worse.model_copy(update={"makespan": optimum.makespan + 0.005}), False
    )


def test_it_shows_only_when_asked_for(cli):
    assert "solved" not in cli("stcvrp", "list").out
    rows = [json.loads(line) for line in cli("stcvrp", "list", "--suite", "solved", "--json").out.splitlines()]
    assert (len(rows), {row["optimal"] for row in rows}) == (1_000, {True})
    assert json.loads(cli("stcvrp", "show", "Solved_1000", "--json").out)["rule_cost"] == rows[-1]["rule_cost"]
    assert "solved_0001 to solved_1000" in cli("stcvrp", "show", "solved_1").err


def test_its_files_stay_shut_for_other_instances():
    program = """
import sys
sys.addaudithook(lambda event, args: event == "open" and "instances/solved" in str(args[0]) and print("OPENED"))
import stcvrp.cli.main
stcvrp.verify([[1, 2, 3], [4, 5, 6]], "G6_2k_30d")
stcvrp.cli.main.main(["list"])
"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert "rule cost" in printed
    assert "OPENED" not in printed


def test_verify_gives_the_gap_to_the_optimum_under_any_name():
    optimum = best_solution(NAME)
    routes = stcvrp.solve(NAME, "ga", iterations=1).solution.routes
    report = stcvrp.verify(routes, stcvrp.load(NAME).model_copy(update={"name": "mine"}))
    assert (report.best_known, report.new_record) == (optimum.makespan, False)
    assert report.gap == pytest.approx(1 - optimum.makespan / report.makespan, abs=1e-8)


def test_exported_optima_verify_as_optimal_and_are_not_filed(cli, tmp_path):
    assert (
        "2 instances and 2 solutions" in cli("stcvrp", "export", NAME, "G6_2k_30d", "--solutions", "-o", tmp_path).out
    )
    for name in (NAME, "G6_2k_30d"):
        assert "This is optimal" in cli("stcvrp-verify", tmp_path / "solutions" / f"{name}.json").out
    (tmp_path / "board").mkdir()
    filed = cli("stcvrp", "leaderboard", "add", tmp_path / "solutions" / f"{NAME}.json", "--root", tmp_path / "board")
    assert (filed.code, "not on the leaderboard" in filed.err) == (1, True)
    with pytest.raises(InputError, match="not a released instance"):
        best_solution(stcvrp.derive(NAME, vehicles=1))


def test_the_whole_suite_is_exported_by_its_name(cli, tmp_path):
    assert cli("stcvrp", "export", "--suite", "solved", "-o", tmp_path / "all.zip").code == 0
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert archive.namelist() == [*(f"{release.name}.json" for release in SOLVED), "CREDITS.md"]


def test_a_campaign_reports_how_often_the_optimum_is_reached(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("stcvrp.leaderboard.campaigns.campaign_report._MOST_PLOTS", 1)
    (tmp_path / "copier.py").write_text("import shutil, sys; shutil.copy(sys.argv[1], sys.argv[-1])")
    stcvrp.write_solution(best_solution(NAME), tmp_path / "best.json")
    solver = f"copy='{sys.executable}' '{tmp_path / 'copier.py'}' '{tmp_path / 'best.json'}'"
    cli("stcvrp", "bench", NAME, "solved_0002", "--solver", solver, "--time-limit", AMPLE_TIME, "-o", tmp_path / "runs")
    assert "| copy | 2 | 1 | 50.0% | - |" in (tmp_path / "runs" / "report" / "report.md").read_text()
    assert not (tmp_path / "runs" / "report" / "convergence").exists()


def test_a_damaged_store_is_refused(monkeypatch):
    lines = [solved._lines()[0].replace(b'"speed":5.0', b'"speed":6.0'), b"{"]
    monkeypatch.setattr(solved, "_lines", lambda: lines)
    for name in (NAME, "solved_0002", "solved_0003"):
        with pytest.raises(InputError, match="differs from the release"):
            stcvrp.load(name)
