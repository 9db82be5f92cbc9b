"""An instance as VRPLIB text, written and read back. Node 1 is the depot, so task i is node i + 1."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any, TypeVar

from stcvrp.schemas.data_credit import data_credit
from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike, plain_stem
from stcvrp.schemas.instance import Instance, source_naming
from stcvrp.schemas.text import file_stem, printable
from stcvrp.schemas.tsplib_text import (
    COORDINATES,
    DEPOTS,
    WEIGHTS,
    TsplibFile,
    check_dimension,
    content_lines,
    has_heading,
    node_list,
    parse_node,
    parse_nodes,
    parse_number,
    parse_row,
    split_layout,
)

T = TypeVar("T")

_RULE, _SERVICES, _GAPS = "SEPARATION_SECTION", "SERVICE_TIME_SECTION", "GAP_SECTION"
_FLEET = ("VEHICLES", "SPEED", "SERVICE_TIME")
#: Each section that holds a matrix, with the key or the section that it replaces.
_REPLACES = {WEIGHTS: "SPEED", _SERVICES: "SERVICE_TIME", _GAPS: _RULE}
_PROBLEM = (*_FLEET, COORDINATES, _RULE, DEPOTS, *_REPLACES)
#: The other keys that are read. The rest, such as demands that were added to satisfy another solver, are named.
_OPTIONAL = ("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "BREAKPOINTS", "EOF")

# Other VRPLIB readers fail on an empty section, so an instance without a rule is written with the one breakpoint (0,
# 0). An instance that really has that breakpoint has a different hash, and is marked by the key BREAKPOINTS.
_NO_GAP = [(0.0, 0.0)]
_NO_GAP_KEY = "BREAKPOINTS"
_CREDIT = "Data from "  # starts a COMMENT that holds `source.attribution`


def vrplib_text(instance: Instance) -> str:
    keys = {
        "NAME": file_stem(instance.name),
        "COMMENT": _credit_comment(instance),
        "TYPE": "STCVRP",
        "DIMENSION": instance.num_tasks + 1,
        "VEHICLES": instance.vehicles,
        "SPEED": instance.speed,
        "SERVICE_TIME": instance.service_time,
        _NO_GAP_KEY: 1 if instance.separation == _NO_GAP else None,
        "EDGE_WEIGHT_TYPE": "EXPLICIT" if instance.travel_times else "EUC_2D",
        "EDGE_WEIGHT_FORMAT": "FULL_MATRIX" if instance.travel_times else None,
    }
    sections = {
        COORDINATES: _numbered([instance.depot, *(instance.tasks or ())]),
        WEIGHTS: [" ".join(map(repr, row)) for row in instance.travel_times or ()],
        _SERVICES: _numbered([seconds] for seconds in [0.0, *instance.service_times]) if instance.service_times else [],
        _RULE: [] if instance.gaps else _numbered(instance.separation or _NO_GAP),
        _GAPS: _numbered(instance.gaps or ()),
        DEPOTS: ["1", "-1"],
    }
    lines = [f"{key} : {value}" for key, value in keys.items() if value is not None]
    lines += [line for heading, rows in sections.items() if rows for line in (heading, *rows)]
    return "\n".join([*lines, "EOF", ""])


def _credit_comment(instance: Instance) -> str | None:
    """Other readers take the file in the system's own encoding, so the copyright sign is spelled in ASCII."""
    credit = data_credit(instance)
    return credit and _CREDIT + printable(credit).replace("©", "(c)")


def _numbered(rows: Iterable[Iterable[float] | None]) -> list[str]:
    """A line for each row that is not None, after its number from 1."""
    return [f"{number} {' '.join(map(repr, row))}" for number, row in enumerate(rows, 1) if row is not None]


def is_instance_vrp(text: str) -> bool:
    return has_heading(text, rf"{_RULE}|TYPE\s*+[:=]?\s*+STCVRP")


