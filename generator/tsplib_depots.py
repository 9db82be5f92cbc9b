"""Which point of a TSPLIB or VRPLIB file is the depot."""

from typing import NamedTuple

from stcvrp.schemas import InputError, Point
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.tsplib_text import DEPOTS, NUMBER, Lines, TsplibFile, node_list, parse_number

DEPOT_KEYS = ("DEPOT", "DEPOT_NODE", "DEPOT_ID")
#: A file with one of these keys is a vehicle routing problem, so one of its nodes is likely the depot.
_FLEET_KEYS = ("DEMAND_SECTION", "CAPACITY", "VEHICLES", "SALESMEN", "TIME_WINDOW_SECTION")


class Depot(NamedTuple):
    point: Point
    #: The depot's node id, or None if the depot is not one of the nodes.
    node: int | None = None
    #: The ids of the nodes that do not become tasks: this depot, and any other depots that are left out.
    excluded: frozenset[int] = frozenset()


def choose_depot(
    layout: TsplibFile, nodes: dict[int, Point], file: PathLike, point: Point | None, node: int | None, notify: Notify
) -> Depot:
    """The `point` or `node` that the user gave, or else the one that the file declares, or else (0, 0)."""
    if node is not None and node not in nodes:
        raise InputError(f"{file}: {option('depot_node')} is {node}, but there is no such node")
    if point is None and node is None:
        return _own_depot(layout, nodes, file, notify)
    try:
        declared = [] if _declared_point(layout, nodes) else _declared_nodes(layout, nodes, file)
    except InputError:  # the user's own depot overrides a faulty declaration
        declared = []
    if node in declared:
        if others := [other for other in declared if other != node]:
            notify(f"{file}: the other depots are left out: {_listed(others)}.")
        return Depot(nodes[node], node, frozenset(declared))
    if declared:
        warn(notify, f"{file}: with another depot given, what the file calls a depot is a task: {_listed(declared)}.")
    return Depot(point or (0.0, 0.0)) if node is None else Depot(nodes[node], node, frozenset([node]))


def choose_depot_node(
    layout: TsplibFile, nodes: dict[int, Point], file: PathLike, node: int | None, notify: Notify
) -> Depot:
    """For a file's own weights, which are only between nodes: `node`, or the one that it declares, or the first."""
    if node is None:
        declared = _declared_nodes(layout, nodes, file)
        if len(declared) > 1:
            raise InputError(
                f"{file}: it declares {len(declared)} depots, {_listed(declared)}, but an instance has one. "
                f"Choose it with {option('depot_node', like='ID')}."
            )
        node = declared[0] if declared else min(nodes)
    return choose_depot(layout, nodes, file, None, node, notify)


def dimension_offset(layout: TsplibFile, nodes: dict[int, Point]) -> int:
    """How much DIMENSION may differ from the number of nodes, because of the way that some files count a depot.

    It is 1 if the depot is declared by its coordinates, -1 if the depot is node 0, and otherwise 0.
    """
    if _declared_point(layout, nodes):
        return 1
    return -1 if 0 in nodes and [line for _, line in _rows(layout)] == ["0"] else 0


def _own_depot(layout: TsplibFile, nodes: dict[int, Point], file: PathLike, notify: Notify) -> Depot:
    if words := _declared_point(layout, nodes):
        x, y = (parse_number(word, f"{file}, line {_rows(layout)[0][0]}") for word in words)
        notify(f"{file}: {DEPOTS} names no nodes, so it is read as the depot's coordinates, ({x:g}, {y:g}).")
        return Depot((x, y))
    declared = _declared_nodes(layout, nodes, file)
    if len(declared) > 1:
        raise InputError(
            f"{file}: it declares {len(declared)} depots, {_listed(declared)}, but an instance has one. "
            f"Choose it with {option('depot_node', like='ID')}, or give {spelled('depot=(x, y)', '--depot X,Y')}."
        )
    if declared:
        return Depot(nodes[declared[0]], declared[0], frozenset(declared))
    if any(key in layout.keys for key in _FLEET_KEYS) or "VRP" in layout.value("TYPE").upper():
        warn(
            notify,
            f"{file}: it declares no depot, so every node is a task and the depot is (0, 0). "
            f"If its first node is the depot, give {option('depot_node', min(nodes))}.",
        )
    return Depot((0.0, 0.0))


def _rows(layout: TsplibFile) -> Lines:
    """The rows that declare the depot, from DEPOT_SECTION or else a key such as DEPOT, without the closing -1."""
    keys = [layout.keys[key] for key in DEPOT_KEYS if NUMBER.match(layout.value(key))]
    return [(number, line) for number, line in layout.rows.get(DEPOTS) or keys if line != "-1"]


def _declared_point(layout: TsplibFile, nodes: dict[int, Point]) -> list[str] | None:
    """The depot's x and y as text, if the file declares it by coordinates and not by a node id.

    Some older CVRP sets do so, on one row, and list only the customers as nodes.
    """
    rows = _rows(layout)
    words = rows[0][1].split() if len(rows) == 1 else []
    if len(words) != 2 or words[1] == "-1" or not all(map(NUMBER.fullmatch, words)):
        return None
    x, y = map(float, words)
    two_nodes = x in nodes and y in nodes and x != y and layout.value("DIMENSION") != str(len(nodes) + 1)
    return None if two_nodes else words


def _declared_nodes(layout: TsplibFile, nodes: dict[int, Point], file: PathLike) -> list[int]:
    rows = [(number, _without_coordinates(line, nodes)) for number, line in _rows(layout)]
    declared = {}
    for place, node in node_list(rows, file):
        if node not in nodes:
            raise InputError(
                f"{place}: the depot is node {node}, but there is no such node. Give {option('depot_node', like='ID')}."
            )
        declared[node] = place
    return list(declared)


def _without_coordinates(line: str, nodes: dict[int, Point]) -> str:
    """Shortens a row "ID X Y" to "ID" if X and Y are that node's coordinates. Other rows are unchanged."""
    words = line.split()
    if len(words) == 3 and all(map(NUMBER.fullmatch, words)):
        node, x, y = map(float, words)
        if node.is_integer() and nodes.get(int(node)) == (x, y):
            return words[0]
    return line


def _listed(nodes: list[int]) -> str:
    return f"node{'s' * (len(nodes) > 1)} {', '.join(map(str, nodes[:8]))}{' and more' * (len(nodes) > 8)}"
