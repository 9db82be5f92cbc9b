"""Reads source points from the layers of a GIS file."""

from collections import Counter
from fnmatch import fnmatchcase

import numpy as np

from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.gis.layers import Layer, read_layers
from stcvrp.readers.points.name_columns import name_columns
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.selection import given_names, select
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing

# The columns that `_table` appends to the features' own fields.
_OWN_COLUMNS = ["layer", "x", "y"]
# Fields that GDAL adds to KML placemarks and GPX points, which are not the user's data.
_BOOKKEEPING = {"tessellate", "extrude", "visibility", "route_point_id", "track_seg_id", "track_seg_point_id"}


def read_gis(datasets: list[Dataset], path: PathLike, choice: Choice, notify: Notify) -> Records:
    if choice.x or choice.y:
        raise InputError(
            f"{path}: a {datasets[0].format} file has its own coordinates. Leave out {option('x_column')}."
        )
    layers = _chosen(read_layers(datasets, path, choice.encoding, notify), datasets[0].format, path, choice, notify)
    if len(systems := {layer.crs for layer in layers}) > 1:
        raise InputError(
            f"{path}: the layers are in different coordinate systems. "
            f"Choose one with {spelled('the layer argument', '--layer')}."
        )
    if others := _others(layers):
        warn(notify, f"Skipped what is not a point: {others}.")
    table = _table(layers, path)
    own = range(len(table.header) - len(_OWN_COLUMNS), len(table.header))
    names = given_names(table, choice) or name_columns(table, own)
    taken = " and ".join(repr(table.header[i]) for i in names)
    naming = f"names from {taken}" if names else f"no names: see {option('label_column')}"
    notify(f"Read as {datasets[0].format}, with {naming}.")
    table, labels, groups, line_names = select(table, names, own, choice, notify)
    points = np.array([cells[-2:] for _, cells in table.rows], dtype=float).reshape(-1, 2)
    for index in np.flatnonzero(~(np.abs(points) <= MAX_MAGNITUDE).all(axis=1))[:1]:
        raise table.fault(index, f"a coordinate is over the limit of {MAX_MAGNITUDE:,.0f}")
    return Records(points, labels, table.lines(), groups, crs=systems.pop(), noun=table.noun, line_names=line_names)


def _others(layers: list[Layer]) -> str:
    counts = Counter[str]()
    for layer in layers:
        counts.update({shape: len(features) for shape, features in layer.others.items()})
    return ", ".join(f"{shape} ({count:,})" for shape, count in counts.items())


def _chosen(layers: list[Layer], format: str, path: PathLike, choice: Choice, notify: Notify) -> list[Layer]:
    """The layers that the `layer` option names, or else the only one with points. GPX defaults to its waypoints."""
    usable = [layer for layer in layers if layer.points]
    if not usable:
        found = f", only {_others(layers)}. Export the points on them" if _others(layers) else ""
        raise InputError(f"{path}: this {format} file has no points{found}.")
    names = listing([f"{layer.name} ({len(layer.points):,})" for layer in usable], 30)
    for wanted in choice.layers:
        if not any(_is_named(layer, wanted) for layer in usable):
            raise InputError(f"{path}: {option('layer')} {wanted!r} is not one of the layers with points: {names}")
    if choice.layers:
        chosen = [layer for layer in usable if any(_is_named(layer, wanted) for wanted in choice.layers)]
    elif format == "GPX" and usable[0].name == "track_points":
        raise InputError(
            f"{path}: it has only a track, no waypoints. To take every fix, give {option('layer', 'track_points')}."
        )
    elif len(usable) == 1 or (format == "GPX" and len({layer.name for layer in usable}) == len(usable)):
        chosen = usable[:1]
    else:
        raise InputError(
            f"{path}: several layers have points: {names}. "
            f"Choose with {spelled('the layer argument', '--layer NAME')}, or {option('layer', '*')}."
        )
    if left := [layer.name for layer in layers if layer.size and not any(layer is one for one in chosen)]:
        notify(f"Read the layer {listing([layer.name for layer in chosen])}, and not {listing(left)}.")
    return chosen


def _is_named(layer: Layer, wanted: str) -> bool:
    return layer.name.casefold() == wanted.casefold() or fnmatchcase(layer.name.casefold(), wanted.casefold())


def _table(layers: list[Layer], path: PathLike) -> Attributes:
    """A row for each point, numbered by its feature from 1: the fields in use, the layer's name, x and y."""
    filled = (name for layer in layers for name, cells in layer.fields.items() if any(cell != "" for cell in cells))
    fields = [name for name in dict.fromkeys(filled) if name not in _BOOKKEEPING]
    rows: list[Row] = []
    first = 1
    for layer in layers:
        columns = [layer.fields.get(name) or [""] * layer.size for name in fields]
        rows += [(first + i, [*(cells[i] for cells in columns), layer.name, *point]) for i, point in layer.points]
        first += layer.size
    return Attributes(path, fields + _OWN_COLUMNS, rows, "feature")
