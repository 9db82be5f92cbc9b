"""Saves and reads a campaign's results: a file in runs/ for each finished run, and its solution in solutions/."""

from pathlib import Path
from typing import Literal, NamedTuple

from stcvrp.leaderboard.campaigns.campaign_file import RunKey, read_campaign
from stcvrp.leaderboard.campaigns.execute import Attempt
from stcvrp.schemas import InputError, read_solution, write_solution
from stcvrp.schemas.document import Document
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.json_files import read_json
from stcvrp.schemas.text import printable
from stcvrp.verifier import check
from stcvrp.verifier.tolerance import fair_makespan


class RunFile(Document):
    """One run's status, as saved in runs/. A run counts as finished once this file exists."""

    format: Literal["stcvrp-run"] = "stcvrp-run"
    version: Literal[1] = 1
    status: Literal["ok", "crashed", "timeout", "no_solution", "invalid"]
    runtime: float
    message: str
    #: The version on the machine that did the run.
    stcvrp_version: str | None = None


class FinishedRun(NamedTuple):
    """A run that has ended, in success or failure. The fields from `makespan` to `hardware` are empty if it failed."""

    solver: str
    instance: str
    seed: int
    #: Whether the instance is a released one.
    released: bool
    #: The seconds that the run was allowed, or None if it had no time limit.
    time_limit: float | None
    #: "ok", "crashed", "timeout", "no_solution" or "invalid".
    status: str
    #: The seconds that the run took.
    runtime: float
    #: Why it failed, or what a built-in solver proved.
    message: str
    #: The run's solution file, which may not exist if the run failed.
    path: Path
    #: The checker's makespan in seconds, without any gain from its tolerance.
    makespan: float | None = None
    #: The seconds that all the vehicles together spend waiting.
    total_wait: float | None = None
    #: (seconds since the search began, best makespan) at each improvement.
    history: tuple[tuple[float, float], ...] = ()
    hardware: str | None = None
    #: The version of stcvrp that did the run, or None if the run did not record it.
    stcvrp_version: str | None = None


def _run_file_path(folder: Path, key: RunKey) -> Path:
    return folder / "runs" / key.solution_path(folder).relative_to(folder / "solutions")


def read_run_file(folder: Path, key: RunKey) -> RunFile | None:
    """The run's saved status, or None if the run has not finished."""
    path = _run_file_path(folder, key)
    return RunFile.checked(read_json(path), path) if path.exists() else None


def save(folder: Path, attempt: Attempt, instance_file: str | None) -> None:
    """Writes the attempt's solution, if it has one, and then the run file that marks the run as finished.

    `instance_file` is the path from the solution to the campaign's copy of the instance, or None for a released one.
    """
    if attempt.solution:
        solution = attempt.solution.model_copy(update={"instance_file": instance_file})
        write_solution(solution, attempt.key.solution_path(folder))
    fields = {"status": attempt.status, "runtime": round(attempt.runtime, 3), "message": printable(attempt.message)}
    run_file = RunFile.model_validate(fields | {"stcvrp_version": attempt.stcvrp_version})
    write_atomic(_run_file_path(folder, attempt.key), run_file.model_dump_json() + "\n")


def read_finished_runs(folder: Path) -> list[FinishedRun]:
    """The finished runs, with every solution verified anew."""
    campaign, finished = read_campaign(folder), []
    instances = {name: campaign.load_instance(name, folder) for name in campaign.instances}
    for key in campaign.run_keys():
        if (run_file := read_run_file(folder, key)) is None:
            continue
        terms, path = campaign.instances[key.instance], key.solution_path(folder)
        run = FinishedRun(
            *key, terms.released, terms.time_limit, run_file.status, run_file.runtime, run_file.message, path
        )
        run = run._replace(stcvrp_version=run_file.stcvrp_version)
        if run_file.status == "ok":
            solution = read_solution(path)
            report = check(instances[key.instance], solution)
            if not report.valid:
                raise InputError(f"{path}: {report.violations[0].message}")
            run = run._replace(
                makespan=fair_makespan(report),
                total_wait=report.total_wait,
                history=tuple(solution.history or ()),
                hardware=solution.hardware,
            )
        finished.append(run)
    return finished
