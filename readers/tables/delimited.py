"""Reads a table's cells from delimited text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from stcvrp.readers.coordinates.angles import may_be_coordinate
from stcvrp.readers.tables.numbers import BLANKS, Cell, is_number
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_TASKS
from stcvrp.schemas.options import option

#: A row's line or row number in the file, and its cells without trailing empty ones. Readers leave out empty rows.
Row = tuple[int, list[Cell]]

MAX_ROWS = MAX_TASKS + 100  # with room for titles, a header and a depot

_MAX_COLUMNS = 16_384  # as in a workbook
_DELIMITERS = "\t;|, "
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE = 200  # rows from which the delimiter is guessed
_ERROR = re.compile(r"#(N/A|NV|[A-ZÀ-Ü/0]+[!?])")


def is_comment(cell: Cell) -> bool:
    """Whether the cell starts with # or //, and is not a spreadsheet's error value such as #N/A."""
    return isinstance(cell, str) and cell.startswith(("#", "//")) and not _ERROR.fullmatch(cell)


def too_many_rows(path: PathLike) -> InputError:
    return InputError(f"{path}: it has more rows than the limit of {MAX_TASKS:,} tasks. Split the file.")


def check_row_count(text: str, row: str, path: PathLike) -> None:
    """Refuses text with over MAX_ROWS matches of the pattern `row`, at far less cost than parsing it."""
    if text.count("\n") >= MAX_ROWS and next(islice(re.finditer(row, text), MAX_ROWS, None), None):
        raise too_many_rows(path)


def text_rows(text: str, path: PathLike, delimiter: str | None) -> tuple[list[Row], str]:
    """Splits the text into rows, and returns them with the delimiter.

    Unless it is given, or a first line such as "sep=;" states it, the delimiter is the one that gives the most rows
    with two coordinates.
    """
    check_row_count(text, r'[^\s,;|"].*', path)
    if marked := re.match(r'\s*"?sep=(.)', text, re.IGNORECASE):
        delimiter = delimiter or marked[1]
    if delimiter is None:
        delimiter = max(_DELIMITERS, key=lambda candidate: _score(text[:100_000], candidate))
    delimiter = _NAMED.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(f"{option('delimiter')}: expected one character, tab or space, found {delimiter!r}")
    return list(_split(text, delimiter, path)), delimiter


def _split(text: str, delimiter: str, path: PathLike) -> Iterator[Row]:
    lines = (" ".join(line.split()) if delimiter == " " else line for line in io.StringIO(text))
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            spans_lines = reader.line_num > number
            if spans_lines and any(cell.count("\n") > 1 and cell.count(delimiter) > 2 for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            if trimmed := _trimmed(cells):
                if len(trimmed) > _MAX_COLUMNS:
                    raise csv.Error(f"it has over {_MAX_COLUMNS:,} cells. A table has one point a line.")
                yield number, trimmed
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: {error}") from None


def _score(text: str, delimiter: str) -> tuple[int, int]:
    """Ranks a delimiter by the rows with two coordinates that it gives, and then by how few cells it splits wrongly.

    If it gives no such rows, the tie is broken by the number of rows that it splits at all.
    """
    try:
        rows = [cells for _, cells in islice(_split(text, delimiter, ""), _SAMPLE)]
    except InputError:  # if this delimiter is chosen, `text_rows` raises the error again
        rows = [_trimmed(line.split(delimiter)) for line in text.split("\n")[:_SAMPLE]]
    data = [cells for cells in rows if sum(map(may_be_coordinate, cells)) >= 2]
    missplit = sum(map(_is_missplit, (cell for cells in data for cell in cells)))
    return (len(data), -missplit) if data else (0, sum(len(cells) > 1 for cells in rows))


def _is_missplit(cell: Cell) -> bool:
    """Whether the cell holds pieces of several numbers, as splitting at the wrong delimiter leaves."""
    return bool(re.fullmatch(r"[-\d.,;|\s]+", str(cell))) and not is_number(cell) and not _spaced_angle(str(cell))


def _spaced_angle(text: str) -> bool:
    return len(text.split()) > 1 and may_be_coordinate(text)


def _trimmed(values: Iterable[str]) -> list[Cell]:
    cells: list[Cell] = [value.strip(BLANKS) for value in values]
    while cells and cells[-1] == "":
        cells.pop()
    return cells
