"""The instance model."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from stcvrp.schemas.document import Document
from stcvrp.schemas.errors import InputError, nearest, quote
from stcvrp.schemas.limits import (
    MAX_BREAKPOINTS,
    MAX_TASKS,
    MAX_VEHICLES,
    WHOLE,
    Coordinate,
    NonNegative,
    Speed,
)
from stcvrp.schemas.matrix_keys import REPLACES, VERSION_1_KEYS, ByTask, Square, add_versions, check_choice, check_sizes
from stcvrp.schemas.options import spelled
from stcvrp.schemas.rule import Rule, check_breakpoints
from stcvrp.schemas.values import deeply_native

Point = tuple[float, float]

# As in typeshed, this marks a value that is None only in rare cases, which callers need not test for: here, in an
# instance with matrices.
if TYPE_CHECKING:
    MaybeNone = Any
else:
    MaybeNone = None

_Breakpoints = Annotated[list[tuple[NonNegative, NonNegative]], Field(max_length=MAX_BREAKPOINTS, fail_fast=True)]
_Positions = Annotated[list[tuple[Coordinate, Coordinate]], Field(min_length=1, max_length=MAX_TASKS, fail_fast=True)]


def distance(a: Point, b: Point) -> float:
    """Euclidean distance. This exact formula decides which side of a step in the rule a pair is on."""
    dx, dy = a[0] - b[0], a[1] - b[1]
    return math.sqrt(dx * dx + dy * dy)


def source_naming(unchecked: list[str]) -> dict[str, Any] | None:
    """The `source` of an instance whose VRPLIB or CSV file also has these keys, sections or columns."""
    return {"unchecked": unchecked} if unchecked else None


class Instance(Document):
    """An STCVRP instance, in metres and seconds. Tasks are numbered from 1, and the depot is 0.

    `travel_times`, `service_times` and `gaps` may each replace a key, which is then None. That makes it version 2.
    """

    model_config = ConfigDict(json_schema_extra=add_versions)

    mistaken_keys: ClassVar[Mapping[str, str]] = {"names": "labels"}
    later_keys: ClassVar[tuple[str, ...]] = tuple(REPLACES)

    format: Literal["stcvrp-instance"] = "stcvrp-instance"
    version: Literal[1, 2] = 1
    name: str = Field(min_length=1, max_length=200)
    vehicles: Annotated[int, Field(strict=True, ge=1, le=MAX_VEHICLES), WHOLE] = Field(
        description="The number of vehicles. Each serves at least one task."
    )
    speed: Speed | MaybeNone = Field(default=None, description="Metres a second.")
    service_time: NonNegative | MaybeNone = Field(default=None, description="Seconds that each task takes.")
    separation: _Breakpoints | MaybeNone = Field(
        default=None,
        description="(distance, gap) breakpoints. The first distance is 0, distances never fall and gaps "
        "never rise. Empty means no rule.",
    )
    depot: tuple[Coordinate, Coordinate] | MaybeNone = None
    source: dict[str, Any] | None = Field(None, description="How it was made: recipe, seed, scale, credit.")
    tasks: _Positions | MaybeNone = None
    labels: Annotated[list[str], Field(fail_fast=True)] | None = Field(None, description="One name a task.")
    service_times: ByTask | None = Field(default=None, description="In place of service_time: each task's seconds.")
    travel_times: Square | None = Field(
        default=None, description="In place of speed: the seconds from each node to each other, with the depot first."
    )
    gaps: Square | None = Field(
        default=None,
        description="In place of separation, and shaped like travel_times. Of two tasks i and j on different "
        "vehicles, j starts at least gaps[i][j] seconds after i, or i at least gaps[j][i] seconds after j.",
    )

    @field_validator("separation")
    @classmethod
    def _check_separation(cls, breakpoints: list[Point] | None) -> list[Point] | None:
        check_breakpoints(breakpoints or [])
        return breakpoints

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.has_matrices:
            self._check_matrices()
        elif missing := [key for key in VERSION_1_KEYS if getattr(self, key) is None]:
            raise ValueError(f'the key "{missing[0]}" is missing')
        if self.vehicles > self.num_tasks:
            raise ValueError(
                f"{self.vehicles} vehicles but only {self.num_tasks} tasks: every vehicle must serve a task"
            )
        if self.labels is not None and len(self.labels) != self.num_tasks:
            raise ValueError(f"labels: {len(self.labels)} labels for {self.num_tasks} tasks")
        return self

    def _check_matrices(self) -> None:
        check_choice({key for key, value in self if value is not None})
        if self.tasks is None and len({gap for _, gap in self.separation or ()}) > 1:
            raise ValueError('the key "tasks" is missing, and a "separation" that changes with distance needs it')
        origin = "travel_times" if self.tasks is None else "tasks"
        check_sizes(self.num_tasks, origin, {key: getattr(self, key) for key in self.matrix_keys()})

    @model_validator(mode="wrap")
    @classmethod
    def _settle_version(cls, data: Any, validated: Callable[[Any], Self]) -> Self:
        """Without a stated version, a matrix makes it 2. In version 1, a matrix is an unknown key like any other."""
        if not isinstance(data, dict):
            return validated(data)
        matrices = {key: data[key] for key in REPLACES if data.get(key) is not None}
        if data.get("version", 2 if matrices else 1) == 2:
            cls._refuse_unknown_keys(data)
            return validated(data | {"version": 2 if matrices else 1})
        for key in matrices if data.get("version") == 1 else ():
            if data.get(REPLACES[key]) is None or key == "service_times":
                raise ValueError(f'"{key}" is a key of version 2, in place of "{REPLACES[key]}", but "version" is 1')
        instance = validated({key: value for key, value in data.items() if key not in matrices})
        assert instance.model_extra is not None
        instance.model_extra.update(deeply_native(matrices))
        return instance

    @classmethod
    def _refuse_unknown_keys(cls, data: dict[Any, Any]) -> None:
        for key in (key for key in data if key not in cls.model_fields):
            meant = nearest(str(key), cls.model_fields, 0.8)
            advice = f'Did you mean "{meant}"?' if meant else 'Version 2 takes keys of your own only inside "source".'
            raise ValueError(f"unknown key {quote(key)}. {advice}")

    @property
    def num_tasks(self) -> int:
        return len(self.travel_times or ()) - 1 if self.tasks is None else len(self.tasks)

    def matrix_keys(self) -> list[str]:
        """Those of "travel_times", "service_times" and "gaps" that it has."""
        return [key for key in REPLACES if getattr(self, key) is not None]

    @property
    def has_matrices(self) -> bool:
        """Whether it has `travel_times`, `service_times` or `gaps`, and so is of version 2."""
        return bool(self.matrix_keys())

    @property
    def has_map(self) -> bool:
        """Whether the depot and the tasks have positions. In version 1 they always do."""
        return self.depot is not None and self.tasks is not None

    def points(self) -> list[Point]:
        """The depot, then the tasks, so that a task's number is its index. Raises InputError unless it `has_map`."""
        if not self.has_map:
            raise InputError(f'{self.name}: it has no map, since it leaves out "depot" or "tasks"')
        return [self.depot, *self.tasks]

    def rule(self) -> Rule:
        """The separation rule as a function of distance. Raises InputError if the instance has `gaps` instead."""
        if self.gaps is not None:
            raise InputError(f'{self.name}: it has "gaps" for each pair of tasks, and no rule by distance')
        return Rule(self.separation)

    def unchecked_keys(self) -> list[str]:
        """The keys, sections and columns of the instance's file that nothing reads, such as time windows."""
        named = (self.source or {}).get("unchecked")
        return [*(self.model_extra or ()), *(map(str, named) if isinstance(named, list) else ())]

    def sha256(self) -> str:
        """The hash of the problem data. The name, the labels, the source and the file's layout do not affect it."""
        problem = {  # adding 0.0 turns -0.0 into 0.0
            "depot": self.depot and [value + 0.0 for value in self.depot],
            "separation": self.separation and [(d + 0.0, gap + 0.0) for d, gap in self.separation],
            "service_time": None if self.service_time is None else self.service_time + 0.0,
            "speed": self.speed and float(self.speed),
            "tasks": self.tasks and [(x + 0.0, y + 0.0) for x, y in self.tasks],
            "vehicles": self.vehicles,
        }
        problem |= {key: _digest(getattr(self, key)) for key in self.matrix_keys()}
        stated = {key: problem[key] for key in sorted(problem) if problem[key] is not None}
        return hashlib.sha256(json.dumps(stated, separators=(",", ":")).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.num_tasks} tasks, {self.vehicles} vehicles>"

    __str__ = __repr__


def _digest(array: list[float] | list[list[float]]) -> str:
    """SHA-256 of the numbers as little-endian doubles, row by row. Millions of them as text would take many seconds."""
    import numpy as np

    return hashlib.sha256((np.array(array, np.float64) + 0.0).astype("<f8", copy=False).data).hexdigest()


def refuse_matrices(instance: Instance, subject: str, advice: str | None = None) -> None:
    """The one refusal of all that relies on geometry, symmetry, the triangle inequality or equal service times.

    `subject` is what refuses, such as "the planner", and `advice` is a sentence that names what can be used instead.
    """
    if instance.has_matrices:
        users = spelled(
            "stcvrp.solve, lower_bound, verify and save_plot", "stcvrp solve, bound, plot and stcvrp-verify"
        )
        raise InputError(
            f"{instance.name}: {subject} needs straight-line travel, one service time and a rule by distance, but this "
            f"instance has {', '.join(instance.matrix_keys())}. {advice or f'Matrices are taken by {users}.'}"
        )
