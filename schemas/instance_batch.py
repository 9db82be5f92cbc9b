"""Many instances of one size, as arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from stcvrp.schemas.array_types import Floats, Longs
from stcvrp.schemas.errors import InputError
from stcvrp.schemas.instance import Instance, refuse_matrices


@dataclass(frozen=True, eq=False, repr=False)
class InstanceBatch:
    """B instances of N tasks each. The fields are the batch calls' arguments, so `**batch` passes them all.

    `len(batch)` is B, `batch[i]` is one `Instance`, and a slice or an array of indices gives a smaller batch.
    """

    #: (B, 1 + N, 2) metres, with each depot first.
    points: Floats
    #: Each (B,): the number of vehicles, their speed in metres a second, and the seconds that a task takes.
    vehicles: Longs
    speed: Floats
    service_time: Floats
    #: (B, R, 2) breakpoints. A rule with fewer than R repeats its last, and no rule is the one breakpoint (0, 0).
    rule: Floats

    @classmethod
    def of(cls, instances: Sequence[Instance]) -> Self:
        check_one_size(instances)
        for instance in instances:
            refuse_matrices(instance, "an InstanceBatch", "Give the instances themselves to Environment or Evaluator.")
        rules = [instance.separation or [(0.0, 0.0)] for instance in instances]
        longest = max(map(len, rules))
        return cls(
            np.array([instance.points() for instance in instances]),
            np.array([instance.vehicles for instance in instances]),
            np.array([instance.speed for instance in instances]),
            np.array([instance.service_time for instance in instances]),
            np.array([rule + rule[-1:] * (longest - len(rule)) for rule in rules]),
        )

    def keys(self) -> list[str]:
        return [field.name for field in fields(self)]

    def __len__(self) -> int:
        return len(self.points)

    def __iter__(self) -> Iterator[Instance]:
        return (self[index] for index in range(len(self)))

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> Instance: ...
    @overload
    def __getitem__(self, key: slice | list[int] | NDArray[Any]) -> Self: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return vars(self)[key]
        if not isinstance(key, int | np.integer):
            return type(self)(*(array[key] for array in vars(self).values()))
        (depot, *tasks), rule = self.points[key].tolist(), self.rule[key].tolist()
        while len(rule) > 1 and rule[-1] == rule[-2]:
            rule.pop()
        data = {name: self[name][key] for name in ("vehicles", "speed", "service_time")}
        data |= {"name": f"batch_{key}", "depot": depot, "tasks": tasks, "separation": rule * (rule != [[0, 0]])}
        return Instance.checked(data, f"instances[{key}]")

    def __repr__(self) -> str:
        return f"<InstanceBatch: {len(self):,} instances of {self.points.shape[1] - 1:,} tasks>"


def check_one_size(instances: Sequence[Instance]) -> None:
    if len(sizes := sorted({instance.num_tasks for instance in instances})) != 1:
        found = f"some have {sizes[0]} and some {sizes[-1]}" if sizes else "there are none"
        raise InputError(f"instances: a batch needs instances with one number of tasks, but {found}")
