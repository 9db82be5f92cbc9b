"""A record cannot be taken by exploiting the checker's tolerance (shaving), nor by copying another's routes."""

import json
import shlex
import shutil
import sys

import pytest

import stcvrp
from campaign_solvers import AMPLE_TIME
from stcvrp import InputError
from stcvrp.leaderboard import board, upkeep
from stcvrp.leaderboard.add import add
from stcvrp.leaderboard.ranking import ranking
from stcvrp.leaderboard.standings import Standing, standings
from stcvrp.verifier.tolerance import fair_makespan, strict_makespan
from support import INPUTS, ROOT, make

SMALL, PROVEN, LARGE = "G50_5k_150d", "G25_2k_150d", "G575_8k_500d"
BACKDATED = json.loads((INPUTS / f"backdated_{SMALL}.json").read_text())
ORIGINAL = BACKDATED | {"authors": ["first"]}


@pytest.fixture
def root(tmp_path, monkeypatch):
    """An empty leaderboard of three instances."""
    few = [release for release in stcvrp.released() if release.name in (SMALL, PROVEN, LARGE)]
    for module in ("board", "derived_files", "ranking"):
        monkeypatch.setattr(
            f"stcvrp.leaderboard.{module}.released", lambda suite=None: [r for r in few if suite in (None, r.suite)]
        )
    (tmp_path / "board").mkdir()
    return tmp_path / "board"


@pytest.fixture
def file(root, tmp_path):
    def file(solution, author):
        stcvrp.write_solution(solution, tmp_path / "s.json")
        filed = add(tmp_path / "s.json", root, authors=[author], method="m", runtime=1)
        upkeep.write_tables(root)
        return filed

    return file


def holder(root, name=SMALL):
    """The authors of the record, as standings.json has them."""
    return json.loads((root / "standings.json").read_text())["instances"][name]["authors"]


