import json
import shutil
import signal

import pytest

import stcvrp
from stcvrp.leaderboard import upkeep
from stcvrp.leaderboard.bound_files import read_bound
from stcvrp.leaderboard.standings import INSTALLED, standings
from support import TINY_OPTIMA, make

NAME = "G6_2k_30d"


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A leaderboard of one tiny instance, with its optimal solution and its proof."""
    only = [release for release in stcvrp.released() if release.name == NAME]
    for module in ("board", "derived_files", "ranking", "upkeep"):
        few = lambda suite=None: [r for r in only if suite in (None, r.suite)]  # noqa: E731
        monkeypatch.setattr(f"stcvrp.leaderboard.{module}.released", few)
    for module in ("refresh", "upkeep"):
        monkeypatch.setattr(f"stcvrp.leaderboard.{module}.on_board", few)
    shutil.copytree(INSTALLED / "solutions" / NAME, tmp_path / "solutions" / NAME)
    (tmp_path / "bounds").mkdir()
    shutil.copy(INSTALLED / "bounds" / f"{NAME}.json", tmp_path / "bounds")
    upkeep.write_tables(tmp_path)
    return tmp_path


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_an_exact_bound_on_575_tasks_is_refused(cli, tmp_path):
    path = shutil.copy(INSTALLED / "bounds" / "G575_30k_500d.json", tmp_path / "false.json")
    edit(path, method="exact", certificate=None, lower_bound=787.159)
    code, out, _ = cli("stcvrp", "bound", "G575_30k_500d", "--check", path)
    assert (code, "has 575" in out) == (1, True)


def test_a_proof_with_no_certificate_needs_its_solution(root):
    assert upkeep.check(root) == []
    edit(root / "bounds" / f"{NAME}.json", lower_bound=38.0, certificate=None)
    (fault,) = upkeep.check(root)
    assert "none on file meets this bound" in fault


def test_only_a_new_search_shows_a_false_proof_that_meets_a_solution(cli, root):
    path = root / "bounds" / f"{NAME}.json"
    assert cli("stcvrp", "leaderboard", "check", "--root", root, "--reprove").code == 0
    assert cli("stcvrp", "bound", NAME, "--check", path).code == 0
    shutil.rmtree(root / "solutions")
    (root / "worse.sol").write_text("Route #1: 1 2 3\nRoute #2: 4 5 6\n")
    credit = "--instance", NAME, "--author", "A", "--method", "by hand"
    assert cli("stcvrp", "leaderboard", "add", root / "worse.sol", *credit, "--root", root).code == 0
    edit(path, lower_bound=stcvrp.verify(root / "worse.sol", NAME).makespan, certificate=None)
    upkeep.write_tables(root)
    assert upkeep.check(root) == []
    code, out, _ = cli("stcvrp", "leaderboard", "check", "--root", root, "--reprove")
    assert (code, "does not confirm: it found a counterexample" in out) == (1, True)
    assert cli("stcvrp", "bound", NAME, "--check", path).code == 1


def test_a_recheck_that_runs_out_of_room_says_so(root, cli, monkeypatch):
    path = root / "by_time.json"
    assert cli("stcvrp", "bound", NAME, "--method", "exact", "-o", path).code == 0
    edit(path, certificate={"search": "time"})
    monkeypatch.setattr("stcvrp.reference_solvers.exact.by_time.label_layers._MAX_LABELS", 1)
    monkeypatch.setattr("stcvrp.reference_solvers.exact.by_time.horizons.warm_up", lambda tasks: None)
    code, out, _ = cli("stcvrp", "bound", NAME, "--check", path)
    assert (code, "ran out of room" in out) == (1, True)


def test_a_proof_that_runs_out_of_time_is_neither_confirmed_nor_refuted(cli):
    path = INSTALLED / "bounds" / "G25_2k_150d.json"
    code, _, err = cli("stcvrp", "bound", "G25_2k_150d", "--check", path, "--time-limit", 1e-6)
    assert (code, "longer --time-limit" in err) == (2, True)


def test_a_bound_that_a_quick_method_beats_fails_until_it_is_refreshed(cli, root):
    path = root / "bounds" / f"{NAME}.json"
    cli("stcvrp", "bound", NAME, "--method", "round_trip", "-o", path)
    (fault,) = upkeep.check(root)
    assert "interference gives" in fault
    assert "filed" in cli("stcvrp", "leaderboard", "refresh", "--root", root, "--method", "round_trip").out
    assert (read_bound(path).method, upkeep.check(root)) == ("interference", [])
    text = path.read_text()
    assert "kept" in cli("stcvrp", "leaderboard", "refresh", NAME.lower(), "--root", root, "--method", "workload").out
    assert path.read_text() == text
    assert cli("stcvrp", "leaderboard", "refresh", "--root", root).code == 0
    assert (read_bound(path).method, upkeep.check(root)) == ("exact", [])
    assert "proven optimal" in cli("stcvrp", "leaderboard", "refresh", "--root", root).out


def test_refresh_replaces_a_false_bound_and_files_no_proof_without_its_solution(cli, root):
    shutil.rmtree(root / "solutions")
    edit(path := root / "bounds" / f"{NAME}.json", method="round_trip", certificate={}, lower_bound=99.0)
    assert "needs the optimum on file" in cli("stcvrp", "leaderboard", "refresh", "--root", root).out
    assert (read_bound(path).method, upkeep.check(root)) == ("interference", [])
    assert stcvrp.verify(root / f"{NAME}-38.6369.json").makespan == pytest.approx(TINY_OPTIMA[NAME], abs=5e-5)


def test_a_solution_is_written_unasked_only_if_it_beats_the_best_known(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("stcvrp", "bound", NAME, "--method", "exact").code == 0
    assert not list(tmp_path.iterdir())
    monkeypatch.setitem(standings(), NAME, standings()[NAME]._replace(best_known=39.0))
    code, _, err = cli("stcvrp", "bound", NAME, "--method", "exact")
    (path,) = tmp_path.iterdir()
    assert (code, f"written to {path.name}" in err, stcvrp.verify(path).valid) == (0, True, True)


def test_ctrl_c_before_any_exact_bound_keeps_the_solution(cli, tmp_path, monkeypatch):
    def interrupted(instance, run):
        run.offer(36.0, lambda: ([[1], [2]], [[10.0], [18.0]]))
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("stcvrp.reference_solvers.exact.proof.prove", interrupted)
    stcvrp.write_instance(make([(50, 0), (50, 0)]), instance := tmp_path / "pair.json")
    assert "Give --solution FILE" in cli("stcvrp", "bound", instance, "--method", "exact").err
    _, out, err = cli("stcvrp", "bound", instance, "--method", "exact", "--solution", path := tmp_path / "s.json")
    assert ("28.0000 s, by round_trip" in out, "cut short" in err, stcvrp.verify(path).makespan) == (True, True, 36)


@pytest.mark.parametrize("flags", [["--method", "workload"], ["--check", "b.json"], ["-o", "s.json"]])
def test_a_solution_file_that_could_not_be_written_is_refused(cli, flags):
    code, _, err = cli("stcvrp", "bound", NAME, "--solution", "s.json", *flags)
    assert (code, "--solution" in err) == (2, True)


@pytest.mark.parametrize("arguments", [["G6"], ["--method", "best"], ["--time-limit", 0]])
def test_refresh_refuses_bad_arguments(cli, root, arguments):
    assert cli("stcvrp", "leaderboard", "refresh", "--root", root, *arguments).code == 2
