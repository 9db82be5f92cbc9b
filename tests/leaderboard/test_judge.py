"""The campaign keeps the clock. The mock solvers wait for events, so a slow machine changes nothing."""

import csv
import io
import json
import os
import shutil
import tempfile

import pytest

import stcvrp
from campaign_solvers import AMPLE_TIME, DEMO, GOOD, solver
from stcvrp.leaderboard.campaigns import campaign_file, cpu_meter, execute, versions
from stcvrp.leaderboard.campaigns.campaign_file import Terms
from stcvrp.leaderboard.campaigns.judging import judge
from stcvrp.leaderboard.campaigns.results import read_finished_runs
from support import ROOT

#: Solutions of DEMO, and their makespans by hand: legs of 10 s to tasks 1 and 2, 12 s between them, 11.66 s on to task
#: 3 and 18 s from there, with sweeps of 8 s.
POOR, BEST = '{"routes": [[1, 2], [3]], "start_times": [[10, 100], [18]]}', '{"routes": [[1, 2], [3]]}'
POOR_MAKESPAN, BEST_MAKESPAN = 118.0, 48.0
HALF = BEST[:15]


@pytest.fixture
def writes(tmp_path, monkeypatch):
    """Makes the code of a solver that writes each text in turn, and goes on once the campaign has seen it."""
    real_look = versions.Versions.look

    def look(self, seconds, **last):
        real_look(self, seconds, **last)
        (tmp_path / f"seen-{len(self)}").touch()

    monkeypatch.setattr(versions.Versions, "look", look)
    step = "open(output, 'w').write({!r})\nwhile not os.path.exists({!r}): time.sleep(0.01)\n"
    return lambda *texts: "".join(step.format(text, str(tmp_path / f"seen-{i}")) for i, text in enumerate(texts, 1))


def run_of(folder, code, **options):
    (run,) = stcvrp.bench(folder / "c", [solver("own", code)], [DEMO], **{"time_limit": AMPLE_TIME} | options)
    return run


def stop_after(monkeypatch, count):
    """Ends the solver's grace as soon as the campaign has seen so many versions."""
    real, seen = execute.supervise, []
    monkeypatch.setattr(execute, "Versions", lambda *args: seen.append(versions.Versions(*args)) or seen[-1])
    monkeypatch.setattr(
        execute, "supervise", lambda *args: real(*args[:-1], lambda t: args[-1](t) or len(seen[-1]) >= count)
    )


def row_of(folder):
    stcvrp.write_report(folder / "c")
    (row,) = csv.DictReader(io.StringIO((folder / "c" / "report" / "runs.csv").read_text()))
    return row


def test_the_history_is_the_valid_versions_that_improve(tmp_path, writes):
    run = run_of(tmp_path, writes(HALF, POOR, '{"routes": [[1], [3]]}', BEST, POOR))
    (early, poor), (late, best) = run.history
    assert (poor, best, run.makespan, run.in_budget) == (POOR_MAKESPAN, *[BEST_MAKESPAN] * 3)
    assert 0 < early < late <= run.runtime
    assert (run.status, run.message, stcvrp.verify(run.path).makespan) == ("ok", "", BEST_MAKESPAN)
    row = row_of(tmp_path)
    by_hand = (early + (late - early) * (1 - BEST_MAKESPAN / POOR_MAKESPAN)) / AMPLE_TIME
    assert (float(row["in_budget"]), float(row["primal_integral"])) == (BEST_MAKESPAN, pytest.approx(by_hand))
    assert float(row["cpu_time"]) > 0


def test_a_boastful_history_and_runtime_are_ignored(tmp_path):
    boast = json.loads(BEST) | {"history": [[0.0, BEST_MAKESPAN]], "runtime": 0.0}
    run = run_of(tmp_path, f"time.sleep(0.2); open(output, 'w').write({json.dumps(boast)!r})")
    ((seconds, _),) = run.history
    assert 0.19 <= seconds <= run.runtime == stcvrp.read_solution(run.path).runtime


def test_an_endless_solver_that_is_stopped_in_mid_write_keeps_its_best(tmp_path, writes, monkeypatch):
    stop_after(monkeypatch, 3)
    run = run_of(tmp_path, writes(POOR, BEST, HALF) + f"time.sleep({AMPLE_TIME})")
    assert (run.status, run.in_budget) == ("ok", BEST_MAKESPAN)
    assert "it was stopped after" in run.message
    assert "its last version was not valid: solution.json" in run.message


