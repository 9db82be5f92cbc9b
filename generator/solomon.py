"""Reads Solomon's VRPTW files. Only the coordinates are used."""

import re

from ..schemas import InputError, Point
from ..schemas.files import PathLike
from .sites import SPACING, Sites
from .source_files import file_kind, parse_nodes, sites_from, source_lines

_COLUMNS = 7  # number, x, y, demand, ready time, due date, service time


def solomon(
    file: PathLike,
    *,
    tasks: int | None = None,
    spacing: float = SPACING,
    rescale: bool = True,
    depot: Point | None = None,
) -> Sites:
    """Customer 0 as the depot and the first `tasks` customers. A `depot` is in the file's coordinates."""
    lines = source_lines(file)
    if file_kind(lines) == "tsplib":
        raise InputError(f"{file}: this is a TSPLIB file. Use `stcvrp-gen tsplib`.")
    headings = [index for index, (_, line) in enumerate(lines) if line.upper().startswith("CUST")]
    if not headings:
        raise InputError(f"{file}: found no CUSTOMER table, so this is not a Solomon file")
    first = headings[0]
    while first in headings:
        first += 1
    nodes = parse_nodes([row for row in lines[first:] if row[1].upper() != "EOF"], file, _COLUMNS)
    if not nodes:
        raise InputError(f"{file}: the CUSTOMER table is empty")
    lowest = 0 if 0 in nodes else 1  # some copies of Solomon's files number the depot 1
    for node in range(lowest, lowest + len(nodes)):
        if node not in nodes:
            raise InputError(f"{file}: customer {node} is missing")
    if lowest == 1 and any(row.split()[0] == "1" and row.split()[3].strip("0.") for _, row in lines[first:]):
        raise InputError(f"{file}: customer 0, the depot, is missing")
    own_depot, *customers = (nodes[node] for node in sorted(nodes))
    match = re.match(r"(RC|R|C)\d", lines[0][1].upper())
    source: dict[str, object] = {"recipe": "solomon"}
    if match:
        source["credit"] = f"{lines[0][1]}, in the format of Solomon (1987)"
    family = match[1] if match else "S"
    return sites_from(file, family, source, depot or own_depot, customers, tasks, spacing if rescale else None)
