"""Reads source points from a table's rows."""

import re

from ...schemas import InputError, Point
from ...schemas.errors import quote
from ...schemas.files import PathLike
from .cells import Row
from .columns import Choice, Columns, find_columns, words_of
from .numbers import Cell, cell_text, is_number, parse_numbers
from .records import Notify, Records, some, unit_in

_COMMENTS = ("#", "//")
_SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "合计", "总计"}


def read_table(
    rows: list[Row], path: PathLike, choice: Choice, decimal: str | None, delimiter: str | None, notify: Notify
) -> Records:
    columns = find_columns(rows, path, choice, notify)
    if columns.x == columns.y:
        raise InputError(f"{path}: --x-column and --y-column are the same column")
    if titles := [line for line, _ in rows[: columns.first - bool(columns.header)]]:
        notify(f"Skipped what stands above the table: {some(titles)}.")
    body, unit = rows[columns.first :], columns.unit
    if body and not is_number(under := _cell(body[0][1], columns.x)) and unit_in(words_of(under)):
        body, unit = body[1:], unit_in(words_of(under))  # a row of units under the header
    body = _data_rows(body, columns, path, delimiter, notify)
    values = parse_numbers(
        [(line, _cell(cells, i)) for line, cells in body for i in (columns.x, columns.y)], path, decimal, delimiter
    )
    points = list(zip(values[::2], values[1::2], strict=True))
    label = columns.label or _first_column(body, columns)
    if columns.header:
        x, y, *names = (quote(_cell(columns.header[1], i)) for i in (columns.x, columns.y, *label))
        notify(f"Took x from {x}, y from {y}, and {'names from ' + ' and '.join(names) if names else 'no names'}.")
    labels = ["-".join(cell_text(_cell(cells, i)) for i in label) for _, cells in body]
    points, labels = _merged([line for line, _ in body], points, labels, notify)
    return Records(points, labels if label else None, unit)


def _cell(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _data_rows(body: list[Row], columns: Columns, path: PathLike, delimiter: str | None, notify: Notify) -> list[Row]:
    header = columns.header[1] if columns.header else None
    kept, skipped = [], []
    for line, cells in body:
        x, y, lead = _cell(cells, columns.x), _cell(cells, columns.y), cell_text(cells[0])
        if len(cells) == 1 and re.search(r"\d[;\t|, ]+-?\d+[.,]?\d*$", lead) and not lead.startswith(_COMMENTS):
            raise InputError(f"{path}, line {line}: {quote(lead)} is not split into cells like the other rows")
        is_remark = not is_number(x) and (len(cells) == 1 or (lead.startswith(_COMMENTS) and not is_number(y)))
        if x == y == "" or cells == header or is_remark or lead.casefold().rstrip(":") in _SUMMARIES:
            skipped.append(line)
        elif header and delimiter in (",", " ") and len(cells) > len(header) and is_number(cells[len(header)]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under a header of {len(header)}. If a name or a "
                f"number has {delimiter!r} in it, quote it, or save the file with semicolons or tabs."
            )
        else:
            kept.append((line, cells))
    if not kept:
        raise InputError(f"{path}: the table has no rows with coordinates")
    if skipped:
        notify(f"Skipped rows that are not points: {some(skipped)}.")
    return kept


def _first_column(body: list[Row], columns: Columns) -> list[int]:
    """With no name to go by, a column before the coordinates names the points if its values differ."""
    for index in range(min(columns.x, columns.y)):
        if len({cells[index] for _, cells in body}) > len(body) / 2:
            return [index]
    return []


def _merged(lines: list[int], points: list[Point], labels: list[str], notify: Notify) -> tuple[list[Point], list[str]]:
    first: dict[tuple[Point, str], int] = {}
    keys = zip(points, labels, strict=True)
    repeats = [line for line, key in zip(lines, keys, strict=True) if first.setdefault(key, line) != line]
    if repeats:
        notify(f"Merged rows that repeat an earlier point's name and position: {some(repeats)}.")
    points, labels = [point for point, _ in first], [label for _, label in first]
    if shared := len(points) - len(set(points)):
        notify(f"Kept {shared:,} points that share their position with a point of another name.")
    if any(labels) and (shared := len(labels) - len(set(labels))):
        notify(f"Kept {shared:,} points that share their name with a point somewhere else.")
    return points, labels
