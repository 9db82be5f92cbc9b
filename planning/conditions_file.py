"""Reads and writes a file of conditions, and changes conditions by values that may name the files of maps."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from stcvrp.planning.ground import read_barriers, read_crossings, read_obstacles, read_roads
from stcvrp.planning.ground.line_files import NEAR
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.conditions import MAPS, TIMING
from stcvrp.schemas.files import PathLike, write_atomic
from stcvrp.schemas.json_files import read_json
from stcvrp.schemas.notes import Notify, only_warnings


def read_conditions(
    path: PathLike, instance: Instance, base: Conditions | None = None, notify: Notify = only_warnings
) -> Conditions:
    """Reads a JSON file of conditions, or those that a plan records. What it does not state stays as in `base`.

    In place of a map's shapes it may name a GIS file, relative to itself.
    """
    return updated(base or Conditions(), stated_in(path), instance, path, notify)


def stated_in(path: PathLike) -> dict[str, Any]:
    """The conditions that a file states, with each file that it names as a path from the working folder."""
    data = read_json(path)
    if isinstance(data, dict) and isinstance(plan := data.get("field_plan"), dict):
        return dict(Conditions.checked(plan.get("conditions"), f"{path}, field_plan.conditions"))
    if not isinstance(data, dict) or data.keys() & {"routes", "tasks"}:
        raise InputError(f"{path}: expected conditions as `stcvrp fit` writes them, or a plan, and this is neither")
    files = {key: Path(path).parent / name for key in MAPS if isinstance(name := data.get(key), str)}
    Conditions.checked({key: value for key, value in data.items() if key not in files}, path)
    return data | files


def updated(
    base: Conditions,
    values: Mapping[str, Any],
    instance: Instance,
    origin: object,
    notify: Notify,
    road_options: Mapping[str, Any] | None = None,
) -> Conditions:
    """The conditions with these values. A map that is given as a path is read, and roads with the `road_options`.

    Once a fitted time is changed, the conditions no longer count as fitted. `origin` names the values in a message.
    """
    files = {key: values[key] for key in MAPS if isinstance(values.get(key), os.PathLike)}
    plain = {key: value for key, value in values.items() if key not in files}
    checked = Conditions.checked(plain, origin, plain if origin == "the conditions" else ())
    new = base.model_copy(update={key: getattr(checked, key) for key in plain})
    if "fitted" not in values and any(getattr(new, key) != getattr(base, key) for key in TIMING):
        new = new.model_copy(update={"fitted": None})
    # A road or a fence may lead trucks far from the points, and past obstacles that no other detour would meet.
    far = new.roads or new.barriers or files.keys() & {"roads", "barriers"}
    margin = NEAR / 2 if far else max(new.clearance, new.standoff + new.max_offset)
    readers: dict[str, Any] = {
        "obstacles": lambda path: read_obstacles(path, instance, margin, notify),
        "roads": lambda path: read_roads(path, instance, **road_options or {}, notify=notify),
        "barriers": lambda path: read_barriers(path, instance, notify),
        "crossings": lambda path: read_crossings(path, instance, notify),
    }
    maps = Conditions.checked({key: readers[key](path) for key, path in files.items()}, origin)
    return new.model_copy(update={key: getattr(maps, key) for key in files})


def write_conditions(conditions: Conditions, path: PathLike) -> None:
    """Writes the times of moves, and each other condition that differs from the standard, as JSON."""
    standard, values = Conditions(), conditions.model_dump()
    stated = {key: getattr(conditions, key) for key in TIMING}
    stated |= {key: value for key, value in values.items() if getattr(conditions, key) != getattr(standard, key)}
    lines = (f" {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in stated.items())
    write_atomic(path, "{\n" + ",\n".join(lines) + "\n}\n")
