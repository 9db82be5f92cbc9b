"""Version 2 of the instance format, in which a matrix may replace the speed, the service time or the rule."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from stcvrp.schemas.limits import MAX_MATRIX_TASKS, NonNegative

#: Each key of version 2, with the key of version 1 that it replaces.
REPLACES = {"travel_times": "speed", "service_times": "service_time", "gaps": "separation"}
#: The keys without which version 1 describes no problem.
VERSION_1_KEYS = (*REPLACES.values(), "depot", "tasks")

_Row = Annotated[list[NonNegative], Field(fail_fast=True)]
Square = Annotated[list[_Row], Field(fail_fast=True)]
ByTask = _Row


def check_choice(given: set[str]) -> None:
    """Raises ValueError unless these keys of a version 2 instance hold one of each pair, and what `speed` needs."""
    for new, old in REPLACES.items():
        if new in given and old in given:
            raise ValueError(f'"{new}" replaces "{old}". Give one of them, not both.')
        if new not in given and old not in given:
            raise ValueError(f'the key "{old}" is missing. Give it, or "{new}" in its place.')
    if "speed" in given and (missing := [key for key in ("depot", "tasks") if key not in given]):
        raise ValueError(f'the key "{missing[0]}" is missing, and "speed" needs positions')


def check_sizes(tasks: int, origin: str, arrays: dict[str, Sequence[Any]]) -> None:
    """Raises ValueError unless the arrays, by key, fit the number of tasks, which the key `origin` has given."""
    if tasks < 1 or (tasks > MAX_MATRIX_TASKS and arrays.keys() != {"service_times"}):
        found = f"{tasks:,} tasks" if tasks > 0 else "no task"
        raise ValueError(f"{origin}: it has {found}, but an instance with matrices has 1 to {MAX_MATRIX_TASKS:,}")
    for key, array in arrays.items():
        if key == "service_times":
            if len(array) != tasks:
                raise ValueError(
                    f"{key}: expected {tasks:,} numbers, one for each task and none for the depot, found {len(array):,}"
                )
            continue
        layout = f"one for the depot and then one for each of the {tasks:,} tasks"
        if len(array) != tasks + 1:
            raise ValueError(f'{key}: expected {tasks + 1:,} rows, {layout} that "{origin}" has, found {len(array):,}')
        for index, row in enumerate(array):
            if len(row) != tasks + 1:
                raise ValueError(f"{key}[{index}]: expected {tasks + 1:,} numbers, {layout}, found {len(row):,}")


def add_versions(schema: dict[str, Any]) -> None:
    """Adds to the instance's JSON Schema which keys each version needs and allows."""

    def has(key: str) -> dict[str, Any]:
        return {"required": [key], "properties": {key: {"not": {"type": "null"}}}}

    first = {"properties": {"version": {"const": 1}}, "allOf": [has(key) for key in VERSION_1_KEYS]}
    second = {
        "properties": {"version": {"const": 2}},
        "propertyNames": {"enum": list(schema["properties"])},
        "allOf": [{"oneOf": [has(new), has(old)]} for new, old in REPLACES.items()],
        "if": has("speed"),
        "then": {"allOf": [has("depot"), has("tasks")]},
    }
    schema["anyOf"] = [{"title": "Version 1"} | first, {"title": "Version 2"} | second]
