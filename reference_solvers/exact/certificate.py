"""The format of an exact proof's certificate, which docs/exact.md explains. Tasks are numbered from 1.

Whatever numbers a certificate of this form holds, its leaves cover all solutions and its rows are valid.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, ValidationInfo, model_validator

from stcvrp.reference_solvers.exact.size_limits import MAX_CUTS, MAX_DEPTH, MAX_DUAL, MAX_TASKS, MAX_TASKS_BY_TIME
from stcvrp.schemas import InputError, Instance

Count = Annotated[int, Field(strict=True, ge=0, le=MAX_DUAL)]
Prize = Annotated[int, Field(strict=True, ge=-MAX_DUAL, le=MAX_DUAL)]
#: A set of tasks, as a hexadecimal number whose lowest bit is task 1.
Bits = Annotated[str, Field(pattern=r"^[0-9a-f]{1,25}$")]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Split(_Part):
    """A branching: its first child has at most `legs` legs between these tasks, and its second has more."""

    tasks: list[Count] = Field(max_length=MAX_TASKS)
    legs: Annotated[int, Field(strict=True, ge=0, le=MAX_TASKS)]


class Leaf(_Part):
    """A prize for each task, a weight for each split above it, and pairs of a cut's index and its penalty."""

    prizes: list[Prize]
    weights: list[Count]
    penalties: list[tuple[Count, Count]] = Field(max_length=MAX_CUTS)


class ByRoute(_Part):
    search: Literal["route"] = "route"
    #: By task: its ng-neighbourhood, the tasks that a path still remembers there.
    memory: list[Bits]
    #: By subset-row cut: its three tasks, and its memory.
    cuts: list[tuple[Count, Count, Count, Bits]]
    #: The nodes in preorder: each split is followed by all of its first child, and then by all of its second.
    tree: list[Split | Leaf]

    def leaves(self) -> list[tuple[list[tuple[Split, bool]], Leaf]]:
        """Each leaf with its path: the splits above it, each with whether the leaf lies in that split's first child."""
        paths: list[list[tuple[Split, bool]]] = [[]]
        leaves = []
        for node in self.tree:
            if not paths or len(paths[-1]) > MAX_DEPTH:
                raise ValueError("its tree is too deep, or goes on after its last leaf")
            path = paths.pop()
            if isinstance(node, Split):
                paths += [[*path, (node, False)], [*path, (node, True)]]
            else:
                leaves.append((path, node))
        if paths:
            raise ValueError("its tree lacks a leaf")
        return leaves

    @model_validator(mode="after")
    def _fits(self, info: ValidationInfo) -> Self:
        count = len(self.memory)
        if info.context is not None and count != info.context:
            raise ValueError(f"it is for {count} tasks")
        sets = [cut[:3] for cut in self.cuts] + [tuple(node.tasks) for node in self.tree if isinstance(node, Split)]
        if any(len(set(tasks).intersection(range(1, count + 1))) < len(tasks) for tasks in sets):
            raise ValueError("a cut or a split repeats a task, or has an unknown one")
        for path, leaf in self.leaves():
            if len(leaf.prizes) != count or len(leaf.weights) != len(path):
                raise ValueError("a leaf needs a prize for each task, and a weight for each split above it")
            if any(cut >= len(self.cuts) for cut, _ in leaf.penalties):
                raise ValueError("a leaf has a penalty for an unknown cut")
        return self


class ByTime(_Part):
    """A certificate that only names the search. A check repeats the search by time, with the bound as its horizon."""

    search: Literal["time"] = "time"

    @model_validator(mode="after")
    def _fits(self, info: ValidationInfo) -> Self:
        if info.context is not None and info.context > MAX_TASKS_BY_TIME:
            raise ValueError(f"the search by time takes up to {MAX_TASKS_BY_TIME} tasks")
        return self


def read_certificate(instance: Instance, certificate: dict[str, Any]) -> ByRoute | ByTime:
    either: TypeAdapter[ByRoute | ByTime] = TypeAdapter(Annotated[ByRoute | ByTime, Field(discriminator="search")])
    try:
        return either.validate_python(certificate, context=instance.num_tasks)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"{key}: " for key in first["loc"][1:3])
        cause = first["msg"].removeprefix("Value error, ")
        raise InputError(f"the exact certificate does not fit {instance.name}: {place}{cause}") from None
