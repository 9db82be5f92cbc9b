"""Finds the header of a log's table, and the sheets of a workbook that are part of the log."""

import re
from itertools import pairwise
from typing import NamedTuple

from stcvrp.planning.logs.log_cells import Names, truck_in_title, truck_number
from stcvrp.planning.logs.log_options import LogOptions
from stcvrp.planning.logs.log_words import POINTS, TRUCKS, header_words, preference
from stcvrp.readers.tables.delimited import Row
from stcvrp.readers.tables.numbers import Cell, cell_text, is_number
from stcvrp.readers.tables.workbook import Sheet

#: The number of rows, from the top, in which the header and the delimiter are looked for.
SEARCHED_ROWS = 50
# How a table's header was found, from the surest way to the least sure.
_POINT_AND_TRUCK, _POINT, _CONTENT = range(3)


class LogHeader(NamedTuple):
    #: _POINT_AND_TRUCK, _POINT or _CONTENT.
    found_by: int
    #: The index of the first row below the header.
    end: int
    #: The header's cells, or none if the table has no header.
    cells: list[Cell]


def find_header(rows: list[Row], names: Names, options: LogOptions) -> LogHeader | None:
    """Finds the header by its words, or else as the row above the first known point. None means that there is no log.

    A title may mention points and trucks too, so the header is the last such row before a truck's number appears.
    """
    top, found, trucks = [cells for _, cells in rows[:SEARCHED_ROWS]], None, list[int]()
    for index, cells in enumerate(top):
        if any(truck_number(cells[column]) is not None for column in trucks if column < len(cells)):
            break
        if own := truck_columns(cells, options):
            found, trucks = LogHeader(_POINT_AND_TRUCK, index + 1, cells), own
    if found:
        return found
    for index, (cells, below) in enumerate(pairwise(top)):
        under = [cell_text(below[i]) for i in _columns_of(cells, POINTS, options.point_column) if i < len(below)]
        if not any(map(is_number, cells)) and any(names.tasks(text) or re.search(r"\d", text) for text in under):
            return LogHeader(_POINT, index + 1, cells)
    for index, cells in enumerate(top):
        if _has_name(cells, names) or (options.point_column and any(map(is_number, cells))):
            above = top[index - 1] if index else []
            return LogHeader(_CONTENT, index, above if len(above) > 1 and not any(map(is_number, above)) else [])
    return None


def truck_columns(cells: list[Cell], options: LogOptions) -> list[int]:
    """The columns that a row names as those of trucks, if it also names one of points."""
    trucks = _columns_of(cells, TRUCKS, options.truck_column)
    points = _columns_of(cells, POINTS, options.point_column)
    return trucks if points and len({*trucks, *points}) > 1 else []


def _columns_of(cells: list[Cell], vocabulary: list[str], wanted: str | None) -> list[int]:
    """The cells that have a word of the vocabulary, or that are among the headers which an option gives as `wanted`."""
    given = {header_words(part) for part in (wanted or "").split(",") if not part.strip().isdecimal()} - {()}
    words = {i: header_words(cell) for i, cell in enumerate(cells) if isinstance(cell, str)}
    return [i for i, own in words.items() if own in given or preference(own, vocabulary)]


def _has_name(cells: list[Cell], names: Names) -> bool:
    return any(names.tasks(cell_text(cell)) for cell in cells)


def log_sheets(sheets: dict[str, Sheet], names: Names, options: LogOptions) -> dict[str, LogHeader]:
    """The header of each visible sheet that is part of the log.

    Those are the sheets whose headers were found in the surest way, with any that are named after a truck, or that go
    on without a header.
    """
    found = {name: find_header(sheet.rows, names, options) for name, sheet in sheets.items() if sheet.visible}
    headers = {name: header for name, header in found.items() if header}
    ways = {
        name: _POINT_AND_TRUCK if header.found_by == _POINT and truck_in_title(name) else header.found_by
        for name, header in headers.items()
    }
    surest = min(ways.values(), default=0)
    return {name: header for name, header in headers.items() if ways[name] == surest or _is_bare(sheets[name], header)}


def _is_bare(sheet: Sheet, header: LogHeader) -> bool:
    """Whether a sheet is rows of one length, with nothing above them."""
    return not header.end and {len(cells) for _, cells in sheet.rows} == {max(len(sheet.rows[0][1]), 2)}


def names_points(sheet: Sheet, names: Names) -> bool:
    """Whether the top of a sheet has a header for points, or a point's name that is not just a number."""
    top = [cells for _, cells in sheet.rows[:SEARCHED_ROWS]]
    texts = [cell for cells in top for cell in cells if not is_number(cell)]
    return _has_name(texts, names) or bool(_columns_of(top[0], POINTS, None))