def parse_instance_vrp(text: str, path: PathLike) -> Instance:
    layout = split_layout(content_lines(text), path, _PROBLEM)
    _check_keys(layout, path)
    data: dict[str, Any] = _positions(layout, path) | _matrices(layout, path)
    check_dimension(layout, path, len(data.get("travel_times") or [data["depot"], *data["tasks"]]))
    if [node for _, node in node_list(layout.rows[DEPOTS], path)] != [1]:
        raise InputError(f"{path}, line {layout.keys[DEPOTS][0]}: the depot must be node 1, and no other")
    for key in (key for key in _FLEET if key in layout.keys):
        data[key.lower()] = parse_number(layout.value(key), f"{path}, line {layout.keys[key][0]}")
    if _RULE in layout.keys:
        rule = _in_order(parse_nodes(layout.rows[_RULE], path), layout, _RULE, path)
        data["separation"] = [] if rule == _NO_GAP and _NO_GAP_KEY not in layout.keys else rule
    data["name"] = layout.value("NAME") or plain_stem(path)
    data["source"] = source_naming(layout.keys_besides(_PROBLEM + _OPTIONAL))
    if (comment := layout.value("COMMENT") or "").startswith(_CREDIT):
        data["source"] = (data["source"] or {}) | {"attribution": comment.removeprefix(_CREDIT).replace("(c)", "©")}
    return Instance.checked(data, path)


def _check_keys(layout: TsplibFile, path: PathLike) -> None:
    for section, key in _REPLACES.items():
        if section in layout.keys and key in layout.keys:
            raise InputError(f"{path}, line {layout.keys[section][0]}: {section} replaces {key}. Remove one of them.")
    weighted = WEIGHTS in layout.keys
    needed = ["VEHICLES", *(key for section, key in _REPLACES.items() if section not in layout.keys)]
    if missing := [key for key in (*needed, *[COORDINATES] * (not weighted), DEPOTS) if key not in layout.keys]:
        raise InputError(f"{path}: an exported instance needs {', '.join(missing)}")
    allowed = {"EDGE_WEIGHT_TYPE": ["EUC_2D", "EXACT_2D"]}
    if weighted:
        allowed = {"EDGE_WEIGHT_TYPE": ["EXPLICIT"], "EDGE_WEIGHT_FORMAT": ["FULL_MATRIX"]}
    for key, values in allowed.items():
        number, value = layout.keys.get(key, (0, values[0]))
        if value.upper() not in values:
            raise InputError(f"{path}, line {number}: this instance's {key} must be {values[0]}, not {quote(value)}")


def _positions(layout: TsplibFile, path: PathLike) -> dict[str, Any]:
    """`depot` and `tasks`. With travel times of its own, an instance may leave out either or both."""
    nodes = parse_nodes(layout.rows.get(COORDINATES, []), path)
    if WEIGHTS not in layout.keys:
        depot, *tasks = _in_order(nodes, layout, COORDINATES, path)
        return {"depot": depot, "tasks": tasks}
    given = nodes.pop(1, None)
    return {"depot": given, "tasks": _in_order(nodes, layout, COORDINATES, path, first=2) if nodes else None}


def _matrices(layout: TsplibFile, path: PathLike) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if WEIGHTS in layout.keys:  # as in TSPLIB, a row may be wrapped over several lines
        numbers = list(chain.from_iterable(parse_row(row, path) for row in layout.rows[WEIGHTS]))
        if (size := math.isqrt(len(numbers))) ** 2 != len(numbers) or not size:
            raise InputError(f"{path}, line {layout.keys[WEIGHTS][0]}: {len(numbers):,} weights are no square matrix")
        found["travel_times"] = [numbers[row * size : (row + 1) * size] for row in range(size)]
    if _SERVICES in layout.keys:
        depot, *tasks = rows = _rows_by_node(layout, _SERVICES, path)
        if depot != [0] or any(len(row) != 1 for row in rows):
            place = f"{path}, line {layout.keys[_SERVICES][0]}"
            raise InputError(f"{place}: {_SERVICES} needs one time for each node, and 0 for the depot")
        found["service_times"] = [seconds for (seconds,) in tasks]
    if _GAPS in layout.keys:
        found["gaps"] = _rows_by_node(layout, _GAPS, path)
    return found


def _rows_by_node(layout: TsplibFile, section: str, path: PathLike) -> list[list[float]]:
    rows = {}
    for number, line in layout.rows[section]:
        if (node := parse_node(line.split(maxsplit=1)[0], f"{path}, line {number}")) in rows:
            raise InputError(f"{path}, line {number}: node {node} appears twice")
        rows[node] = parse_row((number, line), path)[1:]
    return _in_order(rows, layout, section, path)


def _in_order(rows: dict[int, T], layout: TsplibFile, section: str, path: PathLike, first: int = 1) -> list[T]:
    """A section's rows, which must be numbered from `first` with none left out."""
    expected = range(first, first + max(len(rows), 1))
    if missing := [row for row in expected if row not in rows]:
        raise InputError(f"{path}, line {layout.keys[section][0]}: {section} has no row {missing[0]}")
    return [rows[row] for row in expected]
