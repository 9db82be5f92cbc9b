"""Reads source points from the layers of a GIS file."""

from itertools import accumulate

import numpy as np

from stcvrp.readers.gis.accounts import Account, take
from stcvrp.readers.gis.datasets import Contents
from stcvrp.readers.gis.features import POINTS, Layer
from stcvrp.readers.gis.layers import layers_with, read_layers, several_layers
from stcvrp.readers.points.name_columns import name_columns
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.selection import account_for_columns, given_names, select
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import MAX_ROWS, Row, too_many_rows
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing

# The columns that `_table` appends to the features' own fields.
_OWN_COLUMNS = ["layer", "x", "y"]


def read_gis(contents: Contents, path: PathLike, choice: Choice, notify: Notify) -> Records:
    if choice.x or choice.y:
        raise InputError(f"{path}: a {contents.formats} file has its own coordinates. Leave out {option('x_column')}.")
    layers = _chosen(read_layers(contents, notify, choice.encoding), contents.formats, path, choice, notify)
    if len(systems := {layer.crs for layer in layers}) > 1:
        raise InputError(
            f"{path}: the layers are in different coordinate systems. "
            f"Choose one with {spelled('the layer argument', '--layer')}."
        )
    account = take(POINTS, layers, path)
    if account.rest:
        warn(notify, f"Skipped what is not a point: {account.describe(account.rest)}.")
    table = _table(account, layers, path)
    own = range(len(table.header) - len(_OWN_COLUMNS), len(table.header))
    names = given_names(table, choice) or name_columns(table, own)
    notify(f"Read as {contents.formats}.")
    account_for_columns(table, {"names": names}, choice, notify, beside=own)
    table, labels, groups, line_names, amounts = select(table, names, own, choice, notify)
    points = np.array([cells[-2:] for _, cells in table.rows], dtype=float).reshape(-1, 2)
    for index in np.flatnonzero(~(np.abs(points) <= MAX_MAGNITUDE).all(axis=1))[:1]:
        raise table.fault(index, f"a coordinate is over the limit of {MAX_MAGNITUDE:,.0f}")
    return Records(
        points,
        labels,
        table.lines(),
        groups,
        crs=systems.pop(),
        noun=table.noun,
        line_names=line_names,
        amounts=amounts,
    )


def _chosen(layers: list[Layer], format: str, path: PathLike, choice: Choice, notify: Notify) -> list[Layer]:
    """The layers that the `layer` option names, or else the only one with points. GPX defaults to its waypoints."""
    if not (usable := layers_with(POINTS, layers, choice.layers, path)):
        account = take(POINTS, layers, path)
        found = f", only {account.describe(account.rest)}. Export the points on them" if account.rest else ""
        raise InputError(f"{path}: this {format} file has no points{found}.")
    if choice.layers:
        chosen = usable
    elif format == "GPX" and usable[0].name == "track_points":
        raise InputError(
            f"{path}: it has only a track, no waypoints. To take every fix, give {option('layer', 'track_points')}."
        )
    elif len(usable) == 1 or (format == "GPX" and len({layer.name for layer in usable}) == len(usable)):
        chosen = usable[:1]
    else:
        raise several_layers(POINTS, usable, path)
    if left := [layer.title for layer in layers if not any(layer is one for one in chosen)]:
        notify(f"Read the layer {listing([layer.name for layer in chosen])}, and not {listing(left, 30)}.")
    return chosen


def _table(account: Account, layers: list[Layer], path: PathLike) -> Attributes:
    """A row for each point: the fields in use, the layer's name, x and y. Features are numbered through the layers."""
    if len(account.used) > MAX_ROWS:
        raise too_many_rows(path)
    in_use: dict[str, bool] = {}
    for feature in (feature for layer in layers for feature in layer.features):
        for name, cell in feature.fields.items():
            in_use[name] = in_use.get(name, False) or cell != ""
    fields = [name for name, used in in_use.items() if used]
    before = dict(zip(map(id, layers), accumulate((len(layer.features) for layer in layers), initial=0), strict=False))
    rows: list[Row] = []
    for part, layer, number in account.used:
        cells = layer.features[number - 1].fields
        row = [*(cells.get(name, "") for name in fields), layer.name, *part.paths[0][0]]
        rows.append((before[id(layer)] + number, row))
    return Attributes(path, fields + _OWN_COLUMNS, rows, "feature")
