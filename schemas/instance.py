"""The instance model."""

import hashlib
import json
import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from stcvrp.schemas.document import Document
from stcvrp.schemas.limits import (
    MAX_BREAKPOINTS,
    MAX_MAGNITUDE,
    MAX_TASKS,
    MAX_VEHICLES,
    MIN_SPEED,
    WHOLE,
    Coordinate,
    NonNegative,
)
from stcvrp.schemas.rule import Rule, check_breakpoints

Point = tuple[float, float]


def distance(a: Point, b: Point) -> float:
    """Euclidean distance. This exact formula decides which side of a step in the rule a pair is on."""
    dx, dy = a[0] - b[0], a[1] - b[1]
    return math.sqrt(dx * dx + dy * dy)


def source_naming(unchecked: list[str]) -> dict[str, Any] | None:
    """The `source` of an instance whose VRPLIB or CSV file also has these keys, sections or columns."""
    return {"unchecked": unchecked} if unchecked else None


class Instance(Document):
    """An STCVRP instance, in metres and seconds. Tasks are numbered from 1, and the depot is 0."""

    mistaken_keys: ClassVar[Mapping[str, str]] = {"names": "labels"}

    format: Literal["stcvrp-instance"] = "stcvrp-instance"
    version: Literal[1] = 1
    name: str = Field(min_length=1, max_length=200)
    vehicles: Annotated[int, Field(strict=True, ge=1, le=MAX_VEHICLES), WHOLE] = Field(
        description="The number of vehicles. Each serves at least one task."
    )
    speed: float = Field(
        strict=True, allow_inf_nan=False, ge=MIN_SPEED, le=MAX_MAGNITUDE, description="Metres a second."
    )
    service_time: NonNegative = Field(description="Seconds that each task takes.")
    separation: list[tuple[NonNegative, NonNegative]] = Field(
        max_length=MAX_BREAKPOINTS,
        fail_fast=True,
        description="(distance, gap) breakpoints. The first distance is 0, distances never fall and gaps "
        "never rise. Empty means no rule.",
    )
    depot: tuple[Coordinate, Coordinate]
    source: dict[str, Any] | None = Field(None, description="How it was made: recipe, seed, scale, credit.")
    tasks: list[tuple[Coordinate, Coordinate]] = Field(min_length=1, max_length=MAX_TASKS, fail_fast=True)
    labels: Annotated[list[str], Field(fail_fast=True)] | None = Field(None, description="One name a task.")

    @field_validator("separation")
    @classmethod
    def _check_separation(cls, breakpoints: list[Point]) -> list[Point]:
        check_breakpoints(breakpoints)
        return breakpoints

    @model_validator(mode="after")
    def _check_counts(self) -> Self:
        if self.vehicles > self.num_tasks:
            raise ValueError(
                f"{self.vehicles} vehicles but only {self.num_tasks} tasks: every vehicle must serve a task"
            )
        if self.labels is not None and len(self.labels) != self.num_tasks:
            raise ValueError(f"labels: {len(self.labels)} labels for {self.num_tasks} tasks")
        return self

    @property
    def num_tasks(self) -> int:
        return len(self.tasks)

    def points(self) -> list[Point]:
        """The depot, then the tasks, so that a task's number is its index."""
        return [self.depot, *self.tasks]

    def rule(self) -> Rule:
        """The separation rule as a function of distance."""
        return Rule(self.separation)

    def unchecked_keys(self) -> list[str]:
        """The keys, sections and columns of the instance's file that nothing reads, such as time windows."""
        named = (self.source or {}).get("unchecked")
        return [*(self.model_extra or ()), *(map(str, named) if isinstance(named, list) else ())]

    def sha256(self) -> str:
        """The hash of the problem data. The name, the labels, the source and the file's layout do not affect it."""
        problem = {  # adding 0.0 turns -0.0 into 0.0
            "depot": [value + 0.0 for value in self.depot],
            "separation": [(d + 0.0, gap + 0.0) for d, gap in self.separation],
            "service_time": self.service_time + 0.0,
            "speed": self.speed + 0.0,
            "tasks": [(x + 0.0, y + 0.0) for x, y in self.tasks],
            "vehicles": self.vehicles,
        }
        return hashlib.sha256(json.dumps(problem, separators=(",", ":")).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.num_tasks} tasks, {self.vehicles} vehicles>"

    __str__ = __repr__
