"""Reads Solomon's VRPTW files. Only the coordinates are used."""

import re
from itertools import islice

from stcvrp.generator.sites import SPACING, Sites
from stcvrp.generator.source_files import sites_from, source_lines
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_TASKS
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.tsplib_text import NUMBER, Lines, parse_nodes

_COLUMNS = 7  # number, x, y, demand, ready time, due date, service time
_END_ROW = re.compile(r"999[\s0.]+")  # the row that marks the end of the table in the TSPTW sets


def solomon(
    file: PathLike,
    *,
    tasks: int | None = None,
    spacing: float = SPACING,
    rescale: bool = True,
    depot: Point | None = None,
    notify: Notify = only_warnings,
) -> Sites:
    """Customer 0 as the depot and the first `tasks` customers. A `depot` is in the file's coordinates."""
    lines = list(islice(source_lines(file, "solomon"), 2 * MAX_TASKS))
    if len(lines) == 2 * MAX_TASKS:
        raise InputError(f"{file}: it has more rows than the limit of {MAX_TASKS:,} tasks")
    rows = _table(lines, file)
    nodes = parse_nodes(rows, file, _COLUMNS)
    if not nodes:
        raise InputError(f"{file}: the CUSTOMER table is empty")
    lowest = 0 if 0 in nodes else 1  # some copies of Solomon's files number the depot 1
    for node in range(lowest, lowest + len(nodes)):
        if node not in nodes:
            raise InputError(f"{file}: customer {node} is missing")
    if lowest == 1 and any(row.split()[0] == "1" and row.split()[3].strip("0.") for _, row in rows):
        raise InputError(f"{file}: customer 0, the depot, is missing")
    own_depot, *customers = (nodes[node] for node in sorted(nodes))
    match = re.match(r"(RC|R|C)\d", lines[0][1].upper())
    source: dict[str, object] = {"recipe": "solomon"}
    if match:
        source["credit"] = f"{lines[0][1]}, in the format of Solomon (1987)"
    family = match[1] if match else "S"
    depot = own_depot if depot is None else depot
    sites = sites_from(file, family, source, depot, customers, tasks, spacing if rescale else None, notify)
    notify(
        f"{file}: the tasks are {len(sites.tasks):,} of its {len(customers):,} customers. Only the coordinates are "
        "used, and not its fleet, capacity, demands, time windows or service times."
    )
    return sites


def _table(lines: Lines, file: PathLike) -> Lines:
    """The rows of the CUSTOMER table.

    The file's title may also start with CUST, so the table's heading is the last such line before the first data row.
    """
    first = None
    for index, (_, line) in enumerate(lines):
        if line.upper().startswith("CUST"):
            first = index + 1
        elif first and len(words := line.split()) == _COLUMNS and all(map(NUMBER.fullmatch, words)):
            break
    if first is None:
        raise InputError(f"{file}: found no CUSTOMER table, so this is not a Solomon file")
    rows = [row for row in lines[first:] if row[1].upper() != "EOF"]
    return rows[:-1] if 0 < len(rows) < 999 and _END_ROW.fullmatch(rows[-1][1]) else rows
