import csv
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import stcvrp
from stcvrp import InputError
from stcvrp.leaderboard.campaigns.results import Outcome
from stcvrp.leaderboard.campaigns.statistics import comparisons, primal_integral, summaries
from support import INPUTS, ROOT

DEMO = str(INPUTS / "demo.json")
GOOD = "open(output, 'w').write('{\"routes\": [[1, 3], [2]]}')"


def solver(name, code):
    return f"{name}=" + shlex.join(
        [sys.executable, "-c", f"import os, sys, time; _, instance, seed, limit, output = sys.argv\n{code}"]
    )


def logging_solver(tmp_path):
    """Notes each start. While the file `hold` exists, seeds from 2 on wait."""
    log, gate = str(tmp_path / "log"), str(tmp_path / "hold")
    wait = f"while int(seed) >= 2 and os.path.exists({gate!r}): time.sleep(0.02)"
    (tmp_path / "hold").touch()
    (tmp_path / "log").touch()
    return solver("own", f"print(seed, os.getppid(), file=open({log!r}, 'a'), flush=True)\n{wait}\n{GOOD}")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def starts(tmp_path):
    return [tuple(map(int, line.split())) for line in (tmp_path / "log").read_text().splitlines()]


def test_a_solver_that_crashes_hangs_or_cheats_is_only_a_failed_run(tmp_path):
    faster = "text = open(instance).read().replace('5.0', '50.0'); open(instance, 'w').write(text)"
    solvers = {
        "good": (GOOD, "ok"),
        "crash": ("raise SystemExit('=boom')", "crashed"),
        "hang": ("time.sleep(600)", "timeout"),
        "silent": ("", "no_solution"),
        "garbage": ("open(output, 'w').write('{')", "invalid"),
        "liar": (GOOD.replace("]]}", ']], "makespan": 1}'), "invalid"),
        "editor": (faster + "\n" + GOOD.replace("]]}", ']], "start_times": [[1, 11], [6]]}'), "invalid"),
    }
    commands = [solver(name, code) for name, (code, _) in solvers.items()]
    outcomes = stcvrp.bench(tmp_path, commands, [DEMO], time_limit=1, grace=3, workers=2)
    assert {run.solver: run.status for run in outcomes} == {name: status for name, (_, status) in solvers.items()}
    assert stcvrp.verify(outcomes[0].path).makespan == outcomes[0].makespan == pytest.approx(55.6619)


def test_a_killed_campaign_resumes_with_nothing_lost_or_repeated(cli, tmp_path):
    args = [
        "bench",
        DEMO,
        "--solver",
        logging_solver(tmp_path),
        "--seeds",
        "0..3",
        "--time-limit",
        "100",
        "-o",
        tmp_path / "c",
    ]
    with subprocess.Popen([sys.executable, "-c", "from stcvrp.cli.main import main; main()", *args]) as campaign:
        wait_for(lambda: len(list((tmp_path / "c").glob("runs/*/*.json"))) == 2 and len(starts(tmp_path)) == 3)
        assert "another campaign is running" in cli("stcvrp", *args).err
        campaign.kill()
    (tmp_path / "hold").unlink()
    assert cli("stcvrp", "bench", "-o", tmp_path / "c").code == 0
    assert [seed for seed, _ in starts(tmp_path)] == [0, 1, 2, 2, 3]  # only the run that was cut off starts again
    assert len(stcvrp.bench(tmp_path / "c")) == 4


def test_a_dask_worker_may_die_in_mid_run(tmp_path):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as cluster:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        workers = {worker.pid: worker for worker in (subprocess.Popen(command, cwd=tmp_path) for _ in range(2))}
        pool = ThreadPoolExecutor(1)
        try:
            cluster.wait_for_workers(2, timeout=120)
            options = {"seeds": range(6), "time_limit": 100, "scheduler": cluster.scheduler_address}
            campaign = pool.submit(stcvrp.bench, tmp_path / "c", [logging_solver(tmp_path)], [DEMO], **options)
            wait_for(lambda: any(seed >= 2 for seed, _ in starts(tmp_path)))
            seed, victim = next(start for start in starts(tmp_path) if start[0] >= 2)
            workers[victim].kill()
            (tmp_path / "hold").unlink()
            outcomes = campaign.result(120)
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()
            pool.shutdown(wait=False)
    assert [(run.seed, run.status) for run in outcomes] == [(seed, "ok") for seed in range(6)]
    assert {pid for own, pid in starts(tmp_path) if own == seed} == set(workers)


def test_the_example_and_a_built_in_solver_get_a_full_report(cli, tmp_path):
    example = "sweep=" + shlex.join([sys.executable, str(ROOT / "examples" / "sweep_solver.py")])
    flags = "--solver", example, "--solver", "ga", "--seeds", "1,2", "--time-limit", 20, "-o", tmp_path
    assert cli("stcvrp", "bench", "G25_5k_150d", *flags).code == 0
    sweep, ga = csv.DictReader((tmp_path / "report" / "summary.csv").read_text().splitlines())
    assert float(ga["best"]) == min(stcvrp.solve("G25_5k_150d", "ga", seed=seed).makespan for seed in (1, 2))
    assert float(sweep["gap"]) == pytest.approx(float(sweep["best"]) / 126.8232 - 1, abs=1e-5)
    assert r"G25\_5k\_150d & ga" in (tmp_path / "report" / "report.tex").read_text()
    assert "Budget: 20 s" in (tmp_path / "report" / "report.md").read_text()
    assert (tmp_path / "report" / "convergence" / "G25_5k_150d.png").exists()


def test_a_campaign_keeps_its_terms(tmp_path):
    stcvrp.bench(tmp_path, [solver("own", GOOD)], [DEMO], time_limit=30)
    with pytest.raises(InputError, match="another budget"):
        stcvrp.bench(tmp_path, [solver("own", GOOD)], [DEMO], time_limit=60)
    with pytest.raises(InputError, match="another command"):
        stcvrp.bench(tmp_path, [solver("own", "pass")], [DEMO], time_limit=30)
    with pytest.raises(InputError, match="cannot find a program"):
        stcvrp.bench(tmp_path, ["other=./no-such-program"], [DEMO], time_limit=30)


def run(solver, instance, makespan, seed=0):
    history = ((1.0, makespan),) if makespan else ()
    return Outcome(solver, instance, seed, False, 10.0, "ok", 2.0, "", None, makespan, 0.0, history)


def test_the_primal_integral():
    # 2 s with nothing, 3 s at a gap of a half, and 5 s at the reference.
    assert primal_integral([(2, 200), (5, 100)], 100, 10) == pytest.approx((2 + 1.5) / 10)
    assert primal_integral([], 100, 10) == 1


def test_a_summary():
    (row,) = summaries([run("a", "i", 100.0), run("a", "i", 104.0, 1), run("a", "i", None, 2)], {"i": 80.0})
    assert row[2:10] == pytest.approx((3, 1, 100, 104, 102, 8**0.5, 2, 0))
    assert row.gap == pytest.approx(0.25)


def test_six_wins_of_six_have_the_exact_p_value():
    (test,) = comparisons([run(name, str(i), 100.0 + (name == "b") * (i + 1)) for i in range(6) for name in "ab"])
    assert (test.pairs, test.first_better, test.p_value) == (6, 6, pytest.approx(2 / 2**6))
