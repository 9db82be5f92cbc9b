import json
from collections import Counter

import pytest

import stcvrp
import suites
from stcvrp.generator import design
from stcvrp.generator.layouts import DEPOT_PLACES
from stcvrp.leaderboard import board, upkeep
from stcvrp.leaderboard.derived_files import UNRANKED
from stcvrp.leaderboard.ranking import ranking
from stcvrp.leaderboard.standings import standings

NAME, COUPLED = "G6_2k_30d", stcvrp.released("coupled")
#: Without the rule, the second row takes three sweeps and 2 + 1 + 1 + √8 metres at 1 m/s.
ROWS = [[1, 2, 3], [4, 5, 6]]
ROWS_TAKE = 24 + 4 + 8**0.5
CROSSED = [[3, 4, 2], [6, 1, 5]]


@pytest.fixture
def root(tmp_path, monkeypatch):
    """An empty leaderboard of a few instances."""
    few = [r for r in stcvrp.released() if r.name in (NAME, "G50_5k_80d", "G50_5k_200d", COUPLED[0].name)]
    for module in ("board", "derived_files", "ranking"):
        monkeypatch.setattr(
            f"stcvrp.leaderboard.{module}.released", lambda suite=None: [r for r in few if suite in (None, r.suite)]
        )
    (tmp_path / "board").mkdir()
    return tmp_path / "board"


@pytest.fixture
def file(cli, root, tmp_path):
    def file(routes, *flags, name=NAME):
        (tmp_path / "s.json").write_text(json.dumps({"instance": name, "routes": routes}))
        credit = "--author", "A", "--method", "m"
        return cli("stcvrp", "leaderboard", "add", tmp_path / "s.json", *credit, "--root", root, *flags)

    return file


def standing(root, name=NAME):
    return board.read_board(root)[name].standing()


def test_the_cost_is_the_record_over_the_best_without_the_rule(file, root):
    file(CROSSED)
    assert standing(root).rule_cost is None
    assert "Filed as" in file(ROWS, "--no-rule").out
    assert "does not beat" in file(CROSSED, "--no-rule").out
    assert standing(root).rule_cost == pytest.approx(stcvrp.verify(CROSSED, NAME).makespan / ROWS_TAKE - 1)
    assert upkeep.check(root) == []


def test_a_records_own_routes_count_without_the_rule_too(file, root):
    file(CROSSED, "--no-rule")
    file(ROWS)
    assert standing(root).without_rule == pytest.approx(ROWS_TAKE)
    best = board.read_board(root)[NAME].no_rule.solution
    assert (best.routes, best.makespan, best.authors) == (ROWS, pytest.approx(ROWS_TAKE), ["A"])
    assert stcvrp.verify(best, stcvrp.derive(NAME, rule="none")).valid


def test_routes_that_beat_only_the_stored_file_are_not_called_the_best(file, root):
    file([[1], [2, 3, 4, 5, 6]], "--no-rule")
    file(ROWS)
    assert f"the best without the rule is {ROWS_TAKE:.4f} s. This does not beat" in file(CROSSED, "--no-rule").out


