"""Reads TSPLIB and VRPLIB files: their coordinates, or their own weights."""

import re
from pathlib import Path

import numpy as np

from stcvrp.generator.sites import SPACING, Sites, WeightedSites
from stcvrp.generator.source_files import first_tasks, sites_from, source_lines
from stcvrp.generator.tsplib_depots import DEPOT_KEYS, choose_depot, choose_depot_node, dimension_offset
from stcvrp.generator.tsplib_weights import weight_type, weights_between
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, plain_stem
from stcvrp.schemas.limits import MAX_MATRIX_TASKS
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing
from stcvrp.schemas.tsplib_text import (
    COORDINATES,
    DEPOTS,
    WEIGHTS,
    TsplibFile,
    check_dimension,
    parse_nodes,
    split_layout,
)

_DISPLAY = "DISPLAY_DATA_SECTION"
_TYPE = "EDGE_WEIGHT_TYPE"
#: Keys that only describe the file.
_DESCRIPTIVE = (
    "NAME",
    "COMMENT",
    "TYPE",
    "DIMENSION",
    _TYPE,
    "EDGE_WEIGHT_FORMAT",
    "NODE_COORD_TYPE",
    "DISPLAY_DATA_TYPE",
    "EOF",
)
_OTHER_DISTANCES = ("MAN_2D", "MAX_2D", "ATT")
_PLANAR = re.compile(r"(EUC|CEIL|MAN|MAX|EXACT|FLOOR)_2D\w*|EUCLIDEAN|ATT|EXPLICIT")
_NOT_PLANAR = re.compile(r"GEO\w*|\w+_3D|XRAY\d|TOR_2D")


def tsplib(
    file: PathLike,
    *,
    tasks: int | None = None,
    spacing: float = SPACING,
    rescale: bool = True,
    depot: Point | None = None,
    depot_node: int | None = None,
    weights: bool = False,
    notify: Notify = only_warnings,
) -> Sites:
    """The nodes as tasks, in order of id. The depot is `depot`, node `depot_node`, the file's own, or (0, 0).

    With `weights`, the file's weights are the travel times, nothing is rescaled, and the last resort is the first node.
    """
    if depot is not None and depot_node is not None:
        raise InputError(f"give {option('depot')} or {option('depot_node')}, not both")
    if weights:
        if depot is not None or spacing != SPACING:
            raise InputError(f"with {option('weights', True)}, leave out {option('depot')} and {option('spacing')}")
        return _with_weights(file, tasks, depot_node, notify)
    layout = split_layout(source_lines(file, "tsplib"), file, (COORDINATES, _DISPLAY, DEPOTS))
    section = _DISPLAY if layout.rows.get(_DISPLAY) and not layout.rows.get(COORDINATES) else COORDINATES
    nodes = _nodes(layout, section, file)
    notes = [f"{file}: it has only display coordinates, so these are used. Its own distances may differ from theirs."]
    notes = notes if section == _DISPLAY else []
    chosen = choose_depot(layout, nodes, file, depot, depot_node, notes.append)
    source = _source(layout, chosen.node)
    points = [nodes[node] for node in sorted(nodes.keys() - chosen.excluded)]
    sites = sites_from(file, "R", source, chosen.point, points, tasks, spacing if rescale else None, notes.append)
    unused = [f"{layout.value(_TYPE)} distances"] if layout.value(_TYPE).upper() in _OTHER_DISTANCES else []
    if unused := unused + layout.keys_besides((*_DESCRIPTIVE, section, DEPOTS, *DEPOT_KEYS)):
        notes.append(f"{file}: only its coordinates and its depot are used, and not its {listing(unused, 100)}.")
    for note in notes:  # held back until here, so that a refused file gives its error and no notes
        notify(note)
    return sites


def _source(layout: TsplibFile, depot_node: int | None) -> dict[str, object]:
    source: dict[str, object] = {"recipe": "tsplib"}
    if name := layout.value("NAME"):
        source["credit"] = f"{name}, in the format of TSPLIB (Reinelt, 1991)"
    if depot_node is not None:
        source["depot_node"] = depot_node
    return source


