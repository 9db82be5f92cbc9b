"""What `plan` returns, and how it is saved."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stcvrp.data import instance_file_reference, released_as
from stcvrp.planning.forecast.forecast_result import Forecast
from stcvrp.schemas import InputError, Instance, Solution, write_instance, write_solution
from stcvrp.schemas.files import PathLike, check_writable, written_together


@dataclass(frozen=True)
class Plan:
    """Routes for a survey, with their forecast and that of the simple layout which they are compared with."""

    #: The instance that `solution` solves: the survey with its offsets, less any dropped tasks and trucks with no task.
    instance: Instance
    solution: Solution = field(repr=False)
    #: The solution's forecast. It uses random numbers that the search never saw, so it is not biased towards the plan.
    forecast: Forecast = field(repr=False)
    #: The forecast of the baseline: the best simple layout, such as a person would draw.
    blocks: Forecast = field(repr=False)
    #: The number of bands that the baseline cuts the survey into, across its lines, or 0 if it is not blocks.
    bands: int
    #: Seconds that the search and the forecasts took, without compiling or preparing the map.
    runtime: float
    #: True if Ctrl-C, SIGTERM or SIGHUP ended the search.
    interrupted: bool
    #: The baseline in words, such as "blocks in 2 bands".
    layout: str = "blocks"

    @property
    def is_blocks(self) -> bool:
        """Whether the plan is the baseline itself, because the search found nothing better."""
        return self.blocks is self.forecast

    @property
    def saving(self) -> float:
        """The share of the baseline's mean makespan that the plan saves."""
        return 1 - self.forecast.mean / self.blocks.mean if self.blocks.mean else 0.0

    def to_dict(self) -> dict[str, Any]:
        """The plan as `stcvrp plan --json` prints it."""
        comparison = {"blocks": self.blocks.mean, "layout": self.layout, "bands": self.bands, "saving": self.saving}
        course = {"is_blocks": self.is_blocks, "runtime": self.runtime, "interrupted": self.interrupted}
        return self.forecast.to_dict() | comparison | course


def instance_beside(path: PathLike) -> Path:
    """The file in which `write_plan` saves the instance of the plan at `path`, if no other file holds it."""
    return Path(path).with_name(f"{Path(path).stem}.instance.json")


def check_plan_path(path: PathLike) -> None:
    """Raises InputError if a plan could not be written to `path`, so that a caller can find out before searching."""
    if Path(path).suffix.lower() == ".sol":
        raise InputError(f"{path}: a plan records its conditions, which a .sol file cannot hold. Write it as .json.")
    check_writable(path)


def write_plan(plan: Plan, path: PathLike, instance_file: PathLike | None = None) -> Path | None:
    """Writes the plan's solution as JSON, with a reference to its instance so that it opens from any folder.

    `instance_file` is a file that already holds `plan.instance`. If none is given and the instance is not a released
    one, the instance is written beside the plan and its path is returned. Otherwise the result is None.
    """
    check_plan_path(path)
    release = released_as(plan.instance)
    source = instance_file or (release.name if release and release.name == plan.instance.name else None)
    beside = None if source else instance_beside(path)
    reference = instance_file_reference(source or str(beside), path)
    with written_together():
        if beside:
            write_instance(plan.instance, beside)
        write_solution(plan.solution.model_copy(update={"instance_file": reference}), path)
    return beside
