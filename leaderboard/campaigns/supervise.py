"""Runs a solver's process until it exits, its time is up or the campaign stops, and then kills what is left of it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from stcvrp.leaderboard.campaigns import watchdog
from stcvrp.leaderboard.campaigns.cpu_meter import CpuMeter
from stcvrp.reference_solvers.interrupts import SIGNAL_SPREAD, is_stop_code

#: The seconds between two looks at the solver's process.
_POLL = 0.01
#: The seconds past the deadline at which the watchdog kills the solver, if this process has not done so.
_WATCHDOG_LAG = 1.0
#: Numerical libraries would otherwise start a thread on every core. The user's own settings take precedence.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class AbandonedError(Exception):
    """The campaign or the worker is stopping, so how the solver ended says nothing about it."""


class CannotStartError(Exception):
    """The system could not run the solver's program. The message says why."""


class Ending(NamedTuple):
    """How a solver's process ended."""

    #: The exit code, or None if the process was stopped.
    code: int | None
    #: The seconds that it ran, and the CPU seconds that it and its children took.
    runtime: float
    cpu_time: float
    over_one_core: bool


def supervise(
    arguments: list[str],
    directory: Path,
    log: Path,
    seconds: float,
    stopping: Callable[[], bool],
    watch_output: Callable[[float], bool | None],
) -> Ending:
    """Runs `arguments` in `directory` for up to `seconds`, with stdout and stderr written to `log`.

    It calls `watch_output` with the seconds so far about a hundred times a second, and stops the process if that
    returns True. Raises AbandonedError if `stopping()` becomes true. The log's folder must be temporary: if this
    process is killed, the watchdog removes it.
    """
    with _watchdog(log.parent, seconds + _WATCHDOG_LAG) as watch, log.open("wb") as sink:
        began, process = time.perf_counter(), _start(arguments, directory, sink)
        try:
            watch(process.pid)
            meter = CpuMeter(process.pid)
            while (ended := _cpu_time_if_ended(process)) is None and not stopping():
                if (now := time.perf_counter() - began) >= seconds or watch_output(now):
                    break
                meter.look(now)
                time.sleep(_POLL)
            code, runtime = process.returncode, time.perf_counter() - began
            meter.read(runtime, ended or 0.0)
        finally:
            watchdog.kill_tree(process.pid)
            process.kill()
            process.wait()
    if code and runtime >= seconds + _WATCHDOG_LAG:  # this process was suspended, and the watchdog stepped in
        code, runtime = None, seconds + _WATCHDOG_LAG
    # A signal to the whole job may reach the solver before the campaign, and that is not a crash of the solver.
    if code and is_stop_code(code):
        _wait(SIGNAL_SPREAD, stopping)
    if stopping():
        raise AbandonedError
    return Ending(code, runtime, meter.total, meter.over_one_core)


def _start(arguments: list[str], directory: Path, log: IO[bytes]) -> "subprocess.Popen[bytes]":
    streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
    try:
        return subprocess.Popen(
            arguments, cwd=directory, env=_ONE_THREAD | dict(os.environ), start_new_session=True, **streams
        )
    except OSError as error:
        raise CannotStartError(error.strerror) from None


def _cpu_time_if_ended(process: "subprocess.Popen[bytes]") -> float | None:
    """Like `process.poll`, but returns the CPU seconds of the process and of the children that it waited for."""
    if sys.platform == "win32":  # which has no wait4, so only the meter's readings count
        return None if process.poll() is None else 0.0
    pid, status, usage = os.wait4(process.pid, os.WNOHANG)
    if pid == 0:
        return None
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime


def _wait(seconds: float, until: Callable[[], bool]) -> None:
    deadline = time.perf_counter() + seconds
    while not until() and time.perf_counter() < deadline:
        time.sleep(_POLL)


@contextmanager
def _watchdog(scratch: Path, seconds: float) -> Iterator[Callable[[int], None]]:
    """Starts a watchdog process, and yields a function that tells it the solver's process id."""
    command = [sys.executable, "-I", "-S", watchdog.__file__, str(scratch), str(seconds)]
    nowhere = subprocess.DEVNULL
    with subprocess.Popen(
        command, bufsize=0, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, start_new_session=True
    ) as dog:

        def watch(pid: int) -> None:
            assert dog.stdin
            with suppress(BrokenPipeError):  # a signal to the whole job killed the watchdog as it started
                dog.stdin.write(b"%d\n" % pid)

        try:
            yield watch
        finally:
            dog.kill()
