"""Reads a table's cells, from delimited text or a workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice

from ...schemas import InputError
from ...schemas.files import PathLike
from ...schemas.limits import MAX_FILE_BYTES, MAX_TASKS
from .numbers import Cell, is_number
from .records import Notify

#: A line or row number, and its cells without the empty ones at the end. Empty rows are left out.
Row = tuple[int, list[Cell]]

_DELIMITERS = "\t;|, "
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_SAMPLE = 200
_MAX_ROWS = 2 * MAX_TASKS


def is_workbook(data: bytes, path: PathLike) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old .xls workbook, or a locked one. Save it as .xlsx or CSV.")
    return data.startswith(b"PK\x03\x04")


def text_rows(text: str, path: PathLike, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows and their delimiter, which is the one that makes the most rows of numbers unless it is given."""
    if marked := re.match(r'\s*"?sep=(.)', text, re.IGNORECASE):
        delimiter = delimiter or marked[1]
    if delimiter is None:
        delimiter = max(_DELIMITERS, key=lambda candidate: _score(text[:100_000], candidate))
    delimiter = _NAMED.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(f"--delimiter: expected one character, tab or space, found {delimiter!r}")
    return _limited(_split(text, delimiter, path), path), delimiter


def _split(text: str, delimiter: str, path: PathLike) -> Iterator[Row]:
    lines = (" ".join(line.split()) if delimiter == " " else line for line in io.StringIO(text))
    reader, number = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 1 and cell.count(delimiter) > 2 for cell in cells):
                raise csv.Error("a quotation mark is not closed")
            if trimmed := _trimmed(cells):
                yield number, trimmed
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: {error}") from None


def _score(text: str, delimiter: str) -> tuple[int, int]:
    try:
        rows = [cells for _, cells in islice(_split(text, delimiter, ""), _SAMPLE)]
    except InputError:  # reading it for real will say what is wrong
        rows = [_trimmed(line.split(delimiter)) for line in text.split("\n")[:_SAMPLE]]
    data = [cells for cells in rows if sum(map(is_number, cells)) >= 2]
    torn = sum(not is_number(c) and bool(re.fullmatch(r"[-\d.,;|\s]+", str(c))) for cells in data for c in cells)
    return len(data), -torn


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip(" \t\n\xa0\ufeff\u200b\u3000")


def _trimmed(values: Iterable[object]) -> list[Cell]:
    cells = list(map(_cell, values))
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _limited(rows: Iterator[Row], path: PathLike) -> list[Row]:
    kept = list(islice(rows, _MAX_ROWS + 1))
    if len(kept) > _MAX_ROWS:
        raise InputError(f"{path}: it has far more rows than the limit of {MAX_TASKS:,} tasks")
    return kept


def workbook_rows(data: bytes, path: PathLike, sheet: str | None, notify: Notify) -> list[Row]:
    """The rows of the named sheet, or of the only one that has a table of numbers."""
    sheets = _sheets(data, path)
    if sheet is not None:
        names = [name for name in sheets if name.casefold() == sheet.casefold()]
        if not names:
            raise InputError(f"{path}: --sheet {sheet!r} is not one of {', '.join(sheets)}")
    else:
        names = [name for name, rows in sheets.items() if any(sum(map(is_number, cells)) >= 2 for _, cells in rows)]
    if not names:
        raise InputError(f"{path}: no sheet has rows of numbers. If they are formulas, save it from a spreadsheet.")
    if len(names) > 1:
        raise InputError(f"{path}: several sheets have numbers: {', '.join(names)}. Choose one with --sheet.")
    if len(sheets) > 1:
        notify(f"Read the sheet {names[0]!r}.")
    return sheets[names[0]]


def _sheets(data: bytes, path: PathLike) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2 * MAX_FILE_BYTES:
            raise InputError(f"{path}: the workbook unpacks to over {2 * MAX_FILE_BYTES // 2**20} MB")
        sheets = {}
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it does not keep
            for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some writers state them wrongly
                numbered = enumerate(map(_trimmed, sheet.iter_rows(values_only=True)), 1)
                sheets[sheet.title] = _limited((row for row in numbered if row[1]), path)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook: {error}") from None
    return sheets
