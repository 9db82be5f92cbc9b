"""Campaigns, solvers and clusters that are stopped or killed."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest

import stcvrp
from campaign_solvers import AMPLE_TIME, DEMO, HeldSolver, solver
from processes import command, is_gone, wait_for
from stcvrp.leaderboard.campaigns import execute


@pytest.fixture
def own(tmp_path):
    held = HeldSolver(tmp_path)
    yield held
    held.release()


@contextmanager
def started(args, **options):
    with subprocess.Popen(args, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def bench(own, folder, *flags):
    return "bench", DEMO, "--solver", own.command, "--seeds", "0..3", "--time-limit", AMPLE_TIME, "-o", folder, *flags


def patched_command(patch, *args):
    """The arguments that start `stcvrp` after the code `patch`, which may change the module `supervise`."""
    python, flag, script, *rest = command("stcvrp", *args)
    return [python, flag, f"from stcvrp.leaderboard.campaigns import supervise\n{patch}\n{script}", *rest]


def wait_until_cleared(start):
    wait_for(lambda: is_gone(start.pid) and is_gone(start.child) and not start.scratch.exists(), 60)


def recorded(folder):
    return {path.name: json.loads(path.read_text())["status"] for path in folder.glob("runs/*/*.json")}


FIRST_TWO = {"own-0.json": "ok", "own-1.json": "ok"}


@pytest.mark.parametrize(("number", "code"), [(signal.SIGKILL, -9), (signal.SIGTERM, 143)])
def test_a_killed_campaign_takes_its_solvers_along_and_resumes(cli, tmp_path, own, number, code):
    folder = tmp_path / "c"
    with started(command("stcvrp", *bench(own, folder))) as campaign:
        wait_for(lambda: recorded(folder) == FIRST_TWO and own.held())
        assert "another campaign is running" in cli("stcvrp", *bench(own, folder)).err
        campaign.send_signal(number)
        assert campaign.wait(60) == code
    wait_until_cleared(own.held()[0])
    own.release()
    assert [run.status for run in stcvrp.bench(folder)] == ["ok"] * 4
    assert [start.seed for start in own.starts()] == [0, 1, 2, 2, 3]  # only the run that was cut off starts again


def test_a_signal_to_the_whole_job_is_not_the_solvers_crash(tmp_path, own):
    patient = "supervise.SIGNAL_SPREAD *= 1000"  # the campaign's own signal may come however late
    with started(patched_command(patient, *bench(own, tmp_path / "c"))) as campaign:
        wait_for(lambda: recorded(tmp_path / "c") == FIRST_TWO and own.held())
        (start,) = own.held()
        for pid in (start.child, start.pid):
            os.kill(pid, signal.SIGTERM)
            wait_for(lambda pid=pid: is_gone(pid))
        campaign.terminate()
        assert campaign.wait(60) == 143
    assert recorded(tmp_path / "c") == FIRST_TWO


#: The campaign prints its solver's process id and suspends itself, as soon as the watchdog has that id.
SUSPEND_AT_THE_START = """
import contextlib, signal
real_watchdog = supervise._watchdog

@contextlib.contextmanager
def watchdog(*args):
    def watch_and_suspend(pid):
        watch(pid)
        print(pid, flush=True)
        signal.raise_signal(signal.SIGSTOP)

    with real_watchdog(*args) as watch:
        yield watch_and_suspend

supervise._watchdog = watchdog
"""


def test_the_deadline_holds_while_the_campaign_is_suspended(tmp_path):
    hanging = solver("own", f"time.sleep({AMPLE_TIME})")
    args = "bench", DEMO, "--solver", hanging, "--time-limit", 1, "--grace", 0.5, "-o", tmp_path / "c"
    with started(patched_command(SUSPEND_AT_THE_START, *args), stdout=subprocess.PIPE) as campaign:
        pid = int(campaign.stdout.readline())
        wait_for(lambda: psutil.Process(campaign.pid).status() == psutil.STATUS_STOPPED)
        wait_for(lambda: is_gone(pid))
        campaign.send_signal(signal.SIGCONT)
        assert wait_for(lambda: recorded(tmp_path / "c")) == {"own-0.json": "timeout"}


#: Runs a built-in solver as a campaign does, and kills its child process, HiGHS, once there is an incumbent.
KILL_HIGHS_AT_THE_FIRST_INCUMBENT = """
import functools, psutil, sys
from stcvrp.leaderboard.campaigns import built_in

def kill_highs(progress):
    if progress.makespan is not None:
        for child in psutil.Process().children():
            child.kill()