def _with_weights(file: PathLike, tasks: int | None, depot_node: int | None, notify: Notify) -> WeightedSites:
    layout = split_layout(source_lines(file, "tsplib"), file, (COORDINATES, _DISPLAY, DEPOTS, WEIGHTS))
    kind, notes = weight_type(layout), list[str]()
    nodes, section = _weighted_nodes(layout, file)
    chosen = choose_depot_node(layout, nodes, file, depot_node, notes.append)
    assert chosen.node is not None
    ids = first_tasks(sorted(nodes.keys() - chosen.excluded), tasks, file)
    if len(ids) > MAX_MATRIX_TASKS:
        raise InputError(
            f"{file}: it has {len(ids):,} tasks, and a matrix holds up to {MAX_MATRIX_TASKS:,}. "
            f"Give {option('tasks', MAX_MATRIX_TASKS)}, or leave out {option('weights', True)}."
        )
    sites = WeightedSites(
        plain_stem(file)[:150],
        chosen.point,
        np.array([nodes[node] for node in ids]),
        _source(layout, chosen.node) | {"file": Path(file).name, "weights": kind},
        travel_times=weights_between(layout, file, sorted(nodes), [chosen.node, *ids]),
        has_map=section is not None,
    )
    used = [*_DESCRIPTIVE, DEPOTS, *DEPOT_KEYS, section or COORDINATES, WEIGHTS if kind == "EXPLICIT" else COORDINATES]
    unused = layout.keys_besides(used)
    notify(
        f"{file}: its {kind} weights are the travel times in seconds, and node {chosen.node} is the depot."
        + f" Not used: {listing(unused, 100)}." * bool(unused)
    )
    for note in notes:
        notify(note)
    return sites


def _weighted_nodes(layout: TsplibFile, file: PathLike) -> tuple[dict[int, Point], str | None]:
    """Each node's position by its id, and the section that has them, which is None if there are no planar ones."""
    kind = weight_type(layout)
    axes = 3 if re.search("_3D|XRAY", kind) or "THREED" in layout.value("NODE_COORD_TYPE").upper() else 2
    nodes = parse_nodes(layout.rows.get(COORDINATES, []), file, 1 + axes)
    section = COORDINATES if nodes and axes == 2 and not _NOT_PLANAR.fullmatch(kind) else None
    if not nodes and (nodes := parse_nodes(layout.rows.get(_DISPLAY, []), file)):
        section = _DISPLAY
    if nodes:
        check_dimension(layout, file, len(nodes))
        return nodes, section
    if not re.fullmatch("0*[1-9][0-9]{0,5}", size := layout.value("DIMENSION")):
        raise InputError(f"{file}: expected a DIMENSION, the number of nodes, found {quote(size) if size else 'none'}")
    return dict.fromkeys(range(1, int(size) + 1), (0.0, 0.0)), None


def _nodes(layout: TsplibFile, section: str, file: PathLike) -> dict[int, Point]:
    number, weights = layout.keys.get("EDGE_WEIGHT_TYPE", (0, "EUC_2D"))
    if section == COORDINATES and _NOT_PLANAR.fullmatch(weights.upper()):
        raise InputError(
            f"{file}, line {number}: {quote(weights)} coordinates are not planar. Project them to metres, "
            f"or give {option('weights', True)}."
        )
    if not (nodes := parse_nodes(layout.rows.get(section, []), file)):
        advice = f". To use its weights, give {option('weights', True)}." * (WEIGHTS in layout.keys)
        raise InputError(f"{file}: it has no coordinates: found no {COORDINATES} with nodes in it{advice}")
    if section == COORDINATES and not _PLANAR.fullmatch(weights.upper()):
        raise InputError(
            f"{file}, line {number}: {quote(weights)} is no known EDGE_WEIGHT_TYPE. "
            "If the coordinates are planar, write EUC_2D."
        )
    check_dimension(layout, file, len(nodes), len(nodes) + dimension_offset(layout, nodes))
    return nodes
