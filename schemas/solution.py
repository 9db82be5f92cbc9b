"""The solution model."""

from collections.abc import Mapping
from itertools import groupby
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, field_validator, model_validator

from stcvrp.schemas.document import Document
from stcvrp.schemas.errors import quote
from stcvrp.schemas.field_plan import FieldPlan
from stcvrp.schemas.limits import MAX_TASKS, MAX_VEHICLES, Integer, NonNegative, Time
from stcvrp.schemas.solution_keys import Cost, stray_timetable, with_proper_keys

#: The keys that say how to repeat the search that found a solution.
REPEAT_KEYS = ("command", "stcvrp_version", "started_from")

_Route = Annotated[list[Integer], Field(max_length=MAX_TASKS + 2, fail_fast=True)]
_Times = Annotated[list[Time], Field(max_length=MAX_TASKS + 2, fail_fast=True)]


class Solution(Document):
    """Routes, with or without start times. Whether they obey the rules is the checker's question."""

    mistaken_keys: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("start", "starts", "times", "schedule", "timetable"), "start_times"),
        **dict.fromkeys(("sha256", "instance_hash"), "instance_sha256"),
        "instance_name": "instance",
        "tours": "routes",
    }
    later_keys: ClassVar[tuple[str, ...]] = (*REPEAT_KEYS, "split_at_depots", "field_plan", "points_sha256")

    format: Literal["stcvrp-solution"] = "stcvrp-solution"
    version: Literal[1] = 1
    instance: str | None = Field(None, description="A released instance's name, or a path.")
    instance_sha256: str | None = Field(
        None, pattern=r"^[0-9a-fA-F]{64}$", description="Pins the solution to the instance's problem data."
    )
    points_sha256: Any = Field(None, description="In a plan: the hash of the tasks' positions. The checker ignores it.")
    instance_file: str | None = Field(None, description="The instance's file, relative to this one.")
    makespan: Time | None = Field(None, description="A claim, which fails if more than 0.01 s off.")
    authors: list[str] | None = Field(None, description="Who found it.")
    method: str | None = Field(None, description="What found it.")
    command: Any = Field(None, description="The command that repeats the search.")
    stcvrp_version: Any = Field(None, description="The version of stcvrp in which the command repeats it.")
    started_from: Any = Field(None, description="The file name of the solution that the search started from.")
    seed: Integer | None = None
    runtime: NonNegative | None = Field(None, description="Seconds that the search took.")
    hardware: str | None = None
    routes: list[_Route] = Field(
        max_length=MAX_VEHICLES,
        fail_fast=True,
        description="Each vehicle's tasks in order, numbered from 1. Depots, 0, at either end are accepted.",
    )
    split_at_depots: bool | None = Field(
        None, description="For LKH's tours: every 0, and every number past the last task, ends a route."
    )
    start_times: Annotated[list[_Times], Field(fail_fast=True)] | None = Field(
        None, description="When each task starts, shaped like routes. Without them, EDSSC times the routes."
    )
    history: list[tuple[NonNegative, Time]] | None = Field(
        None, description="(seconds, best makespan) as the search improved."
    )
    field_plan: FieldPlan | None = Field(None, description="What `stcvrp plan` made it for. The checker ignores it.")

    @classmethod
    def _with_proper_keys(cls, data: dict[Any, Any]) -> dict[Any, Any]:
        return with_proper_keys(data)

    @field_validator("makespan", mode="wrap")
    @classmethod
    def _stay_a_cost(cls, claim: object, validated: ValidatorFunctionWrapHandler) -> Any:
        """Keeps the type `Cost`, which pydantic's validation would turn into a plain float."""
        return Cost(validated(claim)) if isinstance(claim, Cost) else validated(claim)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if sum(map(len, self.routes)) > MAX_TASKS + 2 * MAX_VEHICLES:
            raise ValueError(f"routes: there are more tasks than the limit of {MAX_TASKS:,}")
        if self.field_plan:
            self.field_plan.check_against(list(map(len, self.task_routes())))
        if self.start_times is None:
            if self.model_extra and (key := stray_timetable(self.model_extra, list(map(len, self.task_routes())))):
                raise ValueError(f'unknown key {quote(key)} seems to time the routes. Did you mean "start_times"?')
            return self
        if self.split_at_depots:
            raise ValueError("start_times need a route for each vehicle, without split_at_depots")
        if len(self.start_times) != len(self.routes):
            raise ValueError(f"start_times: {len(self.start_times)} lists for {len(self.routes)} routes")
        for index, (route, times) in enumerate(zip(self.routes, self.start_times, strict=True)):
            if len(times) not in (len(route), len(route[_tasks_of(route)])):
                raise ValueError(f"start_times[{index}]: {len(times)} times for a route of {len(route)}")
        return self

    def repeat_keys(self) -> dict[str, str]:
        """Those of REPEAT_KEYS that hold text. Files from before the keys were defined may hold anything in them."""
        return {key: value for key in REPEAT_KEYS if isinstance(value := getattr(self, key), str)}

    def task_routes(self, num_tasks: int = MAX_TASKS) -> list[list[int]]:
        """The routes without depots at either end. To split LKH's tours, the instance's `num_tasks` is needed."""
        if self.split_at_depots:
            runs = (run for tour in self.routes for run in groupby(tour, lambda task: task == 0 or task > num_tasks))
            return [list(tasks) for at_depot, tasks in runs if not at_depot]
        return [route[_tasks_of(route)] for route in self.routes]

    def task_start_times(self) -> list[list[float]] | None:
        """The start times, shaped like `task_routes()`."""
        if self.start_times is None:
            return None
        return [
            times[_tasks_of(route)] if len(times) == len(route) else list(times)
            for route, times in zip(self.routes, self.start_times, strict=True)
        ]


def _tasks_of(route: list[int]) -> slice:
    """The slice of a route that leaves out the depots at both ends. A padded array's row may have many."""
    first, end = 0, len(route)
    while first < end and route[first] == 0:
        first += 1
    while first < end and route[end - 1] == 0:
        end -= 1
    return slice(first, end)
