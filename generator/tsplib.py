"""Reads TSPLIB files through tsplib95.

tsplib95 fails on unknown keys and keeps the last of two nodes with one id, so the file is first checked
line by line, and only what it understands is passed on.
"""

import re

from ..schemas import InputError, Point
from ..schemas.errors import quote
from ..schemas.files import PathLike
from .sites import SPACING, Sites
from .source_files import Lines, file_kind, parse_nodes, sites_from, source_lines

_PLANAR = ("EUC_2D", "CEIL_2D", "ATT", "MAN_2D", "MAX_2D", "EXACT_2D", "FLOOR_2D", "EXPLICIT")
_KEY = re.compile(r"([A-Za-z][\w -]*?)\s*[:=]\s*(.*)|([A-Za-z]\w*)\s*(.*)")
_COORDINATES = "NODE_COORD_SECTION"


def tsplib(
    file: PathLike,
    *,
    tasks: int | None = None,
    spacing: float = SPACING,
    rescale: bool = True,
    depot: Point | None = None,
    depot_node: int | None = None,
) -> Sites:
    """The nodes as tasks, in order of id. The depot is the file's (0, 0), `depot`, or node `depot_node`."""
    if depot is not None and depot_node is not None:
        raise InputError("give --depot or --depot-node, not both")
    name, nodes = _read(file)
    source: dict[str, object] = {"recipe": "tsplib"}
    if name:
        source["credit"] = f"{name}, in the format of TSPLIB (Reinelt, 1991)"
    if depot_node is not None:
        if depot_node not in nodes:
            raise InputError(f"{file}: --depot-node is {depot_node}, but there is no such node")
        depot = nodes.pop(depot_node)
        source["depot_node"] = depot_node
    points = [nodes[node] for node in sorted(nodes)]
    return sites_from(file, "R", source, depot or (0.0, 0.0), points, tasks, spacing if rescale else None)


def _read(file: PathLike) -> tuple[str, dict[int, Point]]:
    import tsplib95

    lines = source_lines(file)
    if file_kind(lines) == "solomon":
        raise InputError(f"{file}: this is a Solomon file. Use `stcvrp-gen solomon`.")
    keys, rows = _split(lines, file)
    number, weights = keys.get("EDGE_WEIGHT_TYPE", (0, "EUC_2D"))
    if weights.upper() not in _PLANAR:
        raise InputError(f"{file}, line {number}: {quote(weights)} coordinates are not planar. Project them to metres.")
    if not rows:
        raise InputError(f"{file}: it has no coordinates: found no {_COORDINATES} with nodes in it")
    nodes = parse_nodes(rows, file, columns=3)
    number, declared = keys.get("DIMENSION", (0, str(len(nodes))))
    if declared.lstrip("0") != str(len(nodes)):
        raise InputError(f"{file}, line {number}: {declared[:20]} nodes declared, {len(nodes)} found")
    clean = [_COORDINATES, *(f"{node} {x!r} {y!r}" for node, (x, y) in nodes.items()), "EOF", ""]
    parsed = tsplib95.parse("\n".join(clean)).node_coords
    return keys.get("NAME", (0, ""))[1], {node: (x, y) for node, (x, y) in parsed.items()}


def _split(lines: Lines, file: PathLike) -> tuple[dict[str, tuple[int, str]], Lines]:
    """The keys with their line numbers and values, wherever they stand, and the coordinate rows."""
    keys: dict[str, tuple[int, str]] = {}
    rows: Lines = []
    section = None
    for number, line in lines:
        match = _KEY.fullmatch(line)
        key = (match[1] or match[3]).upper() if match else ""
        is_row = not match or (section == _COORDINATES and not match[1] and len(line.split()) == 3)
        if match and not is_row:
            value = match[2] or match[4] or ""
            if key in ("DIMENSION", "EDGE_WEIGHT_TYPE", _COORDINATES) and key in keys:
                raise InputError(f"{file}, line {number}: {key} appears twice")
            keys[key] = number, value
            section = key if key.endswith("_SECTION") else None
        elif section == _COORDINATES:
            rows.append((number, line))
        elif section is None and _COORDINATES in keys:
            raise InputError(f"{file}, line {number}: {quote(line)} stands outside any section")
    return keys, rows
