"""What the Solomon and TSPLIB readers share: node rows, and the way from nodes to sites."""

import re
from pathlib import Path

import numpy as np

from ..schemas import InputError, Point
from ..schemas.errors import quote
from ..schemas.files import PathLike, numbered_lines, read_text
from ..schemas.limits import MAX_MAGNITUDE, MAX_TASKS
from .sites import Sites, check_depot, check_task_count, rescale

Lines = list[tuple[int, str]]

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def source_lines(path: PathLike) -> Lines:
    """Only titles and comments can hold other characters than ASCII, so any code page will do."""
    lines = numbered_lines(read_text(path, fallback="latin-1"))
    return [(number, line) for number, line in lines if not line.startswith("#")]


def file_kind(lines: Lines) -> str | None:
    """The command that reads these lines, if their headings give it away."""
    headings = {line.replace(":", " ").upper().partition(" ")[0].strip() for _, line in lines[:50]}
    if headings & {"NODE_COORD_SECTION", "EDGE_WEIGHT_TYPE", "DIMENSION"}:
        return "tsplib"
    return "solomon" if "CUSTOMER" in headings else None


def parse_nodes(rows: Lines, path: PathLike, columns: int) -> dict[int, Point]:
    """Nodes by id, from rows of `columns` numbers that begin with the id, x and y."""
    if len(rows) > MAX_TASKS + 1:
        raise InputError(f"{path}: {len(rows):,} nodes are over the limit of {MAX_TASKS:,} tasks")
    nodes: dict[int, Point] = {}
    for number, line in rows:
        place, words = f"{path}, line {number}", line.split()
        if len(words) != columns:
            raise InputError(f"{place}: expected {columns} numbers, found {len(words)}: {quote(line)}")
        for word in words[:3]:
            if not NUMBER.fullmatch(word) or abs(float(word)) > MAX_MAGNITUDE:
                raise InputError(f"{place}: {quote(word)} is not a finite number up to {MAX_MAGNITUDE:,.0f}")
        node, x, y = map(float, words[:3])
        if not node.is_integer() or node < 0:
            raise InputError(f"{place}: {quote(words[0])} is not a node number")
        if int(node) in nodes:
            raise InputError(f"{place}: node {int(node)} appears twice")
        nodes[int(node)] = x, y
    return nodes


def sites_from(
    path: PathLike,
    family: str,
    source: dict[str, object],
    depot: Point,
    points: list[Point],
    tasks: int | None,
    spacing: float | None,
) -> Sites:
    """The depot and the first `tasks` points, rescaled unless `spacing` is None."""
    if not points:
        raise InputError(f"{path}: there is a depot but no task")
    if tasks is not None:
        check_task_count(tasks)
        if tasks > len(points):
            raise InputError(f"{path}: --tasks asks for {tasks}, but the file has {len(points)}")
    depot = check_depot(depot)
    source = source | {"file": Path(path).name, "depot": list(depot)}
    sites = Sites(family, depot, np.array(points[:tasks], dtype=np.float64), source)
    return sites if spacing is None else rescale(sites, spacing, path)