def test_instances_that_differ_only_in_their_rule_share_a_solution(cli, root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli("stcvrp-gen", "derive", "G50_5k_80d", "--rule", "none", "-o", "free.json")
    cli("stcvrp", "solve", "free.json", "--solver", "ga", "--iterations", 2, "-o", "s.json")
    assert cli("stcvrp", "leaderboard", "add", "s.json", "--no-rule", "--author", "A", "--root", root).code == 0
    (path,) = (root / "no_rule").iterdir()
    makespan = stcvrp.verify(path, "free.json").makespan
    assert [standing(root, name).without_rule for name in ("G50_5k_80d", "G50_5k_200d")] == [makespan] * 2
    assert " --rule none -o free.json && stcvrp solve free.json " in stcvrp.read_solution(path).command


def test_a_records_routes_count_for_every_instance_with_its_tasks_and_fleet(file, root):
    file([list(range(first, 51, 5)) for first in range(1, 6)], "--no-rule", name="G50_5k_200d")
    routes = [list(range(first, first + 10)) for first in range(1, 51, 10)]
    file(routes, name="G50_5k_80d")
    free = stcvrp.verify(routes, stcvrp.derive("G50_5k_200d", rule="none")).makespan
    assert [standing(root, name).without_rule for name in ("G50_5k_80d", "G50_5k_200d")] == [free] * 2


def test_what_is_no_solution_of_a_released_fleet_is_not_filed(file, root, tmp_path):
    stcvrp.write_instance(stcvrp.derive(NAME, speed=2), tmp_path / "fast.json")
    assert "no instance on the leaderboard" in file(ROWS, "--no-rule", name="fast.json").err
    assert "task 6 is missing" in file([[1, 2, 3], [4, 5]], "--no-rule").err
    assert not any(root.iterdir())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"makespan": 20}, "claims a makespan of 20"),
        ({"routes": [[1, 2, 3], [4, 5]]}, "task 6 is missing"),
        ({"instance_sha256": stcvrp.load(NAME).sha256()}, "made for other data"),
        ({"authors": None}, "needs authors"),
    ],
)
def test_check_verifies_the_solutions_without_the_rule(file, root, changes, words):
    file(ROWS, "--no-rule")
    path = root / "no_rule" / "G6_2k.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    assert words in upkeep.check(root)[0]
    path.rename(path.with_name("G6.json"))
    assert "not a plain .json file under a released" in upkeep.check(root)[0]


def test_the_coupled_suite_has_a_ranking_of_its_own(file, root):
    file(ROWS)
    assert (root / "README.md").read_text().count(UNRANKED) == 2
    name = COUPLED[0].name
    file(stcvrp.solve(name, "ga", iterations=2).solution.routes, "--time", 1, name=name)
    rows = board.read_board(root)
    assert (ranking(rows), [(r.solver, r.solved) for r in ranking(rows, "coupled")]) == ([], [("m (A)", 1)])
    assert (root / "README.md").read_text().count(UNRANKED) == 1


def test_every_listed_instance_has_a_record_a_bound_and_a_rule_cost(cli):
    rows = [json.loads(line) for line in cli("stcvrp", "list", "--json").out.splitlines()]
    assert Counter(row["suite"] for row in rows) == {"tiny": 6, "paper": 26, "field": 10, "coupled": 40}
    for row in rows:
        assert 0 < row["lower_bound"] <= row["best_known"]
        assert row["rule_cost"] == row["best_known"] / row["without_rule"] - 1 >= 0


def test_the_rule_matters_on_the_coupled_suite_in_three_even_bands():
    costs = [standings()[release.name].rule_cost for release in COUPLED]
    counts = [sum(low <= cost < high for cost in costs) for low, high in design.COSTS.values()]
    assert sum(counts) == 40
    assert all(11 <= count <= 16 for count in counts)


def test_routing_matters_on_the_coupled_suite():
    measured = suites.routing()
    assert list(measured) == [release.name for release in COUPLED]
    assert min(plain for plain, _ in measured.values()) >= 0.05
    assert min(over_rule for _, over_rule in measured.values()) >= 0.02


def test_the_coupled_suite_has_every_size_and_level_and_its_smallest_are_proven():
    assert [release.tasks for release in COUPLED] == design.sizes(40, 15, 1_000)
    facts = [stcvrp.load(release.name).source["design"] for release in COUPLED]
    factors = {"layout": design.LAYOUTS, "rule": design.RULES, "depot": DEPOT_PLACES, "routes": design.ROUTES}
    for factor, levels in factors.items():
        assert all(sum(own[factor] == level for own in facts) >= 4 for level in levels), factor
    assert all(standings()[release.name].proven for release in COUPLED[:3])
