"""Runs a solver's process to its end, its deadline or the campaign's end, and leaves nothing of it running."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from stcvrp.leaderboard.campaigns import watchdog
from stcvrp.reference_solvers.interrupts import SIGNAL_SPREAD, is_stop_code

_POLL = 0.01
_WATCHDOG_LAG = 1.0  # seconds past the deadline


class AbandonedError(Exception):
    """The campaign or the worker is stopping, so how the solver ended says nothing about it."""


def supervise(
    arguments: list[str], directory: Path, log: Path, seconds: float, stopping: Callable[[], bool]
) -> tuple[int | None, float]:
    """The exit code, or None if its time ran out, and the seconds that it took.

    The log's folder is scratch: if this process is killed, the watchdog removes it.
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
    """Starts one, and yields the function that gives it a process to watch."""
    command = [sys.executable, "-I", "-S", watchdog.__file__, str(scratch), str(seconds)]
    nowhere = subprocess.DEVNULL
    with subprocess.Popen(
        command, bufsize=0, stdin=subprocess.PIPE, stdout=nowhere, stderr=nowhere, start_new_session=True
    ) as dog:

        def watch(pid: int) -> None:
            assert dog.stdin
            with suppress(BrokenPipeError):  # a signal to the whole job caught it as it started
                dog.stdin.write(b"%d\n" % pid)

        try:
            yield watch
        finally:
            dog.kill()