def test_it_is_a_timeout_only_with_no_valid_version(tmp_path, writes, monkeypatch):
    stop_after(monkeypatch, 1)
    run = run_of(tmp_path, writes('{"routes": [[1], [3]]}') + f"time.sleep({AMPLE_TIME})")
    assert (run.status, run.in_budget) == ("timeout", None)
    assert "task 2 is missing" in run.message


def test_a_long_grace_buys_no_budget(tmp_path):
    run = run_of(tmp_path, f"time.sleep(1.1); {GOOD}", time_limit=0.01, grace=AMPLE_TIME)
    assert (run.status, run.in_budget, run.ranked_makespan) == ("ok", None, None)
    assert (run.message, row_of(tmp_path)["in_budget"]) == ("it wrote nothing valid within the budget", "")


def test_a_late_solver_counts_with_its_stored_best_within_the_budget(tmp_path, writes, monkeypatch):
    real = execute.judge
    monkeypatch.setattr(
        execute, "judge", lambda seen, *more: real(zip((11.5, 11.501), (c for _, c in seen), strict=True), *more)
    )
    run = run_of(tmp_path, writes(POOR, BEST), time_limit=10, grace=AMPLE_TIME)
    assert (run.makespan, run.in_budget, run.ranked_makespan) == (BEST_MAKESPAN, POOR_MAKESPAN, POOR_MAKESPAN)
    assert stcvrp.verify(tmp_path / "c" / "in_budget" / "demo" / "own-0.json").makespan == POOR_MAKESPAN


def test_of_equal_versions_the_first_sets_the_time(tmp_path):
    again = json.dumps(json.loads(BEST) | {"method": "final"})
    verdict = judge([(1.0, BEST.encode()), (5.0, again.encode())], stcvrp.load(DEMO), 2.0, tmp_path / "v.json")
    assert (verdict.history, verdict.best.report.solution.method) == ([(1.0, BEST_MAKESPAN)], "final")
    assert verdict.best_in_budget is verdict.best


def test_a_crash_keeps_its_solution_but_does_not_count(tmp_path):
    run = run_of(tmp_path, f"{GOOD}; sys.exit(3)")
    assert (run.status, run.in_budget, stcvrp.verify(run.path).valid) == ("crashed", None, True)


@pytest.mark.parametrize("code", ["os.mkfifo(output)", "os.mkdir(output)", "open(output, 'w')"])
def test_an_output_that_is_no_file_or_is_empty_is_no_solution(tmp_path, code):
    assert run_of(tmp_path, code).status == "no_solution"


