"""Solutions as LKH writes them: a TSPLIB tour, or its list of the salesmen's tours.

Both are in node numbers. Node 1 is the depot, task i is node i + 1, and the nodes past the last are copies
of the depot, one for each further vehicle. Their costs are distances, and claim no makespan.
"""

import re
from typing import Any

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.tsplib_text import content_lines, node_list, split_layout

_TOUR = "TOUR_SECTION"
_TOUR_KEYS = ("NAME", "COMMENT", "TYPE", "DIMENSION", "OPTIMUM", "EOF", _TOUR)
_TOUR_NAME = re.compile(r"(\.(opt|[\d_-]+))?\.tour$", re.IGNORECASE)
_TITLE = re.compile(r"(.*),\s*+Cost\s*+:\s*+[\d_.-]++", re.IGNORECASE)
_SALESMEN = re.compile(r"The\s+tours\s+travell?ed\s+by\s+the\s+(\d{1,9})\s+salesmen\s+are\s*:?", re.IGNORECASE)
_SALESMAN = re.compile(r"([\d\s]++)(?:\(#(\d{1,9})\))?\s*+(?:Cost\s*+:.*)?", re.IGNORECASE)


def parse_tour(text: str, path: PathLike) -> dict[str, Any]:
    """A TSPLIB tour as the keys of a Solution, with the whole tour as one route and `split_at_depots` set.

    Splitting the tour needs the instance's number of tasks, which says which nodes are copies of the depot.
    """
    layout = split_layout(content_lines(text), path, (_TOUR,))
    for key, (number, _) in layout.keys.items():
        if key not in _TOUR_KEYS:
            raise InputError(f"{path}, line {number}: a tour file has no key {quote(key)}")
    tour = _as_tasks(layout.rows.get(_TOUR, []), path)
    if 0 not in tour:
        raise InputError(f"{path}: the tour does not visit node 1, the depot")
    first = tour.index(0)  # a tour is a cycle, and may be written from any node
    name = _TOUR_NAME.sub("", layout.value("NAME")[:300])
    return {"instance": name or None, "routes": [tour[first:] + tour[:first]], "split_at_depots": True}


def parse_salesmen(text: str, path: PathLike) -> dict[str, Any]:
    """The keys of a Solution, from LKH's MTSP_SOLUTION_FILE."""
    name, declared, routes = None, None, []
    for number, line in content_lines(text):
        if declared is None and (match := _SALESMEN.fullmatch(line)):
            declared = int(match[1])
        elif declared is None and name is None and (match := _TITLE.fullmatch(line)):
            name = match[1].strip()
        elif declared is not None and (match := _SALESMAN.fullmatch(line)):
            routes.append(route := _as_tasks([(number, match[1])], path))
            if match[2] and not 1 <= len(route) - int(match[2]) <= 2:
                raise InputError(f"{path}, line {number}: {len(route)} nodes are not {match[2]} tasks and the depot")
        else:
            raise InputError(f'{path}, line {number}: expected a line like "1 2 3 1 (#2) Cost: 6", found {quote(line)}')
    if declared != len(routes):
        raise InputError(f"{path}: {declared or 'no'} salesmen declared, {len(routes)} tours found")
    plain = all(route[0] == route[-1] == 0 for route in routes)
    return {"instance": name or None, "routes": routes, "split_at_depots": None if plain else True}


def _as_tasks(rows: list[tuple[int, str]], path: PathLike) -> list[int]:
    tasks = []
    for place, node in node_list(rows, path):
        if node == 0:
            raise InputError(f"{place}: there is no node 0. Node 1 is the depot, and task i is node i + 1.")
        tasks.append(node - 1)
    return tasks
