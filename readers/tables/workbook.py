"""Reads an .xlsx workbook, in time and memory that depend on the number of filled cells, not on their positions."""

import io
import re
import warnings
import zipfile
from bisect import bisect_right
from typing import Any, NamedTuple

from stcvrp.readers.archives import open_zip
from stcvrp.readers.coordinates.angles import may_be_coordinate
from stcvrp.readers.tables.ambiguity import AmbiguityError
from stcvrp.readers.tables.delimited import MAX_ROWS, Row, too_many_rows
from stcvrp.readers.tables.numbers import UNSAVED, Cell, as_cell
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing

#: The cells that are not empty, by row and then by column, both from 1.
_Cells = dict[int, dict[int, Cell]]

_WIDEST_GAP = 100  # a run of this many empty columns or more is collapsed to one
_SPARE_CELLS = 2_000_000  # cells that padding rows or filling merges may create, plus 20 for each filled cell
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*/>')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)')
_UNNUMBERED = re.compile(rb'<(?:c|row)(?:>|/| (?!r="))')


class Sheet(NamedTuple):
    rows: list[Row]
    #: The numbers of the rows that a filter or the author has hidden.
    hidden: frozenset[int] = frozenset()
    visible: bool = True


def is_workbook(data: bytes) -> bool:
    """Whether the data is a zip archive. Callers rule out the other zipped formats first."""
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes, path: PathLike, wanted: str | None = None) -> tuple[dict[str, Sheet], list[str]]:
    """Returns the sheets by name (all, or only the `wanted` one), and the names of all the workbook's sheets."""
    from openpyxl import load_workbook

    archive = open_zip(data, path, ".xlsx workbook")
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions that it drops
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            pages = [page for page in book.worksheets if wanted is None or page.title.casefold() == wanted.casefold()]
            return {page.title: _sheet(page, _is_uncalculated(archive), path) for page in pages}, book.sheetnames
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable .xlsx workbook: {str(error)[:200]}") from None


def read_sheet(data: bytes, path: PathLike, wanted: str | None, notify: Notify) -> Sheet:
    """The `wanted` sheet, or else the only one with rows of numbers. A note names the sheets that are not used.

    Visible sheets are preferred to hidden ones, with a warning if a hidden one has numbers too.
    """
    sheets, every = read_sheets(data, path, wanted)
    if wanted is not None and not sheets:
        raise InputError(f"{path}: {option('sheet')} {wanted!r} is not one of {listing(every, 30)}")
    filled = [name for name, sheet in sheets.items() if wanted is not None or _has_numbers(sheet)]
    names = [name for name in filled if sheets[name].visible] or filled
    if not names:
        raise InputError(f"{path}: no sheet has rows of numbers")
    if len(names) > 1:
        raise AmbiguityError(
            f"{path}: several sheets have numbers: {listing(names, 30)}.",
            f"Choose one with {spelled('the sheet argument', '--sheet')}.",
        )
    if others := [repr(name) for name in every if name != names[0]]:
        notify(f"Read the sheet {names[0]!r}. Sheets not used: {listing(others, 30)}.")
    if hidden := [repr(name) for name in filled if name != names[0]]:
        warn(notify, f"{path}: hidden sheets have numbers too, and were not read: {listing(hidden, 30)}.")
    return sheets[names[0]]


def _has_numbers(sheet: Sheet) -> bool:
    return any(sum(may_be_coordinate(cell) for cell in cells if cell != "") >= 2 for _, cells in sheet.rows)


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    """Whether the workbook asks to be recalculated when it is opened.

    Libraries that cannot calculate formulas set that flag, and save 0 or nothing as each formula's value.
    """
    return "xl/workbook.xml" in archive.namelist() and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")


def _sheet(page: Any, uncalculated: bool, path: PathLike) -> Sheet:
    parser = _parser(page, uncalculated)
    cells: _Cells = {}
    hidden = set()
    for number, found in parser.parse():
        if row := {cell["column"]: value for cell in found if (value := as_cell(cell["value"])) != ""}:
            cells[number] = row
        style = parser.row_dimensions.pop(str(number), {})
        if style.get("hidden") in ("1", "true") or style.get("ht") == "0":
            hidden.add(number)
        if len(cells) > MAX_ROWS:
            raise too_many_rows(path)
    room = _SPARE_CELLS + 20 * sum(map(len, cells.values()))
    merges = parser.merged_cells.mergeCell if parser.merged_cells else []
    rows = _rows(cells, room) if _fill_merged(cells, merges, room) else None
    if rows is None:
        raise InputError(f"{path}: the sheet {page.title!r} is too scattered to be a table. Copy the table to its own.")
    return Sheet(rows, frozenset(hidden), page.sheet_state == "visible")


def _parser(page: Any, uncalculated: bool) -> Any:
    """openpyxl's internal parser for the sheet, changed to give UNSAVED for a formula without a value.

    The public interface pads every gap with empty cells, and in read-only mode does not report hidden rows or merged
    cells.
    """
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            blank = (cell["value"] is None and element.get("t") != "str") or (uncalculated and cell["value"] == 0)
            return {**cell, "value": UNSAVED} if blank and element.find(FORMULA_TAG) is not None else cell

    with page._get_source() as source:
        xml = source.read()
    if not _UNNUMBERED.search(xml):  # formatting whole rows or columns can leave a million empty cells
        xml = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))
    book = page.parent
    return Parser(io.BytesIO(xml), page._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats)


def _fill_merged(cells: _Cells, merges: list[Any], room: int) -> bool:
    """Copies each merged cell's value to the other rows that it spans, since the file has it only in the first.

    Returns False if that would fill more than `room` cells.
    """
    numbers = sorted(cells)
    for merge in merges:
        if (value := cells.get(merge.min_row, {}).get(merge.min_col)) is not None:
            below = numbers[bisect_right(numbers, merge.min_row) : bisect_right(numbers, merge.max_row)]
            if (room := room - len(below)) < 0:
                return False
            for number in below:
                cells[number][merge.min_col] = value
    return True


def _rows(cells: _Cells, room: int) -> list[Row] | None:
    """Turns the sparse cells into rows padded with "". Returns None if that would take more than `room` cells."""
    places, place, previous = {}, -1, 0
    for column in sorted({column for row in cells.values() for column in row}):
        place += column - previous if column - previous <= _WIDEST_GAP else 2
        places[column], previous = place, column
    rows = []
    for number, row in sorted(cells.items()):
        filled: list[Cell] = [""] * (places[max(row)] + 1)
        if (room := room - len(filled)) < 0:
            return None
        for column, value in row.items():
            filled[places[column]] = value
        rows.append((number, filled))
    return rows