built_in.solve = functools.partial(built_in.solve, progress=kill_highs)
sys.exit(built_in.main(*sys.argv[1:]))
"""


def test_a_run_whose_highs_is_killed_has_crashed_and_keeps_its_incumbent(tmp_path, monkeypatch):
    real_arguments = execute._arguments

    def arguments(*args):
        python, *words = real_arguments(*args)
        return [python, "-c", KILL_HIGHS_AT_THE_FIRST_INCUMBENT, *words[words.index("-m") + 2 :]]

    monkeypatch.setattr(execute, "_arguments", arguments)
    (run,) = stcvrp.bench(tmp_path, ["milp"], ["G25_5k_150d"], time_limit=AMPLE_TIME)
    assert (run.status, run.makespan) == ("crashed", None)
    assert "HiGHS was killed by SIGKILL" in run.message
    assert f"{stcvrp.verify(run.path).makespan:.4f}" in run.message


def dask(program, folder, *flags):
    args = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--scheduler-file", folder / "scheduler.json"]
    args += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", *flags]
    return started(args, cwd=folder, stderr=subprocess.DEVNULL)


@contextmanager
def cluster(folder, size):
    """A scheduler's process and address, and its workers' processes by their ids."""
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(dask("scheduler", folder, "--port", "0"))
        flags = "--nthreads", "1", "--no-nanny", "--local-directory", folder
        workers = [stack.enter_context(dask("worker", folder, *flags)) for _ in range(size)]
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield scheduler, json.loads(file.read_text())["address"], {worker.pid: worker for worker in workers}


def test_a_killed_worker_takes_its_solver_along_and_another_does_the_run(tmp_path, own):
    with cluster(tmp_path, 2) as (_, address, workers):
        args = command("stcvrp", *bench(own, tmp_path / "c", "--scheduler", address))
        with started(args) as campaign:
            lost = wait_for(own.held)[0]
            workers[lost.parent].kill()
            wait_until_cleared(lost)
            own.release()
            assert campaign.wait(120) == 0
    assert list(recorded(tmp_path / "c").values()) == ["ok"] * 4
    assert {start.parent for start in own.starts() if start.seed == lost.seed} == set(workers)


def test_a_cluster_ends_its_solvers_with_the_campaign_or_the_scheduler(tmp_path, own):
    folder = tmp_path / "c"
    stcvrp.bench(folder, [own.command], [DEMO], seeds=[0, 1], time_limit=AMPLE_TIME)
    with cluster(tmp_path, 1) as (scheduler, address, _):
        args = command("stcvrp", *bench(own, folder, "--scheduler", address, "--quiet"))
        with started(args) as campaign:
            start = wait_for(own.held)[0]
            campaign.terminate()
            assert campaign.wait(60) == 143
        wait_until_cleared(start)
        before = len(own.held())
        with started(args, stderr=subprocess.PIPE, text=True) as campaign:
            start = wait_for(lambda: own.held()[before:])[0]
            scheduler.kill()
            report, message = campaign.communicate(timeout=120)[1].splitlines()
        wait_until_cleared(start)
    assert (campaign.returncode, recorded(folder)) == (2, FIRST_TWO)
    assert "report.md" in report and f"lost the connection to {address}" in message


def test_a_scheduler_that_cannot_be_reached_is_one_message(cli, tmp_path, own, monkeypatch):
    monkeypatch.setattr("stcvrp.leaderboard.campaigns.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = "tcp://{}:{}".format(*deaf.getsockname())
        code, _, err = cli("stcvrp", *bench(own, tmp_path / "c", "--scheduler", address, "--quiet"))
    assert (code, len(err.splitlines())) == (2, 1)
    assert f"cannot reach {address}" in err


def test_a_worker_warms_a_solver_up_and_keeps_the_clock(tmp_path):
    starts, boast = tmp_path / "starts", '{"routes": [[1, 2], [3]], "history": [[0, 48]]}'
    own = solver("own", f"open({str(starts)!r}, 'a').write('x'); time.sleep(0.1); open(output, 'w').write({boast!r})")
    with cluster(tmp_path, 1) as (_, address, _):
        (run,) = stcvrp.bench(tmp_path / "c", [own], [DEMO], time_limit=AMPLE_TIME, warm_up=True, scheduler=address)
    ((seconds, makespan),) = run.history
    assert (starts.read_text(), makespan, run.in_budget) == ("xx", 48, 48)
    assert min(seconds - 0.09, run.cpu_time, run.machine_speed) > 0
