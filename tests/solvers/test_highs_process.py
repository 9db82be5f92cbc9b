import json
import os
import signal
import subprocess

import pytest

import stcvrp
from processes import command, descendant, is_gone, wait_for
from stcvrp.reference_solvers.milp import highs_worker
from support import INPUTS

HARD = "G25_5k_150d"


def signalling(*numbers):
    """A progress callback that sends HiGHS the first signal once it has an incumbent, and this process the rest."""
    pending = list(numbers)

    def progress(state):
        if state.makespan and pending:
            worker = descendant(os.getpid(), "highs_worker")
            worker.send_signal(pending.pop(0))
            wait_for(lambda: is_gone(worker.pid))
            while pending:
                signal.raise_signal(pending.pop())

    return progress


@pytest.fixture
def worker_that(tmp_path, monkeypatch):
    """Puts a line of Python in the place of HiGHS."""

    def replace(code):
        (tmp_path / "worker.py").write_text(f"import os, pickle, sys\npickle.load(sys.stdin.buffer)\n{code}")
        monkeypatch.setattr(highs_worker, "__file__", str(tmp_path / "worker.py"))

    return replace


def test_when_highs_is_killed_its_incumbent_is_kept(caplog):
    found = stcvrp.solve(HARD, "milp", progress=signalling(signal.SIGKILL))
    assert (found.status, found.interrupted) == ("feasible", False)
    assert found.failure == "HiGHS was killed by SIGKILL, perhaps for lack of memory"
    assert found.failure in caplog.text
    assert stcvrp.verify(found.solution).valid


def test_a_signal_to_the_whole_job_is_no_failure():
    found = stcvrp.solve(HARD, "milp", progress=signalling(signal.SIGTERM, signal.SIGINT))
    assert (found.status, found.interrupted, found.failure) == ("feasible", True, None)


def test_the_node_limit_is_no_failure():
    found = stcvrp.solve("G8_2k_30d", "milp", iterations=1)
    assert (found.status, found.failure) == ("feasible", None)


@pytest.mark.parametrize(
    ("code", "failure"),
    [
        ("os._exit(7)", "HiGHS crashed with exit code 7"),
        ("pickle.dump(('status', 'Solve error'), sys.stdout.buffer)", 'HiGHS gave up with "Solve error"'),
    ],
)
def test_solve_says_what_happened(cli, worker_that, code, failure):
    worker_that(code)
    exit_code, out, _ = cli("stcvrp", "solve", HARD, "--solver", "milp", "--json")
    assert (exit_code, json.loads(out)["status"], json.loads(out)["failure"]) == (3, "no_solution", failure)
    assert failure in cli("stcvrp", "solve", HARD, "--solver", "milp").out


def test_retime_goes_on_without_highs_and_says_so(cli, tmp_path, worker_that):
    worker_that("os._exit(7)")
    (tmp_path / "s.sol").write_text("Route #1: 2\nRoute #2: 1 3\n")
    flags = "--instance", INPUTS / "demo.json", "-o", tmp_path / "t.json"
    code, out, _ = cli("stcvrp", "retime", tmp_path / "s.sol", *flags)
    assert code == 3 and "HiGHS crashed" in out
    assert stcvrp.verify(tmp_path / "t.json").makespan == pytest.approx(55.6619, abs=1e-4)


def test_highs_does_not_outlive_its_parent():
    with subprocess.Popen(command("stcvrp", "solve", HARD, "--solver", "milp", "-q"), stderr=subprocess.PIPE) as parent:
        worker = descendant(parent.pid, "highs_worker")
        wait_for(lambda: worker.cpu_times().user > 0.5)
        parent.kill()
        wait_for(lambda: is_gone(worker.pid), 30)
        assert parent.stderr.read() == b""