def in_turn(name):
    """The report on routes that take the tasks in order."""
    instance = stcvrp.load(name)
    size = -(-instance.num_tasks // instance.vehicles)
    tasks = list(range(1, instance.num_tasks + 1))
    return stcvrp.verify([tasks[first : first + size] for first in range(0, len(tasks), size)], instance)


def put_off(report, seconds):
    """The report's solution with every start delayed by `seconds`."""
    starts = [[start + seconds for start in times] for times in report.start_times]
    return {"instance": report.instance.name, "routes": report.routes, "start_times": starts}


def reversed_in_time(solution):
    end = solution["makespan"] - 8
    starts = [[end - start for start in times[::-1]] for times in solution["start_times"]]
    return {"routes": [route[::-1] for route in solution["routes"]], "start_times": starts}


DISGUISES = {
    "none": lambda s: {},
    "reordered": lambda s: {"routes": s["routes"][::-1], "start_times": s["start_times"][::-1]},
    "nudged": lambda s: {"start_times": [[start + 4e-4 for start in times] for times in s["start_times"]]},
    "reversed": reversed_in_time,
    "claims to repeat": lambda s: {"same_routes_as": ["0" * 12]},
}


@pytest.mark.parametrize("disguise", DISGUISES)
def test_a_backdated_copy_fails_and_takes_no_record(file, root, disguise):
    file(ORIGINAL, "first")
    copy = root / "solutions" / SMALL / "copy.json"
    copy.write_text(json.dumps(BACKDATED | DISGUISES[disguise](BACKDATED)))
    for _ in ("as the standings have it", "and with no standings to tell"):
        (fault,) = upkeep.check(root)
        assert fault.startswith(f"{copy}: it is a copy of a filed timetable")
        if (root / "standings.json").exists():
            with pytest.raises(InputError, match="copy of a filed timetable"):
                upkeep.write_tables(root)
            assert holder(root) == ["first"]
            (root / "standings.json").unlink()


def test_a_backdated_copy_of_the_real_record_fails(root):
    shutil.copytree(ROOT / "leaderboard" / "solutions" / SMALL, root / "solutions" / SMALL)
    upkeep.write_tables(root)
    record = stcvrp.best_solution(SMALL).model_dump(include={"routes", "start_times", "makespan"})
    (root / "solutions" / SMALL / f"backdated_{SMALL}.json").write_text(json.dumps(BACKDATED | record))
    (fault,) = upkeep.check(root)
    assert f"backdated_{SMALL}.json: it is a copy of a filed timetable" in fault


def test_a_date_takes_no_record_with_other_routes_either(file, root):
    ours = in_turn(SMALL)
    theirs = stcvrp.verify([[*route[1:], route[0]] for route in ours.routes], SMALL)
    file(put_off(ours, 1000 - ours.makespan), "first")
    equal = BACKDATED | put_off(theirs, 1000 - theirs.makespan) | {"makespan": 1000}
    (root / "solutions" / SMALL / "equal.json").write_text(json.dumps(equal))
    (fault,) = upkeep.check(root)
    assert "equal.json: it is dated before the record" in fault


@pytest.mark.parametrize("disguise", [*DISGUISES, "no times"])
def test_a_second_finder_is_ranked_but_holds_no_record(file, root, disguise):
    file(ORIGINAL, "first")
    change = DISGUISES.get(disguise, lambda s: {"start_times": None, "makespan": None})
    assert not file(BACKDATED | change(BACKDATED), "second").is_record
    assert (holder(root), upkeep.check(root)) == (["first"], [])
    assert {rank.solver for rank in ranking(board.read_board(root))} == {"m (first)", "m (second)"}


def test_on_a_large_instance_anothers_routes_count_only_for_a_better_timetable(file, root):
    report = in_turn(LARGE)
    file(put_off(report, 5), "first")
    with pytest.raises(InputError, match="copy of a filed timetable"):
        file(put_off(report, 5.0001), "copier")
    assert file(report, "retimer").is_record
    assert (holder(root, LARGE), upkeep.check(root)) == (["retimer"], [])
    assert [rank.solver for rank in ranking(board.read_board(root))] == ["m (first)"]


def test_add_and_check_blame_a_shaved_solution_and_not_the_bound(cli, root):
    (root / "bounds").mkdir(parents=True)
    shutil.copy(ROOT / "leaderboard" / "bounds" / f"{PROVEN}.json", root / "bounds")
    shaved = INPUTS / f"shaved_{PROVEN}.json"
    code, _, err = cli("stcvrp", "leaderboard", "add", shaved, "--root", root)
    shutil.copytree(ROOT / "leaderboard" / "solutions" / PROVEN, root / "solutions" / PROVEN)
    (root / "solutions" / PROVEN / shaved.name).write_text(
        json.dumps({"added": "2030-01-01T00:00:00Z"} | json.loads(shaved.read_text()))
    )
    (fault,) = upkeep.check(root)
    assert code == 1
    for message in (err, fault):
        assert f"{shaved.name}: it gains 0.0000" in message
        assert "bound" not in message.partition(shaved.name)[2]


def shaved_by(gain):
    """Returns (the report on an honest solution, a copy that gains `gain` seconds from the checker's tolerance).

    One vehicle takes nearly every task, and starts each of its last 550 a little early. The others have finished by
    then, so the gain breaks no gap.
    """
    honest = stcvrp.verify([list(range(8, 576)), *([task] for task in range(1, 8))], LARGE)
    solution = put_off(honest, 0)
    solution["start_times"][0][-550:] = [s - gain * (i + 1) / 550 for i, s in enumerate(honest.start_times[0][-550:])]
    return honest, solution


@pytest.mark.parametrize(
    ("better_by", "gain", "is_record"), [(1, 0, True), (1, 2e-4, True), (9e-4, 2e-4, False), (1, 5.2e-4, False)]
)
def test_verify_and_add_count_no_gain_towards_a_record(cli, file, monkeypatch, tmp_path, better_by, gain, is_record):
    honest, shaved = shaved_by(gain)
    record = file(put_off(honest, better_by), "first").entry.makespan
    monkeypatch.setitem(standings(), LARGE, Standing(record, ["first"], "m", None, None, {}))
    report = stcvrp.verify(shaved)
    assert (report.valid, report.new_record, bool(report.notes)) == (True, is_record, gain > 0)
    if gain > 5e-4:
        with pytest.raises(InputError, match=r"gains 0\.00052"):
            file(shaved, "first")
    else:
        filed = file(shaved, "first")
        assert (filed.is_record, filed.entry.makespan) == (is_record, pytest.approx(honest.makespan, abs=1e-8))
    assert ("NEW RECORD" in cli("stcvrp-verify", tmp_path / "s.json").out) == is_record


def test_a_campaigns_shaved_run_counts_as_what_it_takes_unshaved(root, tmp_path):
    honest, shaved = shaved_by(5.2e-4)
    stcvrp.write_solution(shaved, tmp_path / "s.json")
    copy = shlex.join(
        [sys.executable, "-c", "import shutil, sys; shutil.copy(*sys.argv[1:])", str(tmp_path / "s.json")]
    )
    (run,) = stcvrp.bench(root / "results" / "a", [f"shaver={copy} {{output}}"], [LARGE], time_limit=AMPLE_TIME)
    assert run.makespan == pytest.approx(honest.makespan, abs=1e-8)


def test_rounded_start_times_are_not_shaved():
    report = in_turn("L2000_12k_long")
    starts = [[round(start, 6) for start in times] for times in report.start_times]
    rounded = stcvrp.verify({"routes": report.routes, "start_times": starts}, report.instance)
    assert (rounded.valid, fair_makespan(rounded)) == (True, rounded.makespan)


def test_a_gain_cannot_hide_behind_a_little_slack():
    # Vehicle 1 gains 0.0027 s in 3,000 tasks. Vehicle 2 starts 0.0012 s later than the rule then asks.
    instance = make([(0, 0)] * 3001, separation=[(0, 8)])
    first = [i * (8 - 9e-7) for i in range(3000)]
    report = stcvrp.verify(
        {"routes": [list(range(1, 3001)), [3001]], "start_times": [first, [first[-1] + 8.0012]]}, instance
    )
    assert (report.valid, strict_makespan(report)) == (True, pytest.approx(3001 * 8, abs=1e-6))
