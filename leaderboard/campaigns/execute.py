"""Carries out one run, in a process of its own, on this machine or on a Dask worker."""

import math
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple
from uuid import uuid4

from stcvrp.leaderboard.campaigns.campaign_file import RunKey, Terms
from stcvrp.leaderboard.campaigns.judging import Improvement, Verdict, judge
from stcvrp.leaderboard.campaigns.machine_speed import machine_speed
from stcvrp.leaderboard.campaigns.solver_command import arguments_of, directory_for, lacks_a_file
from stcvrp.leaderboard.campaigns.supervise import CannotStartError, Ending, supervise
from stcvrp.leaderboard.campaigns.versions import Versions
from stcvrp.reference_solvers.hardware import hardware
from stcvrp.reference_solvers.repeating import own_version, repeat_keys
from stcvrp.schemas import InputError, Instance, Solution, write_instance
from stcvrp.schemas.files import naming_temporary_folder
from stcvrp.schemas.solution import REPEAT_KEYS
from stcvrp.schemas.text import file_stem

#: The default for the seconds past its time limit at which a command is killed. They allow for start-up and writing.
GRACE = 5.0
#: The grace in seconds for a solver that may have to compile first: a built-in one, or a command that is warming up.
_COMPILING_GRACE = 600.0
#: How many bytes at the end of a solver's output are searched for the reason why it failed.
_LOG_TAIL = 4000
_LONGEST_MESSAGE = 300

#: Held while this process measures its machine or warms a command up, so that no run begins meanwhile.
_preparing = threading.Lock()
_warmed_up: set[tuple[str, str]] = set()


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
    #: If not None, each process that does runs first warms the command up, once for each value of this token.
    warm_up: str | None = None


class Attempt(NamedTuple):
    """The result of trying one run, before it is saved."""

    key: RunKey
    #: "ok", "crashed", "timeout", "no_solution" or "invalid".
    status: str
    #: In seconds: the process's wall-clock time, or the search time of a built-in solver that succeeded.
    runtime: float
    #: Why the run failed or does not count, or what a built-in solver proved.
    message: str = ""
    #: The best verified solution if the status is "ok". A solver that crashed may leave its best so far.
    solution: Solution | None = None
    #: False if the command failed because its program or one of its files was not found.
    started: bool = True
    #: The version of stcvrp on the machine that did the run, and that machine's speed.
    stcvrp_version: str | None = None
    machine_speed: float | None = None
    #: The best solution within the budget, if a better one came later.
    earlier_solution: Solution | None = None
    #: The CPU seconds of the solver's processes, and whether a command took more than one core's worth.
    cpu_time: float = 0.0
    over_one_core: bool = False


Attempts = Generator[Attempt, None, None]


class UnfinishedRunsError(InputError):
    """Some runs could not be carried out, and stay to be done. The others are saved."""


def execute(request: RunRequest, stopping: Callable[[], bool] = lambda: False) -> Attempt:
    """Does one run. Once `stopping()` is true, kills the solver and raises AbandonedError."""
    with _preparing:
        speed = machine_speed()
        if request.command and request.warm_up and (key := (request.warm_up, request.key.solver)) not in _warmed_up:
            _in_scratch_folder(request, stopping, warming_up=True)
            _warmed_up.add(key)
    return _in_scratch_folder(request, stopping)._replace(stcvrp_version=own_version(), machine_speed=speed)


def _in_scratch_folder(request: RunRequest, stopping: Callable[[], bool], warming_up: bool = False) -> Attempt:
    with (
        naming_temporary_folder(),
        tempfile.TemporaryDirectory(prefix="stcvrp-", ignore_cleanup_errors=True) as scratch,
        tempfile.TemporaryFile() as copies,
    ):
        attempt = _attempt(request, Path(scratch), copies, stopping, warming_up)
    return attempt._replace(message=attempt.message.replace(scratch + os.sep, ""))


