"""Which solvers are ranked, under which time limit and seeds, and how those conditions are shown."""

import pytest

import stcvrp
from stcvrp.cli.standing_text import standing_lines
from stcvrp.leaderboard import board, derived_files, upkeep
from stcvrp.leaderboard.add import add
from stcvrp.leaderboard.campaigns.results import FinishedRun
from stcvrp.leaderboard.ranking import ranking
from stcvrp.leaderboard.standings import Standing
from stcvrp.reference_solvers.milp.first_schedule import nearest_neighbour

NAME = "G25_2k_150d"
BEST = stcvrp.best_solution(NAME)
START = nearest_neighbour(stcvrp.load(NAME))


@pytest.fixture
def root(tmp_path, monkeypatch):
    """A leaderboard whose paper suite is one instance, with its optimum on file."""
    own = [release for release in stcvrp.released() if release.name == NAME]
    for module in ("board", "derived_files", "ranking"):
        monkeypatch.setattr(f"stcvrp.leaderboard.{module}.released", lambda suite="paper": own * (suite == "paper"))
    file(tmp_path / "board", "record", seed=0, seconds=None)
    return tmp_path / "board"


def file(root, method, seed, seconds=5, late=0.0, **keys):
    starts = [[start + late for start in times] for times in BEST.start_times]
    solution = stcvrp.Solution(
        instance=NAME, routes=BEST.routes, start_times=starts, seed=seed, runtime=seconds, **keys
    )
    stcvrp.write_solution(solution, root.parent / "s.json")
    add(root.parent / "s.json", root, authors=["A"], method=method)


def campaign(root, solver, seeds, seconds, name="runs"):
    stcvrp.bench(root / "results" / name, [solver], [NAME], seeds=seeds, time_limit=seconds)


def test_a_rank_needs_three_seeds_even_if_they_find_one_timetable(root):
    for seed, late in ((0, 1.0), (1, 1.0), (2, 4.0)):
        file(root, "three", seed, late=late)
    for seed, late in ((0, 0.1), (1, 0.2), (1, 0.3)):
        file(root, "two", seed, late=late)
    three, two = ranks = ranking(board.read_board(root))
    assert (three.solver, three.seeds, two.solver, two.seeds) == ("three (A)", 3, "two (A)", 2)
    assert three.mean_gap == pytest.approx(2.0 / BEST.makespan)
    assert [(row[0], row[3]) for row in derived_files.rank_rows(ranks)] == [
        (1, "self-reported"),
        ("-", "self-reported"),
    ]
    upkeep.write_tables(root)
    assert upkeep.check(root, suite="tiny") == []


def test_a_run_that_started_from_another_solution_is_not_ranked(root):
    file(root, "polish", 1, late=1.0, started_from="record.json")
    assert ranking(board.read_board(root)) == []


def test_only_a_campaign_at_the_budget_is_measured(root):
    campaign(root, "ga", range(3), 10)
    campaign(root, "ga-restarts", [0], 0.05, "short")
    (rank,) = ranking(board.read_board(root))
    assert (rank.solver, rank.measured, rank.complete) == ("ga", True, True)
    assert derived_files.rank_rows([rank])[0][3] == "measured"


@pytest.mark.parametrize(
    ("gain", "cell", "terms"), [(0, "294.86†", ", and no better than its start"), (1, "293.86", "")]
)
def test_a_milp_that_ends_at_its_start_is_marked(root, gain, cell, terms):
    row = board.read_board(root)[NAME]
    row.runs.append(FinishedRun("milp", NAME, 0, True, 300, "ok", 300.1, "", root, START.makespan - gain))
    assert derived_files.solver_cells(row.standing()) == {"MILP": cell}
    assert f"its best in 300 s{terms}. This" in list(standing_lines(BEST.makespan, row.standing(), 25))[-1]


def test_verify_names_the_terms_of_each_reference():
    standing = Standing(
        100.0, ["A"], "m", None, None, {"ga": 125.0, "milp": 200.0}, None, {"ga-restarts": 110.0}, 300.0
    )
    assert list(standing_lines(110.0, standing, 500))[1:] == [
        "Reference ga-restarts: 110.0000 s, the mean of its runs of 60 s. This is level with it.",
        "Reference milp: 200.0000 s, its best in 300 s. This is 45.00% under it.",
    ]
    assert "by the paper's stop rule" in list(standing_lines(110.0, standing._replace(at_budget=None), 500))[1]
