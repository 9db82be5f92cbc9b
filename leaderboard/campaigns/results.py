"""A campaign's results: a run file for each finished run, and a solution file for each that succeeded."""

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


def _run_file_path(folder: Path, key: RunKey) -> Path:
    return folder / "runs" / key.solution_path(folder).relative_to(folder / "solutions")


def read_run_file(folder: Path, key: RunKey) -> RunFile | None:
    path = _run_file_path(folder, key)
    return RunFile.checked(read_json(path), path) if path.exists() else None


def save(folder: Path, attempt: Attempt, instance_file: str | None) -> None:
    if attempt.solution:
        solution = attempt.solution.model_copy(update={"instance_file": instance_file})
        write_solution(solution, attempt.key.solution_path(folder))
    fields = {"status": attempt.status, "runtime": round(attempt.runtime, 3), "message": printable(attempt.message)}
    run_file = RunFile.model_validate(fields | {"stcvrp_version": attempt.stcvrp_version})
    write_atomic(_run_file_path(folder, attempt.key), run_file.model_dump_json() + "\n")


def read_outcomes(folder: Path) -> list[FinishedRun]:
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
