"""An instance as VRPLIB text, written and read back. Node 1 is the depot, so task i is node i + 1."""

from typing import Any

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike, plain_stem
from stcvrp.schemas.instance import Instance, source_naming
from stcvrp.schemas.text import file_stem
from stcvrp.schemas.tsplib_text import (
    COORDINATES,
    DEPOTS,
    TsplibFile,
    check_dimension,
    content_lines,
    has_heading,
    node_list,
    parse_nodes,
    parse_number,
    split_layout,
)

_RULE = "SEPARATION_SECTION"
_FLEET = ("VEHICLES", "SPEED", "SERVICE_TIME")
_NEEDED = (*_FLEET, COORDINATES, _RULE, DEPOTS)
#: The other keys that are read. The rest, such as demands that were added to satisfy another solver, are named.
_OPTIONAL = ("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "BREAKPOINTS", "EOF")
#: Sections that would give other times than the instance's keys do.
_RIVAL_SECTIONS = ("SERVICE_TIME_SECTION", "EDGE_WEIGHT_SECTION")

# Other VRPLIB readers fail on an empty section, so an instance without a rule is written with the one breakpoint (0,
# 0). An instance that really has that breakpoint has a different hash, and is marked by the key BREAKPOINTS.
_NO_GAP = [(0.0, 0.0)]
_NO_GAP_KEY = "BREAKPOINTS"


def vrplib_text(instance: Instance) -> str:
    lines = [
        f"NAME : {file_stem(instance.name)}",
        "TYPE : STCVRP",
        f"DIMENSION : {instance.num_tasks + 1}",
        f"VEHICLES : {instance.vehicles}",
        f"SPEED : {instance.speed!r}",
        f"SERVICE_TIME : {instance.service_time!r}",
        *([f"{_NO_GAP_KEY} : 1"] if instance.separation == _NO_GAP else []),
        "EDGE_WEIGHT_TYPE : EUC_2D",
        COORDINATES,
        *(f"{node} {x!r} {y!r}" for node, (x, y) in enumerate(instance.points(), 1)),
        _RULE,
        *(f"{row} {d!r} {gap!r}" for row, (d, gap) in enumerate(instance.separation or _NO_GAP, 1)),
        *(DEPOTS, "1", "-1", "EOF"),
    ]
    return "\n".join(lines) + "\n"


def is_instance_vrp(text: str) -> bool:
    return has_heading(text, rf"{_RULE}|TYPE\s*+[:=]?\s*+STCVRP")


def parse_instance_vrp(text: str, path: PathLike) -> Instance:
    layout = split_layout(content_lines(text), path, _NEEDED)
    _check_keys(layout, path)
    depot, *tasks = points = _in_order(layout, COORDINATES, path)
    check_dimension(layout, path, len(points))
    if [node for _, node in node_list(layout.rows[DEPOTS], path)] != [1]:
        raise InputError(f"{path}, line {layout.keys[DEPOTS][0]}: the depot must be node 1, and no other")
    rule = _in_order(layout, _RULE, path)
    data: dict[str, Any] = {
        key.lower(): parse_number(layout.value(key), f"{path}, line {layout.keys[key][0]}") for key in _FLEET
    }
    data["name"] = layout.value("NAME") or plain_stem(path)
    data["separation"] = [] if rule == _NO_GAP and _NO_GAP_KEY not in layout.keys else rule
    data["source"] = source_naming(layout.keys_besides(_NEEDED + _OPTIONAL))
    return Instance.checked(data | {"depot": depot, "tasks": tasks}, path)


def _check_keys(layout: TsplibFile, path: PathLike) -> None:
    if missing := [key for key in _NEEDED if key not in layout.keys]:
        raise InputError(f"{path}: an exported instance needs {', '.join(missing)}")
    for key, (number, value) in layout.keys.items():
        if key in _RIVAL_SECTIONS:
            raise InputError(f"{path}, line {number}: an STCVRP instance has no {key}. Remove it.")
        if key == "EDGE_WEIGHT_TYPE" and value.upper() not in ("EUC_2D", "EXACT_2D"):
            raise InputError(f"{path}, line {number}: an STCVRP instance's distances are EUC_2D, not {quote(value)}")


def _in_order(layout: TsplibFile, section: str, path: PathLike) -> list[tuple[float, float]]:
    """A section's pairs of numbers, whose rows must be numbered from 1 with none left out."""
    rows = parse_nodes(layout.rows[section], path)
    expected = range(1, max(len(rows), 1) + 1)
    if missing := [row for row in expected if row not in rows]:
        raise InputError(f"{path}, line {layout.keys[section][0]}: {section} has no row {missing[0]}")
    return [rows[row] for row in expected]
