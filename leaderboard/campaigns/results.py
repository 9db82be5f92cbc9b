"""Saves and reads a campaign's results: a file in runs/ for each finished run, and its solution in solutions/."""

from collections.abc import Container
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import Field

from stcvrp.leaderboard.campaigns.campaign_file import RunKey, Terms, read_campaign
from stcvrp.leaderboard.campaigns.execute import Attempt
from stcvrp.schemas import InputError, Instance, Solution, read_solution, write_solution
from stcvrp.schemas.document import Document
from stcvrp.schemas.files import write_atomic, written_together
from stcvrp.schemas.json_files import read_json
from stcvrp.schemas.text import printable
from stcvrp.verifier import Report, check
from stcvrp.verifier.tolerance import fair_makespan

#: A campaign's subfolders: each run's status, its best solution, and its best within the budget if that is another.
RUNS, SOLUTIONS, IN_BUDGET = "runs", "solutions", "in_budget"
#: The reasons for which a run does not count in a ranking.
FAILED, OVER_ONE_CORE, LATE = REASONS = "failed", "more than one core", "late"


class RunFile(Document):
    """One run's status, as saved in runs/. A run counts as finished once this file exists."""

    format: Literal["stcvrp-run"] = "stcvrp-run"
    version: Literal[1] = 1
    status: Literal["ok", "crashed", "timeout", "no_solution", "invalid"]
    runtime: float
    message: str
    #: The version on the machine that did the run.
    stcvrp_version: str | None = None
    # Releases up to 1.1.0 wrote none of the keys below, and did not time a command's solutions themselves.
    #: As in `FinishedRun`.
    cpu_time: float | None = Field(None, ge=0, allow_inf_nan=False)
    over_one_core: bool = False
    machine_speed: float | None = Field(None, gt=0, allow_inf_nan=False)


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
    #: (seconds since the run began, best makespan) at each improvement. If the campaign scales its time limits, these
    #: are the reference machine's seconds, like `time_limit`.
    history: tuple[tuple[float, float], ...] = ()
    hardware: str | None = None
    #: The version of stcvrp that did the run, or None if the run did not record it.
    stcvrp_version: str | None = None
    #: The best makespan that the campaign saw within the budget, or None if it saw none.
    in_budget: float | None = None
    #: The CPU seconds of the solver's processes, or None if the run did not record them.
    cpu_time: float | None = None
    #: Whether a command used more than one core's worth of CPU time.
    over_one_core: bool = False
    #: The speed of the machine that did the run, where 1 is the reference machine's.
    machine_speed: float | None = None

    @property
    def ranked_makespan(self) -> float | None:
        """The makespan that counts in a ranking, or None if the run does not count."""
        return None if self.over_one_core else self.in_budget

    @property
    def not_counted(self) -> str | None:
        """Why the run does not count in a ranking: "failed", "more than one core" or "late". None if it counts."""
        if self.ranked_makespan is not None:
            return None
        return FAILED if self.makespan is None else OVER_ONE_CORE if self.over_one_core else LATE


def read_run_file(folder: Path, key: RunKey) -> RunFile | None:
    """The run's saved status, or None if the run has not finished."""
    path = key.path_in(folder / RUNS)
    return RunFile.checked(read_json(path), path) if path.exists() else None


def save(folder: Path, attempt: Attempt, instance_file: str | None) -> None:
    """Writes the attempt's solutions, and then the run file that marks the run as finished.

    `instance_file` is the path from a solution to the campaign's copy of the instance, or None for a released one.
    """
    run_file = RunFile.model_validate(
        {
            "status": attempt.status,
            "runtime": round(attempt.runtime, 3),
            "message": printable(attempt.message),
            "stcvrp_version": attempt.stcvrp_version,
            "cpu_time": round(attempt.cpu_time, 3),
            "over_one_core": attempt.over_one_core,
            "machine_speed": attempt.machine_speed,
        }
    )
    with written_together():
        for subfolder, solution in ((SOLUTIONS, attempt.solution), (IN_BUDGET, attempt.earlier_solution)):
            path = attempt.key.path_in(folder / subfolder)
            if solution:
                write_solution(solution.model_copy(update={"instance_file": instance_file}), path)
            elif subfolder == IN_BUDGET:
                path.unlink(missing_ok=True)  # of an attempt that was cut off before its run file was written
        write_atomic(attempt.key.path_in(folder / RUNS), run_file.model_dump_json() + "\n")


def read_finished_runs(folder: Path, only: Container[str] | None = None) -> list[FinishedRun]:
    """The finished runs, with every solution verified anew. `only` keeps to the instances with these names."""
    campaign = read_campaign(folder)
    instances = {
        name: campaign.load_instance(name, folder) for name in campaign.instances if only is None or name in only
    }
    return [
        _finished_run(folder, key, run_file, campaign.instances[key.instance], instances[key.instance])
        for key in campaign.run_keys()
        if key.instance in instances and (run_file := read_run_file(folder, key))
    ]


def best_makespan(run: FinishedRun, instance: Instance) -> float | None:
    """The makespan of the run's best valid solution, even one that it wrote before it crashed. None if it has none."""
    if run.status != "crashed" or not run.path.exists():
        return run.makespan
    return fair_makespan(_verified(run.path, instance)[1])


def _finished_run(folder: Path, key: RunKey, file: RunFile, terms: Terms, instance: Instance) -> FinishedRun:
    path = key.path_in(folder / SOLUTIONS)
    run = FinishedRun(*key, terms.released, terms.time_limit, file.status, file.runtime, file.message, path)
    run = run._replace(**file.model_dump(include={"stcvrp_version", "cpu_time", "over_one_core", "machine_speed"}))
    if file.status != "ok":
        return run
    solution, report = _verified(path, instance)
    makespan, history = fair_makespan(report), solution.history or []
    scale = terms.time_scale(file.machine_speed)
    found_at = history[-1][0] if history and file.cpu_time is not None else file.runtime
    if found_at <= terms.budget(file.machine_speed):
        run = run._replace(in_budget=makespan)
    elif (earlier := key.path_in(folder / IN_BUDGET)).exists():
        run = run._replace(in_budget=fair_makespan(_verified(earlier, instance)[1]))
    return run._replace(
        makespan=makespan,
        total_wait=report.total_wait,
        history=tuple((seconds / scale, value) for seconds, value in history),
        hardware=solution.hardware,
    )


def _verified(path: Path, instance: Instance) -> tuple[Solution, Report]:
    report = check(instance, solution := read_solution(path))
    if not report.valid:
        raise InputError(f"{path}: {report.violations[0].message}")
    return solution, report
