"""Carries out one run, in a process of its own, on this machine or on a Dask worker."""

import os
import sys
import tempfile
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from stcvrp.leaderboard.campaigns.campaign_file import RunKey, Terms, own_version
from stcvrp.leaderboard.campaigns.solver_command import arguments_of, directory_for, lacks_a_file
from stcvrp.leaderboard.campaigns.supervise import supervise
from stcvrp.reference_solvers.hardware import hardware
from stcvrp.reference_solvers.solve_command import solve_command
from stcvrp.schemas import InputError, Instance, Solution, read_solution, write_instance
from stcvrp.schemas.text import file_stem
from stcvrp.verifier import check

#: The default for the seconds past its time limit at which a command is killed. They allow for start-up and writing.
GRACE = 5.0
#: The grace in seconds for built-in solvers, which stop at the limit by themselves but may have to compile first.
_BUILT_IN_GRACE = 600.0
#: How many bytes at the end of a solver's output are searched for the reason why it failed.
_LOG_TAIL = 4000
_LONGEST_MESSAGE = 300


class RunRequest(NamedTuple):
    """Everything that is needed to do one run, since a Dask worker may share no files with the campaign."""

    key: RunKey
    #: The solver's command, or None for a built-in solver.
    command: str | None
    instance: Instance
    terms: Terms
    #: The seconds past the time limit at which the command is killed.
    grace: float
    #: The folder in which the command was added to the campaign, or else the working folder of the campaign's process.
    directory: str
    #: True if `directory` comes from campaign.json, and False if it is that fallback.
    directory_is_recorded: bool
    #: True if the campaign was started by a command, so that a built-in solver's messages must name flags.
    on_command_line: bool


class Attempt(NamedTuple):
    """The result of trying one run, before it is saved."""

    key: RunKey
    #: "ok", "crashed", "timeout", "no_solution" or "invalid".
    status: str
    #: In seconds: the process's wall-clock time, or the search time of a built-in solver that succeeded.
    runtime: float
    #: Why the run failed, or what a built-in solver proved.
    message: str = ""
    #: The verified solution if the status is "ok". A built-in solver that crashed may leave its best so far.
    solution: Solution | None = None
    #: False if the command failed because its program or one of its files was not found.
    started: bool = True
    #: The version of stcvrp on the machine that did the run.
    stcvrp_version: str | None = None


Attempts = Generator[Attempt, None, None]


class UnfinishedRunsError(InputError):
    """Some runs could not be carried out, and stay to be done. The others are saved."""


def execute(request: RunRequest, stopping: Callable[[], bool] = lambda: False) -> Attempt:
    """Does one run in a temporary folder. Once `stopping()` is true, kills the solver and raises AbandonedError."""
    with tempfile.TemporaryDirectory(prefix="stcvrp-", ignore_cleanup_errors=True) as scratch:
        attempt = _attempt(request, Path(scratch), stopping)
    return attempt._replace(message=attempt.message.replace(scratch + os.sep, ""), stcvrp_version=own_version())


def _attempt(request: RunRequest, scratch: Path, stopping: Callable[[], bool]) -> Attempt:
    instance, output, log = (scratch / name for name in ("instance.json", "solution.json", "log"))
    write_instance(request.instance, instance)
    directory = directory_for(request.command, Path(request.directory)) if request.command else Path.cwd()
    arguments = _arguments(request, instance, output, directory)
    seconds = (request.terms.time_limit or float("inf")) + (request.grace if request.command else _BUILT_IN_GRACE)
    try:
        code, runtime = supervise(arguments, directory, log, seconds, stopping)
    except OSError as error:
        return Attempt(request.key, "crashed", 0.0, f"{arguments[0]} could not be run: {error.strerror}", started=False)
    if code is None:
        return Attempt(request.key, "timeout", runtime, f"it was killed after {runtime:.1f} s")
    if code == 0 and output.is_file():
        return _scored(request, output, runtime)
    tail = _tail(log)
    last_line = tail.rpartition("\n")[2][-_LONGEST_MESSAGE:]
    guessed = not request.directory_is_recorded or directory != Path(request.directory)
    started = not (request.command and lacks_a_file(request.command, directory, tail, guessed))
    if code == 0:
        return Attempt(request.key, "no_solution", runtime, last_line, started=started)
    incumbent = _scored(request, output, runtime).solution if request.command is None and output.is_file() else None
    kept = f". Its best until then was {incumbent.makespan:.4f}" if incumbent else ""
    solution = incumbent.model_copy(update={"command": None}) if incumbent else None
    return Attempt(request.key, "crashed", runtime, f"exit code {code}: {last_line}{kept}", solution, started)


def _arguments(request: RunRequest, instance: Path, output: Path, directory: Path) -> list[str]:
    limit = "" if request.terms.time_limit is None else f"{request.terms.time_limit:.15g}"
    values = str(instance), str(request.key.seed), limit, str(output)
    if request.command is not None:
        return arguments_of(request.command, values, directory)
    own = [
        "command" if request.on_command_line else "python",
        request.key.solver,
        str(request.terms.iterations or ""),
        *values,
    ]
    return [sys.executable, "-P", "-m", f"{__package__}.built_in", *own]


def _tail(log: Path) -> str:
    with suppress(OSError), log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - _LOG_TAIL))
        return file.read(_LOG_TAIL).decode(errors="replace").strip()
    return ""


def _scored(request: RunRequest, output: Path, runtime: float) -> Attempt:
    """Checks the solution that a solver wrote to `output`, and adds the run's details to it if it is valid.

    The check uses the campaign's own copy of the instance, since the solver could have edited its file. A command's
    `runtime` is the measured one, whatever its solution states. A history that does not end at the verified makespan
    within the runtime is replaced by a single point at the end.
    """
    try:
        given = read_solution(output)
        report = check(request.instance, given)
    except InputError as error:
        return Attempt(request.key, "invalid", runtime, str(error))
    if not report.valid or report.makespan is None:
        return Attempt(request.key, "invalid", runtime, report.violations[0].message)
    if request.command is None and given.runtime is not None:
        runtime = given.runtime
    history = sorted(given.history or [])
    if (
        not history
        or abs(min(value for _, value in history) - report.makespan) > 0.01
        or history[-1][0] > runtime + 0.01
    ):
        history = [(round(runtime, 3), report.makespan)]
    solution = Solution(
        instance=request.instance.name,
        instance_sha256=request.terms.instance_sha256,
        makespan=report.makespan,
        authors=given.authors,
        method=given.method or request.key.solver,
        command=None if request.command else _command_to_repeat(request),
        seed=request.key.seed,
        runtime=round(runtime, 3),
        hardware=hardware(),
        routes=report.routes,
        start_times=report.start_times,
        history=history,
    )
    proved = None if request.command else (given.model_extra or {}).get("proved")
    return Attempt(request.key, "ok", runtime, proved or "", solution)


def _command_to_repeat(request: RunRequest) -> str:
    """The command that repeats a built-in solver's run."""
    terms, file = request.terms, f"{file_stem(request.instance.name)}.json"
    return solve_command(
        request.instance,
        file,
        request.key.solver,
        time_limit=terms.time_limit,
        iterations=terms.iterations,
        seed=request.key.seed,
    )
