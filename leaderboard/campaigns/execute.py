"""Carries out one run, in a process of its own, on this machine or on a Dask worker."""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...reference_solvers.hardware import hardware
from ...schemas import InputError, Instance, Solution, read_solution, write_instance
from ...verifier import check
from .plan import PLACEHOLDERS, Job, Terms

GRACE = 5.0  # seconds past the time limit, for starting up and writing, after which a command is killed
_BUILT_IN_GRACE = 600.0  # they keep their own time, but may have to compile first
_LOG_TAIL = 300


class Order(NamedTuple):
    """All that a worker needs. It shares no files with the campaign."""

    job: Job
    command: str | None
    instance: Instance
    terms: Terms
    grace: float
    directory: str


class Attempt(NamedTuple):
    job: Job
    #: "ok", "crashed", "timeout", "no_solution" or "invalid".
    status: str
    runtime: float
    message: str = ""
    solution: Solution | None = None


def execute(order: Order, stop: threading.Event | None = None) -> Attempt:
    with tempfile.TemporaryDirectory(prefix="stcvrp-", ignore_cleanup_errors=True) as scratch:
        instance, output, log = (Path(scratch, name) for name in ("instance.json", "solution.json", "log"))
        write_instance(order.instance, instance)
        began = time.perf_counter()
        try:
            code = _supervise(order, _arguments(order, instance, output), log, stop or threading.Event())
        except OSError as error:
            return Attempt(order.job, "crashed", 0.0, f"it could not be started: {error.strerror}")
        runtime = time.perf_counter() - began
        if code is None:
            return Attempt(order.job, "timeout", runtime, f"it was killed after {runtime:.1f} s")
        if code != 0:
            return Attempt(order.job, "crashed", runtime, f"exit code {code}: {_last_line(log)}".replace(scratch, ""))
        if not output.is_file():
            return Attempt(order.job, "no_solution", runtime, _last_line(log).replace(scratch, ""))
        try:
            return _scored(order, read_solution(output), runtime)
        except InputError as error:
            return Attempt(order.job, "invalid", runtime, str(error).replace(scratch + os.sep, ""))


def _arguments(order: Order, instance: Path, output: Path) -> list[str]:
    limit = "" if order.terms.time_limit is None else f"{order.terms.time_limit:.15g}"
    values = dict(zip(PLACEHOLDERS, (str(instance), str(order.job.seed), limit, str(output)), strict=True))
    if order.command is None:
        own = [order.job.solver, str(order.terms.iterations or ""), *values.values()]
        return [sys.executable, "-P", "-m", f"{__package__}.built_in", *own]
    words, pattern = shlex.split(order.command), re.compile("|".join(map(re.escape, PLACEHOLDERS)))
    if not pattern.search(order.command):
        words += PLACEHOLDERS
    return [pattern.sub(lambda match: values[match[0]], word) for word in words]


def _supervise(order: Order, arguments: list[str], log: Path, stop: threading.Event) -> int | None:
    """The exit code, or None if it had to be killed. Whatever it started is killed with it."""
    grace = order.grace if order.command else _BUILT_IN_GRACE
    deadline = time.perf_counter() + (order.terms.time_limit or float("inf")) + grace
    directory = order.directory if Path(order.directory).is_dir() else None
    with log.open("wb") as sink:
        process = subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink, cwd=directory, start_new_session=True
        )
    try:
        while process.poll() is None and time.perf_counter() < deadline and not stop.wait(0.01):
            pass
        return process.poll()
    finally:
        with suppress(OSError, AttributeError):  # Windows has no process groups
            os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


def _last_line(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _LOG_TAIL))
        return file.read(_LOG_TAIL).decode(errors="replace").strip().rpartition("\n")[2]
    return ""


def _scored(order: Order, given: Solution, runtime: float) -> Attempt:
    """The checker uses the campaign's own copy of the instance, and a command's time is measured, not believed."""
    report = check(order.instance, given)
    if not report.valid or report.makespan is None:
        return Attempt(order.job, "invalid", runtime, report.violations[0].message)
    if order.command is None and given.runtime is not None:
        runtime = given.runtime
    history = sorted(given.history or [])
    if (
        not history
        or abs(min(value for _, value in history) - report.makespan) > 0.01
        or history[-1][0] > runtime + 0.01
    ):
        history = [(round(runtime, 3), report.makespan)]
    solution = Solution(
        instance=order.instance.name,
        instance_sha256=order.terms.instance_sha256,
        makespan=report.makespan,
        authors=given.authors,
        method=given.method or order.job.solver,
        seed=order.job.seed,
        runtime=round(runtime, 3),
        hardware=hardware(),
        routes=report.routes,
        start_times=report.start_times,
        history=history,
    )
    proved = None if order.command else (given.model_extra or {}).get("proved")
    return Attempt(order.job, "ok", runtime, proved or "", solution)
