"""Reads and writes instance and solution files."""

import gzip
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from stcvrp.schemas.document import BULK_KEYS
from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.file_kinds import kind_of
from stcvrp.schemas.files import PathLike, encoded, plain_suffix, read_text, write_atomic
from stcvrp.schemas.instance import Instance
from stcvrp.schemas.instance_csv import csv_table, parse_instance_csv
from stcvrp.schemas.instance_vrp import parse_instance_vrp, vrplib_text
from stcvrp.schemas.lkh_text import parse_salesmen, parse_tour
from stcvrp.schemas.matrix_keys import VERSION_1_KEYS
from stcvrp.schemas.options import spelled
from stcvrp.schemas.sol_text import parse_sol, sol_text
from stcvrp.schemas.solution import Solution
from stcvrp.schemas.solution_keys import Cost
from stcvrp.schemas.values import native

_MAX_DEPTH = 32
_INSTANCE_TEXTS: dict[str, Callable[[Instance], str | bytes]] = {".vrp": vrplib_text, ".csv": csv_table}
_TEXT_SOLUTIONS: dict[str, Callable[[str, PathLike], Any]] = {
    "sol": parse_sol,
    "tour": parse_tour,
    "salesmen": parse_salesmen,
}


def parse_json(text: str, path: PathLike) -> Any:
    """Parses JSON, and refuses repeated keys and deep nesting. `path` is for messages."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{path}: the key {quote(key)} appears twice")
            found[key] = value
        return found

    too_deep = InputError(f"{path}: the JSON is nested more than {_MAX_DEPTH} levels deep")
    try:
        data = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        raise InputError(f"{path}: a number has thousands of digits") from None
    level = [v for k, v in data.items() if k not in BULK_KEYS] if isinstance(data, dict) else [data]
    for _ in range(_MAX_DEPTH):
        nested = (v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list))
        level = [value for values in nested for value in values]
    if level:
        raise too_deep
    return data


def read_json(path: PathLike) -> Any:
    """Parses a JSON file in any encoding that `read_text` accepts."""
    return parse_json(read_text(path), path)


def json_text(model: BaseModel) -> str:
    """A model as JSON with one key, point or route a line, which keeps diffs readable."""
    encode = json.JSONEncoder(ensure_ascii=False, default=_encodable).encode
    lines = []
    for key, value in model.model_dump(exclude_none=True, warnings=False).items():
        if key == "makespan" and _may_be_a_distance(model):
            key = "cost"
        rows = key in BULK_KEYS and isinstance(value, list) and value
        body = "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]" if rows else encode(value)
        lines.append(f" {encode(key)}: {body}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _encodable(value: object) -> object:
    if (plain := native(value)) is value:
        raise InputError(f"{quote(value)} cannot be written as JSON")
    return plain


def _may_be_a_distance(model: BaseModel) -> bool:
    """Whether the model is a solution whose makespan was read from another tool's `Cost`, and so must stay "cost".

    Our own .sol files also write the makespan as `Cost`. They are told apart by their `instance_sha256`.
    """
    return isinstance(model, Solution) and isinstance(model.makespan, Cost) and not model.instance_sha256


def read_instance(path: PathLike) -> Instance:
    """An instance from its JSON file, or from its VRPLIB or CSV export, told apart by content."""
    text = read_text(path)
    kind = kind_of(text, path)
    if kind == "vrp":
        return parse_instance_vrp(text, path)
    if kind == "csv":
        return parse_instance_csv(text, path)
    if kind in ("tsplib", "solomon") or (kind is None and plain_suffix(path) in (".csv", ".tsv")):
        recipe = kind or "points"
        maker = spelled(f"stcvrp.generate({recipe!r}, ...)", f"stcvrp-gen {recipe}")
        raise InputError(
            f"{path}: this is not an STCVRP instance, with a fleet and a rule. Make one from it with `{maker}`."
        )
    data = parse_json(text, path) if kind in ("json", None) else {"routes": []}
    if isinstance(data, dict) and "routes" in data and "tasks" not in data:
        raise InputError(f"{path}: this is a solution, but an instance is expected here")
    if isinstance(data, dict) and all(data.get(key) is not None for key in VERSION_1_KEYS):
        data.setdefault("version", 1)  # a file that is whole without its matrices has always been read without them
    return Instance.checked(data, path)


class NotASolutionError(InputError):
    """An instance was given in place of a solution."""


def read_solution(path: PathLike) -> Solution:
    """A solution from JSON, VRPLIB text or one of LKH's files, told apart by content."""
    text = read_text(path)
    kind = kind_of(text, path)
    if kind in ("tsplib", "solomon"):
        raise NotASolutionError(f"{path}: this is another problem's instance, but a solution is expected here")
    data = {"tasks": []} if kind in ("vrp", "csv") else _TEXT_SOLUTIONS.get(kind or "", parse_json)(text, path)
    if isinstance(data, dict) and data.keys() & {"tasks", "travel_times"} and "routes" not in data:
        raise NotASolutionError(f"{path}: this is an instance, but a solution is expected here")
    return Solution.checked(data, path)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Writes an instance atomically: as VRPLIB if the name ends in .vrp, as CSV if in .csv, and otherwise as JSON.

    Only JSON holds `source`, and VRPLIB holds no labels. A further .gz in the name has the file gzipped.
    """
    content = _INSTANCE_TEXTS.get(plain_suffix(path), json_text)(instance)
    is_gzip = Path(path).suffix.lower() == ".gz"
    write_atomic(path, gzip.compress(encoded(content), compresslevel=3, mtime=0) if is_gzip else content)


def write_solution(solution: Solution, path: PathLike) -> None:
    """Writes a solution atomically: as VRPLIB text if the name ends in .sol, and otherwise as JSON."""
    write_atomic(path, sol_text(solution) if Path(path).suffix.lower() == ".sol" else json_text(solution))
