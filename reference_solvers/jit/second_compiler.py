"""Compiles on a second core. numba compiles one function at a time in a process, but processes share its cache."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numba

from stcvrp.reference_solvers.interrupts import stop_signal
from stcvrp.reference_solvers.jit import while_compiling

_PATIENCE = 30.0  # seconds to wait for it, after which this process compiles what is still missing


@contextmanager
def compiling_beside(module: str, *arguments: str) -> Iterator[None]:
    """If the block has to compile, another process meanwhile runs `module`, which fills the cache for what follows.

    Its failure costs only time.
    """
    started: list[subprocess.Popen[bytes] | None] = []

    def start_once() -> None:
        if not started:
            started.append(_start(module, arguments) if _cores() > 1 else None)

    try:
        with while_compiling(start_once):
            yield
        for process in filter(None, started):
            deadline = time.monotonic() + _PATIENCE
            while process.poll() is None and time.monotonic() < deadline and not stop_signal():
                time.sleep(0.02)
    finally:
        for process in filter(None, started):
            process.kill()
            process.wait()


def _start(module: str, arguments: tuple[str, ...]) -> subprocess.Popen[bytes] | None:
    cache, silent = {"NUMBA_CACHE_DIR": str(numba.config.CACHE_DIR)}, subprocess.DEVNULL
    with suppress(OSError):
        command = [sys.executable or "", "-P", "-m", module, *arguments]
        return subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=os.environ | cache)
    return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
