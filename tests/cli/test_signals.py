import json
import os
import signal
import subprocess
import sys
from unittest import mock

import pytest

import stcvrp
from processes import command
from stcvrp.reference_solvers.run import Run
from support import INPUTS

LONG = "--time-limit", 500


def stopped(number, args, word="best", **options):
    """Sends the signal once the command has said `word`. Returns its exit code, stdout and the rest of stderr."""
    with subprocess.Popen(args, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options) as process:
        assert any(word in line for line in process.stderr)
        process.send_signal(number)
        out, err = process.communicate(timeout=240)
    return process.returncode, out, err


@pytest.mark.parametrize(("number", "flags"), [(signal.SIGTERM, []), (signal.SIGHUP, ["--workers", 2])])
def test_a_solve_writes_its_best_solution(tmp_path, number, flags):
    args = "solve", "G783_20k_800d", "--solver", "ga", *LONG, *flags, "-o", tmp_path / "s.json", "--json"
    code, out, _ = stopped(number, command("stcvrp", *args))
    assert (code, json.loads(out)["interrupted"]) == (0, True)
    assert stcvrp.verify(tmp_path / "s.json").makespan == json.loads(out)["makespan"]
    assert stcvrp.read_solution(tmp_path / "s.json").command is None  # it would not repeat this
    assert [path.name for path in tmp_path.iterdir()] == ["s.json"]


def test_a_solve_outlives_its_terminal(tmp_path):
    window, terminal = os.openpty()
    args = command("stcvrp", "solve", "G783_20k_800d", "--solver", "ga", *LONG, "-o", tmp_path / "s.json")
    with subprocess.Popen(args, stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        shown = b""
        while b"best" not in shown:
            shown += os.read(window, 1000)
        os.close(window)
        for _ in range(2):  # from the shell, and from the system
            process.send_signal(signal.SIGHUP)
    assert process.returncode == 0
    assert stcvrp.verify(tmp_path / "s.json").valid


def test_a_process_pool_can_still_end_its_searches():
    script = (
        "import multiprocessing, stcvrp\n"
        "def search(searching):\n"
        "    stcvrp.solve('G783_20k_800d', 'ga', progress=lambda state: state.makespan and searching.set())\n"
        "forking = multiprocessing.get_context('fork')\n"
        "worker = forking.Process(target=search, args=[searching := forking.Event()])\n"
        "worker.start(), searching.wait(), worker.terminate(), worker.join(), print(worker.exitcode)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=240) == "-15\n"


def test_ctrl_c_does_not_wait_for_the_compiler(tmp_path):
    args = command("stcvrp", "solve", INPUTS / "demo.json", "-o", tmp_path / "s.json")
    code, out, err = stopped(signal.SIGINT, args, "Compiling", env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert (code, err) == (130, "Stopping.\n")
    assert "no solution found" in out and not (tmp_path / "s.json").exists()


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)])
def test_a_command_that_is_stopped_gives_no_verdict(tmp_path, number, code):
    os.mkfifo(tmp_path / "slow.json")
    args = command("stcvrp-verify", INPUTS / "exactly_tight.json", tmp_path / "slow.json")
    with (
        subprocess.Popen(args, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process,
        (tmp_path / "slow.json").open("w"),
    ):
        process.send_signal(number)
        out, err = process.communicate(timeout=240)
    assert (process.returncode, err) == (code, "")
    assert "exactly_tight.json: VALID" in out


def test_an_interrupt_that_compiled_code_wraps_is_still_one(cli, monkeypatch):
    def kernel(*_, **__):
        raise SystemError("returned a result with an exception set") from causes.pop(0)

    causes = [KeyboardInterrupt(), ValueError()]
    monkeypatch.setattr("stcvrp.cli.verify.verify_solution", kernel)
    assert cli("stcvrp-verify", INPUTS / "exactly_tight.json") == (130, "", "")
    with pytest.raises(SystemError):
        cli("stcvrp-verify", INPUTS / "exactly_tight.json")


def test_ctrl_c_ends_compile_before_its_next_step(cli, monkeypatch):
    def search_that_is_interrupted(*args, **limits):
        with Run().catching_interrupts():
            signal.raise_signal(signal.SIGINT)
        return mock.Mock(solution=None)

    monkeypatch.setattr("stcvrp.reference_solvers.compile_solvers.solve", search_that_is_interrupted)
    assert cli("stcvrp", "compile") == (130, "", "Compiling the anneal solver.\n")
