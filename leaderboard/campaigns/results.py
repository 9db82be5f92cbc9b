"""A campaign's results: a record for each finished run, and a solution file for each that succeeded."""

from pathlib import Path
from typing import Literal, NamedTuple

from stcvrp.leaderboard.campaigns.campaign_file import RunKey, read_plan
from stcvrp.leaderboard.campaigns.execute import Attempt
from stcvrp.schemas import InputError, read_solution, write_solution
from stcvrp.schemas.document import Document
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.json_files import read_json
from stcvrp.schemas.text import printable
from stcvrp.verifier import check
from stcvrp.verifier.tolerance import fair_makespan


class Record(Document):
    """A run is finished once this exists. It is written after the run's solution."""

    format: Literal["stcvrp-run"] = "stcvrp-run"
    version: Literal[1] = 1
    status: Literal["ok", "crashed", "timeout", "no_solution", "invalid"]
    runtime: float
    message: str
    #: The version on the machine that did the run.
    stcvrp_version: str | None = None


class FinishedRun(NamedTuple):
    """A finished run. The figures are the checker's, and None if it failed."""

    solver: str
    instance: str
    seed: int
    released: bool
    time_limit: float | None
    status: str
    runtime: float
    #: Why it failed, or what a built-in solver proved.
    message: str
    path: Path
    makespan: float | None = None
    total_wait: float | None = None
    history: tuple[tuple[float, float], ...] = ()
    hardware: str | None = None
    #: None if the run did not record it.
    stcvrp_version: str | None = None


def _record_path(folder: Path, job: RunKey) -> Path:
    return folder / "runs" / job.solution_path(folder).relative_to(folder / "solutions")


def read_record(folder: Path, job: RunKey) -> Record | None:
    path = _record_path(folder, job)
    return Record.checked(read_json(path), path) if path.exists() else None


def save(folder: Path, attempt: Attempt, instance_file: str | None) -> None:
    if attempt.solution:
        solution = attempt.solution.model_copy(update={"instance_file": instance_file})
        write_solution(solution, attempt.job.solution_path(folder))
    fields = {"status": attempt.status, "runtime": round(attempt.runtime, 3), "message": printable(attempt.message)}
    record = Record.model_validate(fields | {"stcvrp_version": attempt.stcvrp_version})
    write_atomic(_record_path(folder, attempt.job), record.model_dump_json() + "\n")


def read_outcomes(folder: Path) -> list[FinishedRun]:
    """The finished runs, with every solution verified anew."""
    plan, outcomes = read_plan(folder), []
    instances = {name: plan.load_instance(name, folder) for name in plan.instances}
    for job in plan.jobs():
        if (record := read_record(folder, job)) is None:
            continue
        terms, path = plan.instances[job.instance], job.solution_path(folder)
        outcome = FinishedRun(
            *job, terms.released, terms.time_limit, record.status, record.runtime, record.message, path
        )
        outcome = outcome._replace(stcvrp_version=record.stcvrp_version)
        if record.status == "ok":
            solution = read_solution(path)
            report = check(instances[job.instance], solution)
            if not report.valid:
                raise InputError(f"{path}: {report.violations[0].message}")
            outcome = outcome._replace(
                makespan=fair_makespan(report),
                total_wait=report.total_wait,
                history=tuple(solution.history or ()),
                hardware=solution.hardware,
            )
        outcomes.append(outcome)
    return outcomes
