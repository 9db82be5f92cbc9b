import json

import pytest

import stcvrp
from stcvrp.data import manifest
from stcvrp.leaderboard import board, upkeep
from stcvrp.leaderboard.ranking import ranking
from stcvrp.leaderboard.submissions import strict_makespan
from support import INPUTS

NAME, ROUTES = "G6_2k_30d", [[1, 2, 3], [4, 5, 6]]
GREEDY = stcvrp.verify({"instance": NAME, "routes": ROUTES})


@pytest.fixture
def root(tmp_path, monkeypatch):
    """An empty leaderboard that reads only the small instances, which is quicker."""
    small = [release for release in stcvrp.released() if release.tasks <= 25]
    for module in ("board", "derived_files", "ranking"):
        few = lambda suite=None: [r for r in small if suite in (None, r.suite)]  # noqa: E731
        monkeypatch.setattr(f"stcvrp.leaderboard.{module}.released", few)
    (tmp_path / "board").mkdir()
    return tmp_path / "board"


@pytest.fixture
def submit(cli, root, tmp_path):
    def submit(author, late=0.0, *flags, **fields):
        starts = [[start + late for start in times] for times in GREEDY.start_times]
        (tmp_path / "s.json").write_text(
            json.dumps({"instance": NAME, "routes": ROUTES, "start_times": starts} | fields)
        )
        credit = "--author", author, "--method", "by hand"
        return cli("stcvrp", "leaderboard", "add", tmp_path / "s.json", *credit, "--root", root, *flags)

    return submit


def test_a_record_falls_only_to_a_clearly_better_solution(submit, root):
    holders = []
    for author, late in [("first", 1.0), ("equal", 1.0), ("close", 0.9991), ("clear", 0.999), ("worse", 5.0)]:
        assert submit(author, late).code == 0
        holders += board.read_board(root)[NAME].record.submission.authors
    assert holders == ["first", "first", "first", "clear", "clear"]
    assert "Already on file" in submit("first", 1.0).out
    assert upkeep.check(root) == []


def test_a_filed_solution_is_pinned_timed_and_credited(submit, root):
    submit("A", 0.0, "--time", 3, "--hardware", "a laptop", start_times=None)
    (path,) = (root / "solutions" / NAME).iterdir()
    filed = stcvrp.read_solution(path)
    assert (filed.instance_sha256, filed.start_times) == (stcvrp.load(NAME).sha256(), GREEDY.start_times)
    assert (filed.authors, filed.method, filed.runtime, filed.hardware) == (["A"], "by hand", 3, "a laptop")


def test_what_is_not_valid_released_and_credited_is_not_filed(submit, cli, root):
    assert submit("A", -1.0).code == 1
    assert submit("A", makespan=30).code == 1
    assert submit(" ").code == 1
    assert "released" in cli("stcvrp", "leaderboard", "add", INPUTS / "routes_only.json", "--root", root).err
    assert not any(root.iterdir())


def test_the_tolerance_cannot_be_added_up_to_a_record():
    instance = stcvrp.generate("grid", tasks=2000, vehicles=1, rule="none")
    honest = stcvrp.verify({"routes": [list(range(1, 2001))]}, instance)
    shaved = [start - 9e-7 * i for i, start in enumerate(honest.start_times[0])]
    report = stcvrp.verify({"routes": honest.routes, "start_times": [shaved]}, instance)
    assert report.valid
    assert report.makespan < honest.makespan - 0.001
    assert strict_makespan(report) == pytest.approx(honest.makespan, abs=1e-6)


def edit(path, **changes):
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda root, s, b: edit(s, makespan=30), "claims a makespan of 30"),
        (lambda root, s, b: edit(s, instance_sha256="0" * 64), "made for other data"),
        (lambda root, s, b: edit(s, authors=["someone else"]), "README.md: it is stale"),
        (lambda root, s, b: edit(b, lower_bound=99.0, method="exact", certificate=None), "is above a solution"),
        (lambda root, s, b: edit(b, lower_bound=38.6), "its certificate proves"),
        (lambda root, s, b: edit(b, certificate=None), "needs its certificate"),
        (lambda root, s, b: s.rename(s.parent.parent / s.name), "not a plain .json file under a released"),
        (lambda root, s, b: (root / "standings.json").write_text("{}"), "standings.json: it is stale"),
    ],
    ids=range(8),
)
def test_check_finds(submit, cli, root, fault, words):
    cli("stcvrp", "bound", NAME, "--method", "interference", "-o", bound := root / "bounds" / f"{NAME}.json")
    submit("A")
    assert cli("stcvrp", "leaderboard", "check", "--root", root).code == 0
    fault(root, next((root / "solutions" / NAME).iterdir()), bound)
    code, out, _ = cli("stcvrp", "leaderboard", "check", "--root", root)
    assert code == 1
    assert words in out


def test_check_finds_a_changed_instance(submit, root, tmp_path, monkeypatch):
    submit("A")
    stcvrp.export(tmp_path / "copy", [release.name for release in stcvrp.released() if release.tasks <= 25])
    edit(tmp_path / "copy" / f"{NAME}.json", speed=2)
    monkeypatch.setattr(manifest, "FOLDER", tmp_path / "copy")
    assert "differs from the release" in upkeep.check(root)[0]


def test_solvers_are_ranked_at_the_budget_with_missing_instances_shown(cli, root, tmp_path):
    def file(name, method, seconds, iterations):
        stcvrp.write_solution(stcvrp.solve(name, "ga", iterations=iterations).solution, tmp_path / "s.json")
        credit = "--author", "A", "--method", method, "--time", seconds
        cli("stcvrp", "leaderboard", "add", tmp_path / "s.json", *credit, "--root", root)

    file("G25_2k_150d", "wide", 5, 1)
    file("G25_5k_150d", "wide", 5, 1)
    file("G25_5k_150d", "narrow", 10, 900)
    file("G25_2k_150d", "slow", 600, 900)
    wide, narrow = ranking(board.read_board(root))
    assert (wide.solver, wide.solved, narrow.solver, narrow.mean_gap) == ("wide (A)", 2, "narrow (A)", 0)
    assert wide.mean_gap > 0
    assert "G25_2k_150d" in narrow.missing


@pytest.mark.parametrize("command", [["add", INPUTS / "routes_only.json"], ["refresh"], ["check"], ["build"]])
def test_a_mistyped_root_starts_no_leaderboard(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "README.md").write_text("mine")
    for root, words in [("leaderbord", "no such folder"), (".", "not a leaderboard"), ("README.md", "no such folder")]:
        code, _, err = cli("stcvrp", "leaderboard", *command, "--root", root)
        assert (code, words in err) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("README.md", "mine")]
