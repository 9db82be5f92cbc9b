"""Reads TSPLIB and VRPLIB files through tsplib95.

tsplib95 fails on unknown keys, and silently keeps the last of two nodes with one id. So the file is first checked line
by line here, and tsplib95 is given only a clean section of coordinates.
"""

import re

from stcvrp.generator.sites import SPACING, Sites
from stcvrp.generator.source_files import sites_from, source_lines
from stcvrp.generator.tsplib_depots import DEPOT_KEYS, choose_depot, dimension_offset
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing
from stcvrp.schemas.tsplib_text import COORDINATES, DEPOTS, TsplibFile, check_dimension, parse_nodes, split_layout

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
    notify: Notify = only_warnings,
) -> Sites:
    """The nodes as tasks, in order of id. The depot is `depot`, node `depot_node`, the file's own, or (0, 0)."""
    if depot is not None and depot_node is not None:
        raise InputError(f"give {option('depot')} or {option('depot_node')}, not both")
    layout = split_layout(source_lines(file, "tsplib"), file, (COORDINATES, _DISPLAY, DEPOTS))
    section = _DISPLAY if layout.rows.get(_DISPLAY) and not layout.rows.get(COORDINATES) else COORDINATES
    nodes = _nodes(layout, section, file)
    notes = [f"{file}: it has only display coordinates, so these are used. Its own distances may differ from theirs."]
    notes = notes if section == _DISPLAY else []
    chosen = choose_depot(layout, nodes, file, depot, depot_node, notes.append)
    source: dict[str, object] = {"recipe": "tsplib"}
    if name := layout.value("NAME"):
        source["credit"] = f"{name}, in the format of TSPLIB (Reinelt, 1991)"
    if chosen.node is not None:
        source["depot_node"] = chosen.node
    points = [nodes[node] for node in sorted(nodes.keys() - chosen.excluded)]
    sites = sites_from(file, "R", source, chosen.point, points, tasks, spacing if rescale else None, notes.append)
    unused = [f"{layout.value(_TYPE)} distances"] if layout.value(_TYPE).upper() in _OTHER_DISTANCES else []
    if unused := unused + layout.keys_besides((*_DESCRIPTIVE, section, DEPOTS, *DEPOT_KEYS)):
        notes.append(f"{file}: only its coordinates and its depot are used, and not its {listing(unused, 100)}.")
    for note in notes:  # held back until here, so that a refused file gives its error and no notes
        notify(note)
    return sites


def _nodes(layout: TsplibFile, section: str, file: PathLike) -> dict[int, Point]:
    import tsplib95

    number, weights = layout.keys.get("EDGE_WEIGHT_TYPE", (0, "EUC_2D"))
    if section == COORDINATES and _NOT_PLANAR.fullmatch(weights.upper()):
        raise InputError(f"{file}, line {number}: {quote(weights)} coordinates are not planar. Project them to metres.")
    if not (nodes := parse_nodes(layout.rows.get(section, []), file)):
        raise InputError(f"{file}: it has no coordinates: found no {COORDINATES} with nodes in it")
    if section == COORDINATES and not _PLANAR.fullmatch(weights.upper()):
        raise InputError(
            f"{file}, line {number}: {quote(weights)} is no known EDGE_WEIGHT_TYPE. "
            "If the coordinates are planar, write EUC_2D."
        )
    check_dimension(layout, file, len(nodes), len(nodes) + dimension_offset(layout, nodes))
    clean = [COORDINATES, *(f"{node} {x!r} {y!r}" for node, (x, y) in nodes.items()), "EOF", ""]
    return {node: (x, y) for node, (x, y) in tsplib95.parse("\n".join(clean)).node_coords.items()}