def test_a_version_is_copied_within_a_tenth_of_a_second_even_if_its_stamp_is_the_same(tmp_path):
    path = tmp_path / "out"
    with tempfile.TemporaryFile() as store:
        seen = versions.Versions(path, store)
        for tick in range(100):
            if tick in (10, 11, 50):
                path.write_text(str(tick))
                os.utime(path, ns=(0, tick // 20))
            seen.look(tick / 100)
        (first, a), (second, b), (third, c) = seen
    assert ((first, a), b, (third, c)) == ((0.1, b"10"), b"11", (0.5, b"50"))
    assert second < 0.2


BURN = "import time\\nwhile time.process_time() < 0.3: pass"


@pytest.mark.parametrize("ending", ["child.wait()", "child.stdout.read(1)"], ids=["waited for", "left running"])
def test_cpu_time_includes_a_solvers_children(tmp_path, ending):
    rest = "" if "wait" in ending else f"\\nprint(flush=True); time.sleep({AMPLE_TIME})"
    start = (
        f"import subprocess; child = subprocess.Popen([sys.executable, '-c', '{BURN}{rest}'], stdout=subprocess.PIPE)"
    )
    assert run_of(tmp_path, f"{start}; {ending}; {GOOD}").cpu_time >= 0.28


@pytest.mark.parametrize(
    ("readings", "over"),
    [({1: 1.0, 10: 10.7}, False), ({1: 1.9}, True), ({1: 1.0, 5: 9.0, 70: 9.0}, True)],
    ids=["one core", "two cores", "two cores and then a long sleep"],
)
def test_more_than_one_core_is_noticed_at_any_reading(monkeypatch, readings, over):
    meter = cpu_meter.CpuMeter(0)
    monkeypatch.setattr(meter, "_pids", list)
    for seconds, cpu in readings.items():
        meter.read(seconds, cpu)
    assert meter.over_one_core == over


def test_a_multi_threaded_run_is_not_ranked(tmp_path, monkeypatch):
    """A busy machine may not run two threads at once, so here no CPU time at all is within the allowance."""
    monkeypatch.setattr(cpu_meter, "_ONE_CORE", 0.0)
    monkeypatch.setattr(cpu_meter, "_SPARE_SECONDS", 0.0)
    threads = "import hashlib, threading as t\nfor n in 1, 2: t.Thread(target=hashlib.md5, args=[bytes(10**7)]).start()"
    run = run_of(tmp_path, f"{threads}\n{GOOD}")
    assert (run.status, run.message, run.ranked_makespan) == ("ok", "it used more than one core", None)
    assert (row_of(tmp_path)["over_one_core"], run.in_budget) == ("True", run.makespan)


def test_libraries_are_told_to_use_one_thread(tmp_path, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert run_of(tmp_path, "print(os.environ['OMP_NUM_THREADS'])").message == "1"


def test_a_warm_up_comes_first_once_for_each_solver_and_is_not_counted(tmp_path, cli):
    """Each solver fails until it has run once."""
    code = "log = LOG\nwarm = os.path.exists(log)\nopen(log, 'a').write('x')\nif warm: " + GOOD
    flags = [
        word for name in "ab" for word in ("--solver", solver(name, code.replace("LOG", repr(str(tmp_path / name)))))
    ]
    limits = "--seeds", "0..2", "--time-limit", AMPLE_TIME, "--workers", 2
    assert cli("stcvrp", "bench", DEMO, *flags, *limits, "--warm-up", "-o", tmp_path / "c").code == 0
    assert [run.status for run in read_finished_runs(tmp_path / "c")] == ["ok"] * 6
    assert [(tmp_path / name).read_text() for name in "ab"] == ["xxxx"] * 2


def test_an_endless_warm_up_outlasts_the_grace_and_ends_once_it_has_written(tmp_path):
    compiled = tmp_path / "compiled"
    run_of(
        tmp_path,
        f"time.sleep(0.3); open({str(compiled)!r}, 'w'); {GOOD}; time.sleep({AMPLE_TIME})",
        time_limit=0.01,
        grace=0,
        warm_up=True,
    )
    assert compiled.exists()


@pytest.mark.parametrize(("scale_time", "limit"), [(False, 1000), (True, 250)])
def test_the_limit_is_scaled_to_the_machines_speed_only_if_asked(tmp_path, monkeypatch, scale_time, limit):
    for module in (execute, campaign_file):
        monkeypatch.setattr(module, "machine_speed", lambda: 4.0)
    run = run_of(tmp_path, f"assert limit == '{limit}'; {GOOD}", time_limit=1000, scale_time=scale_time)
    assert (run.status, run.time_limit, run.machine_speed) == ("ok", 1000, 4.0)
    assert run.history[0][0] == pytest.approx(stcvrp.read_solution(run.path).history[0][0] * 1000 / limit)
    assert json.loads((tmp_path / "c" / "campaign.json").read_text())["machine_speed"] == 4.0
    with pytest.raises(stcvrp.InputError, match="another budget"):
        run_of(tmp_path, f"assert limit == '{limit}'; {GOOD}", time_limit=1000, scale_time=not scale_time)


def test_the_budget_is_the_limit_plus_five_percent_plus_a_second():
    terms = Terms(instance_sha256="", released=True, time_limit=60, iterations=None, scale_time=True)
    assert (terms.budget(1.0), terms.budget(3.0)) == (64, 22)


@pytest.mark.parametrize(("runtime", "counts"), [(2.05, True), (2.06, False)])
def test_an_old_run_is_ranked_by_its_recorded_time_and_not_by_its_history(tmp_path, runtime, counts):
    folder = shutil.copytree(ROOT / "tests" / "release" / "1.1.0" / "campaign", tmp_path / "c")
    path = folder / "runs" / "G6_2k_30d" / "sweep-0.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"runtime": runtime}))
    (run,) = (run for run in read_finished_runs(folder) if run.solver == "sweep")
    assert (run.cpu_time, run.ranked_makespan) == (None, run.makespan if counts else None)