def _attempt(
    request: RunRequest, scratch: Path, copies: IO[bytes], stopping: Callable[[], bool], warming_up: bool
) -> Attempt:
    instance, output, log = (scratch / name for name in ("instance.json", "solution.json", "log"))
    write_instance(request.instance, instance)
    directory = directory_for(request.command, Path(request.directory)) if request.command else Path.cwd()
    arguments, versions = _arguments(request, instance, output, directory), Versions(output, copies)
    limit = request.terms.limit_on(machine_speed()) or math.inf

    def watch_output(seconds: float) -> bool:
        versions.look(seconds)
        return warming_up and seconds > limit + request.grace and len(versions) > 0

    grace = max(request.grace, _COMPILING_GRACE) if warming_up or not request.command else request.grace
    try:
        ending = supervise(arguments, directory, log, limit + grace, stopping, watch_output)
    except CannotStartError as error:
        return Attempt(request.key, "crashed", 0.0, f"{arguments[0]} could not be run: {error}", started=False)
    versions.look(ending.runtime, last=True)
    checked = scratch / uuid4().hex / output.name  # the solver may have left anything under a name that it knew
    checked.parent.mkdir()
    verdict = judge(versions, request.instance, request.terms.budget(machine_speed()), checked)
    verdict = verdict._replace(last_fault=verdict.last_fault.replace(str(checked), output.name))
    tail = _tail(log)
    attempt = _outcome(request, ending, verdict, tail.rpartition("\n")[2][-_LONGEST_MESSAGE:])
    if request.command and attempt.status in ("crashed", "no_solution") and not versions:
        guessed = not request.directory_is_recorded or directory != Path(request.directory)
        attempt = attempt._replace(started=not lacks_a_file(request.command, directory, tail, guessed))
    return attempt._replace(cpu_time=ending.cpu_time, over_one_core=ending.over_one_core and bool(request.command))


def _outcome(request: RunRequest, ending: Ending, verdict: Verdict, last_line: str) -> Attempt:
    """The run's status and solutions. `last_line` is the last that the solver printed."""
    key, best, fault = request.key, verdict.best, verdict.last_fault
    if ending.code:
        kept = f". Its best until then was {best.makespan:.4f}" if best else ""
        unrepeatable = dict.fromkeys(REPEAT_KEYS)
        solution = _stored(request, best, verdict.history, ending).model_copy(update=unrepeatable) if best else None
        return Attempt(key, "crashed", ending.runtime, f"exit code {ending.code}: {last_line}{kept}", solution)
    if best is None and ending.code is None:
        unusable = f". What it had written was not valid: {fault}" if fault else ""
        return Attempt(key, "timeout", ending.runtime, f"it was killed after {ending.runtime:.1f} s{unusable}")
    if best is None:
        return Attempt(key, "invalid" if fault else "no_solution", ending.runtime, fault or last_line)
    solution = _stored(request, best, verdict.history, ending)
    if request.command is None:
        proved = getattr(best.report.solution, "proved", "")
        return Attempt(key, "ok", solution.runtime or 0.0, proved, solution)
    in_budget, earlier = verdict.best_in_budget, None
    if in_budget and in_budget is not best:
        earlier = _stored(request, in_budget, verdict.history, ending._replace(runtime=in_budget.seconds))
    remarks = {
        f"it was stopped after {ending.runtime:.1f} s": ending.code is None,
        f"its last version was not valid: {fault}": bool(fault),
        "it wrote nothing valid within the budget": in_budget is None,
        "it used more than one core": ending.over_one_core,
    }
    message = "; ".join(remark for remark, applies in remarks.items() if applies)
    return Attempt(key, "ok", ending.runtime, message, solution, earlier_solution=earlier)


def _arguments(request: RunRequest, instance: Path, output: Path, directory: Path) -> list[str]:
    seconds = request.terms.limit_on(machine_speed())
    limit = "" if seconds is None else f"{seconds:.15g}"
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


def _stored(request: RunRequest, found: Improvement, history: list[tuple[float, float]], ending: Ending) -> Solution:
    """A solution with the run's details. A command's times are the campaign's, whatever its own file states."""
    report, runtime = found.report, ending.runtime
    given = report.solution or Solution(routes=report.routes)
    history = [point for point in history if point[1] >= found.makespan]
    if request.command is None:  # its search's own times leave out starting and compiling
        runtime, history = given.runtime or 0.0, given.history or history
    return Solution(
        instance=request.instance.name,
        instance_sha256=request.terms.instance_sha256,
        makespan=report.makespan,
        authors=given.authors,
        method=given.method or request.key.solver,
        seed=request.key.seed,
        runtime=round(runtime, 3),
        hardware=hardware(),
        routes=report.routes,
        start_times=report.start_times,
        history=history,
    ).model_copy(update=None if request.command else _how_to_repeat(request))


def _how_to_repeat(request: RunRequest) -> dict[str, str | None]:
    """The keys that say how to repeat a built-in solver's run."""
    terms, file = request.terms, f"{file_stem(request.instance.name)}.json"
    return repeat_keys(
        request.instance,
        file,
        request.key.solver,
        time_limit=terms.limit_on(machine_speed()),
        iterations=terms.iterations,
        seed=request.key.seed,
    )
