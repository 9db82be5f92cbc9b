"""An instance as CSV, written and read back, also after a spreadsheet has saved it."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from stcvrp.schemas.errors import InputError, quote
from stcvrp.schemas.files import PathLike, plain_stem
from stcvrp.schemas.instance import Instance
from stcvrp.schemas.limits import MAX_TASKS
from stcvrp.schemas.tables import csv_bytes
from stcvrp.schemas.text import csv_text
from stcvrp.schemas.tsplib_text import parse_node, parse_number

#: The columns that only the depot's row fills in.
_FLEET = ("vehicles", "speed", "service_time", "separation")
_NEEDED = ("id", "x", "y", *_FLEET)
#: The header must lie within this many characters of the file's start.
_HEAD = 10_000

Row = dict[str, str]


def csv_table(instance: Instance) -> bytes:
    """The instance as CSV, with a row for each point. The first, id 0, is the depot, and holds the fleet and rule."""
    fleet = instance.vehicles, instance.speed, instance.service_time, json.dumps(instance.separation)
    tasks = enumerate(zip(instance.tasks, instance.labels or [""] * instance.num_tasks, strict=True), 1)
    rows = ((task, *point, label, "", "", "", "") for task, (point, label) in tasks)
    return csv_bytes([("id", "x", "y", "label", *_FLEET), (0, *instance.depot, "depot", *fleet), *rows])


def is_instance_csv(text: str) -> bool:
    return _header(text) is not None


def parse_instance_csv(text: str, path: PathLike) -> Instance:
    """Reads what `csv_table` writes. The instance is named after the file, since the table holds no name."""
    points, labels = {}, {}
    marks: set[str] = set()
    data: dict[str, Any] = {"name": plain_stem(path)}

    def number(row: Row, column: str, place: str) -> float:
        marks.update(mark for mark in ".," if mark in row[column])
        if len(marks) > 1:
            raise InputError(f"{place}: {quote(row[column])}: the file's numbers mix decimal points and commas")
        return parse_number(row[column].strip().replace(",", "."), f"{place}, column {column}")

    for place, row in _rows(text, path):
        if (point := parse_node(row["id"].strip(), f"{place}, column id")) in points:
            raise InputError(f"{place}: id {point} appears twice")
        points[point], labels[point] = (number(row, "x", place), number(row, "y", place)), _label(row)
        if point == 0:
            data |= {column: number(row, column, place) for column in _FLEET[:-1]}
            data["separation"] = _rule(row["separation"], place)
        elif filled := [column for column in _FLEET if row[column].strip()]:
            raise InputError(f"{place}: only the depot's row, id 0, may give {filled[0]}. It holds for every task.")
        if len(points) > MAX_TASKS + 1:
            raise InputError(f"{place}: there are more tasks than the limit of {MAX_TASKS:,}")
    if missing := [point for point in range(max(len(points), 2)) if point not in points]:
        raise InputError(f"{path}: no row has id {missing[0]}. The depot is 0, and the tasks follow from 1.")
    names = [labels[task] for task in range(1, len(points))]
    data |= {"depot": points[0], "tasks": [points[task] for task in range(1, len(points))]}
    return Instance.checked(data | {"labels": names if any(names) else None}, path)


def _header(text: str) -> tuple[int, str, list[str]] | None:
    """(the header's line index from 0, the delimiter, the columns' names), or None if no line is such a header.

    One needed column may be missing, so that a damaged export is still recognised and gets a precise message.
    """
    for index, line in enumerate(text[:_HEAD].split("\n")):
        for delimiter in ",;\t|":
            names = [re.sub(r"[\s-]+", "_", cell.strip().strip('"').strip().lower()) for cell in line.split(delimiter)]
            if {"x", "y", "separation"} <= set(names) and len(set(_NEEDED) - set(names)) <= 1:
                return index, delimiter, names
    return None


def _rows(text: str, path: PathLike) -> Iterator[tuple[str, Row]]:
    """Yields ("file, line N" for messages, the cells by column name) for each non-blank row under the header."""
    if (header := _header(text)) is None:
        raise InputError(f"{path}: found no header with the columns {', '.join(_NEEDED)}")
    index, delimiter, names = header
    if odd := [name for name in _NEEDED if names.count(name) != 1]:
        raise InputError(f"{path}, line {index + 1}: an exported instance needs one column named {odd[0]}")
    heading, body = f"{text}\n".split("\n", index + 1)[index:]
    spaced = f"{delimiter} " in heading
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=spaced, strict=True)
    try:
        for cells in reader:
            place = f"{path}, line {index + 1 + reader.line_num}"
            if any(cell.strip() for cell in cells[len(names) :]):
                raise InputError(f"{place}: expected {len(names)} cells, found {len(cells)}")
            if any(cell.strip() for cell in cells):
                row = dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))
                if delimiter == "," and (grouped := [row[name] for name in _NEEDED[:-1] if "," in row[name]]):
                    raise InputError(f"{place}: {quote(grouped[0])} is ambiguous. Write numbers like 1234.5.")
                yield place, row
    except csv.Error as error:
        raise InputError(f"{path}, line {index + 1 + reader.line_num}: not valid CSV: {error}") from None


def _label(row: Row) -> str:
    """The row's label, without the apostrophe that `csv_text` puts before text that looks like a formula."""
    label = row.get("label", "")
    return label[1:] if label and csv_text(label[1:]) == label else label


def _rule(cell: str, place: str) -> object:
    try:
        return json.loads(cell)
    except (ValueError, RecursionError):
        raise InputError(f"{place}: expected a separation like [[0, 8], [150, 0]], found {quote(cell)}") from None
