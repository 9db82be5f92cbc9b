"""Runs a solver's process until it exits, its time is up or the campaign stops, and then kills what is left of it."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stcvrp.leaderboard.campaigns import watchdog
from stcvrp.reference_solvers.interrupts import SIGNAL_SPREAD, is_stop_code

#: The seconds between two looks at the solver's process.
_POLL = 0.01
#: The seconds past the deadline at which the watchdog kills the solver, if this process has not done so.
_WATCHDOG_LAG = 1.0


class AbandonedError(Exception):
    """The campaign or the worker is stopping, so how the solver ended says nothing about it."""


def supervise(
    arguments: list[str], directory: Path, log: Path, seconds: float, stopping: Callable[[], bool]
) -> tuple[int | None, float]:
    """Runs `arguments` in `directory` for up to `seconds`, with stdout and stderr written to `log`.

    Returns (the exit code, or None if the time ran out; the seconds that it took). Raises AbandonedError if
    `stopping()` becomes true. The log's folder must be temporary: if this process is killed, the watchdog removes it.
    """
    with _watchdog(log.parent, seconds + _WATCHDOG_LAG) as watch, log.open("wb") as sink:
        began = time.perf_counter()
        process = subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink, cwd=directory, start_new_session=True
        )
        try:
            watch(process.pid)
            _wait(seconds, lambda: process.poll() is not None or stopping())
            code, runtime = process.poll(), time.perf_counter() - began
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
    return code, runtime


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
