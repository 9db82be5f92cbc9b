"""An instance as CSV, written and read back, also after a spreadsheet has saved it."""

import json
from typing import Any

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike, plain_stem
from stcvrp.schemas.instance import Instance, refuse_matrices, source_naming
from stcvrp.schemas.limits import MAX_TASKS
from stcvrp.schemas.named_columns import NamedColumns, NamedRow, find_header
from stcvrp.schemas.tables import csv_bytes
from stcvrp.schemas.text import csv_text
from stcvrp.schemas.tsplib_text import parse_node

#: The columns that only the depot's row fills in.
_FLEET = ("vehicles", "speed", "service_time", "separation")
_NEEDED = ("id", "x", "y", *_FLEET)


def csv_table(instance: Instance) -> bytes:
    """The instance as CSV, with a row for each point. The first, id 0, is the depot, and holds the fleet and rule."""
    refuse_matrices(instance, "the CSV format", "Write it as JSON or VRPLIB.")
    fleet = instance.vehicles, instance.speed, instance.service_time, json.dumps(instance.separation)
    tasks = enumerate(zip(instance.tasks, instance.labels or [""] * instance.num_tasks, strict=True), 1)
    rows = ((task, *point, label, "", "", "", "") for task, (point, label) in tasks)
    return csv_bytes([("id", "x", "y", "label", *_FLEET), (0, *instance.depot, "depot", *fleet), *rows])


def is_instance_csv(text: str) -> bool:
    return find_header(text, _is_header) is not None


def _is_header(keys: set[str]) -> bool:
    """One needed column may be missing, so that a damaged export is still recognised and gets a precise message."""
    return {"x", "y", "separation"} <= keys and len(set(_NEEDED) - keys) <= 1


def parse_instance_csv(text: str, path: PathLike) -> Instance:
    """Reads what `csv_table` writes. The instance is named after the file, since the table holds no name."""
    if (header := find_header(text, _is_header)) is None:
        raise InputError(f"{path}: found no header with the columns {', '.join(_NEEDED)}")
    table = NamedColumns(text, path, header, _NEEDED, ["label"])
    points, labels = {}, {}
    data: dict[str, Any] = {"name": plain_stem(path)}
    for row in table.rows():
        if (point := parse_node(f"{table.number(row, 'id'):.15g}", f"{row.place}, column id")) in points:
            raise InputError(f"{row.place}: id {point} appears twice")
        points[point], labels[point] = (table.number(row, "x"), table.number(row, "y")), _label(row)
        if point == 0:
            data |= {column: table.number(row, column) for column in _FLEET[:-1]}
            data["separation"] = _rule(row.cells["separation"], row.place)
        elif filled := [column for column in _FLEET if row.cells[column].strip()]:
            raise InputError(f"{row.place}: only the depot's row, id 0, may give {filled[0]}. It holds for every task.")
        if len(points) > MAX_TASKS + 1:
            raise InputError(f"{row.place}: there are more tasks than the limit of {MAX_TASKS:,}")
    if missing := [point for point in range(max(len(points), 2)) if point not in points]:
        raise InputError(f"{path}: no row has id {missing[0]}. The depot is 0, and the tasks follow from 1.")
    names = [labels[task] for task in range(1, len(points))]
    data |= {"depot": points[0], "tasks": [points[task] for task in range(1, len(points))]}
    data |= {"labels": names if any(names) else None, "source": source_naming(table.unused())}
    return Instance.checked(data, path)


def _label(row: NamedRow) -> str:
    """The row's label, without the apostrophe that `csv_text` puts before text that looks like a formula."""
    label = row.cells.get("label", "")
    return label[1:] if label and csv_text(label[1:]) == label else label


def _rule(cell: str, place: str) -> object:
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        raise InputError(f"{place}: expected a separation like [[0, 8], [150, 0]], found {quote(cell)}") from None
