"""Reads a log's file as one table, in which the columns of all its sheets are matched by their headers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from stcvrp.planning.changes import CHANGES_SHEET
from stcvrp.planning.logs.log_cells import Names, truck_number
from stcvrp.planning.logs.log_headers import (
    SEARCHED_ROWS,
    LogHeader,
    find_header,
    log_sheets,
    names_points,
    truck_columns,
)
from stcvrp.planning.logs.log_options import LogOptions
from stcvrp.planning.logs.log_words import header_words
from stcvrp.readers.points.table_points import SUMMARIES
from stcvrp.readers.tables.delimited import Row, is_comment, text_rows
from stcvrp.readers.tables.encodings import UnknownEncodingError, survey_text
from stcvrp.readers.tables.numbers import UNSAVED, Cell, cell_text
from stcvrp.readers.tables.workbook import Sheet, is_workbook, read_sheets
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted, listing, some

#: The text of a formula that was saved without its value.
NO_VALUE = "=?"

_DELIMITERS = "\t;|, "
# The most cells that a log's table may have, with the empty ones.
_MOST_CELLS = 50_000_000


class Place(NamedTuple):
    """Where a row is in its file."""

    #: The workbook's sheet, or "" in a text file.
    sheet: str
    line: int

    def __str__(self) -> str:
        return f"sheet {self.sheet!r}, row {self.line}" if self.sheet else f"line {self.line}"


@dataclass(frozen=True, eq=False)
class Column:
    #: The header, or "" if there is none.
    title: str
    #: The column's number, from 1, on the first sheet that has it. It is 0 for the sheets' names.
    number: int
    #: A text for each row of the whole table, which is "" on a sheet without this column.
    texts: list[str]
    #: The sheets that have this column.
    sheets: frozenset[str]
    #: Whether an earlier column has the same header.
    is_repeat: bool = False
    #: The file's columns that this one was put together from, if any.
    parts: tuple["Column", ...] = field(default=(), repr=False)

    @property
    def words(self) -> tuple[str, ...]:
        return header_words(self.title)

    @property
    def sources(self) -> list["Column"]:
        return [source for part in self.parts for source in part.sources] or [self]

    @property
    def name(self) -> str:
        """What an option calls the column."""
        if self.parts:
            return ",".join(part.name for part in self.parts)
        return self.title if self.title and not (self.title.isdecimal() or self.is_repeat) else str(self.number)

    def __str__(self) -> str:
        if self.parts:
            return " and ".join(map(str, self.parts))
        if not self.number:
            return "the sheets' names"
        return quote(self.title) if self.title and not self.is_repeat else f"column {self.number}"


def combined(columns: list[Column], join: Callable[[tuple[str, ...]], str]) -> Column:
    """One column from several, whose texts in each row are joined by `join`. It has the header of the first."""
    if len(columns) == 1:
        return columns[0]
    texts = list(map(join, zip(*(column.texts for column in columns), strict=True)))
    sheets = frozenset().union(*(column.sheets for column in columns))
    return Column(columns[0].title, columns[0].number, texts, sheets, parts=tuple(columns))


class LogTable(NamedTuple):
    path: PathLike
    columns: list[Column]
    places: list[Place]
    #: The name of each row's sheet, as a further column.
    sheet: Column
    #: The character between a text file's cells, or None for a workbook.
    delimiter: str | None

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.path}, {self.places[row]}: {cause}")

    def some(self, rows: Iterable[int]) -> str:
        return describe([self.places[row] for row in rows])


def describe(places: list[Place]) -> str:
    """The number of rows and where the first few are, such as "2 rows (lines 4, 9)"."""
    if not places[0].sheet:
        return some([place.line for place in places])
    sheets = groupby(places, key=lambda place: place.sheet)
    where = [f"sheet {sheet!r}: {listing([place.line for place in own], 3)}" for sheet, own in sheets]
    return f"{counted(len(places), 'row')} ({'; '.join(where[:6])}{'; ...' * (len(where) > 6)})"


class _Block(NamedTuple):
    """The rows under one header."""

    sheet: str
    header: list[Cell]
    rows: list[Row]


def log_table(path: PathLike, names: Names, options: LogOptions, notify: Notify) -> LogTable:
    """Reads a text file or a workbook. Each sheet and row is either in the table, or is named to `notify`."""
    data = unpacked(read_bytes(path), path)
    refuse_binary(data, path, "Save the log as .xlsx or CSV.")
    if is_workbook(data):
        sheets, delimiter = read_sheets(data, path)[0], None
    else:
        rows, delimiter = _text_rows(data, path, names, options)
        sheets = {"": Sheet(rows)}
    headers = log_sheets(sheets, names, options)
    if not headers:
        first = next((sheet.rows[0][1] for sheet in sheets.values() if sheet.rows), [])
        raise InputError(
            f"{path}: a log needs a header with the columns point and truck, or {option('point_column')} and "
            f"{option('truck_column')} to name them. Its first row is: {listing(list(map(cell_text, first)), 12)}"
        )
    blocks = [block for name, header in headers.items() for block in _blocks(name, sheets[name].rows, header, options)]
    table = _joined(blocks, path, delimiter)
    _account_for_sheets(sheets, headers, names, notify)
    _account_for_rows(table, sheets, headers, notify)
    return table


def _text_rows(data: bytes, path: PathLike, names: Names, options: LogOptions) -> tuple[list[Row], str]:
    """A text file's rows, split by the delimiter that gives the surest header of two columns or more."""
    try:
        text = survey_text(data, path, None, lambda note: None)
    except UnknownEncodingError:
        raise InputError(f"{path}: cannot tell the text's encoding. Save the log as UTF-8, or as .xlsx.") from None
    top = "\n".join(text.lstrip().split("\n", SEARCHED_ROWS)[:SEARCHED_ROWS])

    def doubt(delimiter: str) -> tuple[bool, bool, bool, int]:
        try:
            rows = text_rows(top, path, delimiter)[0]
        except InputError:  # reading it for real will say what is wrong
            rows = [(1, list(line.split(delimiter))) for line in top.split("\n")]
        if not (header := find_header(rows, names, options)):
            return True, True, True, 0
        return False, len(header.cells or rows[header.end][1]) < 2, delimiter == " ", header.found_by

    return text_rows(text, path, min(_DELIMITERS, key=doubt))


def _blocks(sheet: str, rows: list[Row], header: LogHeader, options: LogOptions) -> Iterator[_Block]:
    """Splits a sheet where another header begins, as when two files are joined. Totals and comments are left out."""
    block = _Block(sheet, header.cells, [])
    for line, cells in rows[header.end :]:
        has_number = any(isinstance(cell, float) or cell[-1:].isdigit() for cell in cells)
        repeats_header = bool(block.header) and cells[: len(block.header)] == block.header[: len(cells)]
        if repeats_header and len(cells) <= len(block.header):
            continue
        if repeats_header or (not has_number and truck_columns(cells, options)):
            yield block
            block = _Block(sheet, cells, [])
        elif not _is_remark(cells):
            block.rows.append((line, cells))
    yield block


def _is_remark(cells: list[Cell]) -> bool:
    """Whether a row is a total or a comment. One that begins like "#3" is neither."""
    lead = next((cell_text(cell) for cell in cells if cell != ""), "")
    is_row = any(truck_number(cell) is not None for cell in cells) if is_comment(lead) else True
    return lead.casefold().rstrip(":") in SUMMARIES or not is_row


def _joined(blocks: list[_Block], path: PathLike, delimiter: str | None) -> LogTable:
    """Puts the blocks under each other. Columns are the same if their headers are, or if unnamed, their positions."""
    places = [Place(block.sheet, line) for block in blocks for line, _ in block.rows]
    columns: dict[object, Column] = {}
    sheets: dict[object, set[str]] = {}
    first = 0
    for block in blocks:
        for index, (key, title) in enumerate(_keys(block)):
            if key not in columns:
                if (len(columns) + 1) * len(places) > _MOST_CELLS:
                    raise InputError(f"{path}: it has too many columns for a log. Copy the log to a file of its own.")
                columns[key], sheets[key] = Column(title, index + 1, [""] * len(places), frozenset(), key[1] > 1), set()
            texts = [_text(cells[index]) if index < len(cells) else "" for _, cells in block.rows]
            columns[key].texts[first : first + len(texts)] = texts
            sheets[key].add(block.sheet)
        first += len(block.rows)
    whole = [replace(own, sheets=frozenset(sheets[key])) for key, own in columns.items()]
    names = Column("sheet", 0, [place.sheet for place in places], frozenset(block.sheet for block in blocks))
    return LogTable(path, [own for own in whole if own.title or any(own.texts)], places, names, delimiter)


def _keys(block: _Block) -> Iterator[tuple[tuple[object, int], str]]:
    """Each column's title, after a key that is the same in every block: its name, and how often that has occurred."""
    width = max(map(len, [block.header, *(cells for _, cells in block.rows)]))
    seen = Counter[object]()
    for index in range(width):
        title = cell_text(block.header[index]) if index < len(block.header) else ""
        name = header_words(title) or title or (index, bool(block.header))
        seen[name] += 1
        yield (name, seen[name]), title


def _text(cell: Cell) -> str:
    return NO_VALUE if cell is UNSAVED else cell_text(cell)


def _account_for_sheets(sheets: dict[str, Sheet], used: dict[str, LogHeader], names: Names, notify: Notify) -> None:
    """Names the sheets that are not used, with a warning for those that name points."""
    unused = {name: sheet for name, sheet in sheets.items() if name not in used and sheet.rows}
    for name, sheet in unused.items():
        reason = "it has no header with the log's points and trucks" if sheet.visible else "it is hidden"
        if names_points(sheet, names) and name != CHANGES_SHEET:
            warn(notify, f"The sheet {name!r} names points, but is not used, since {reason}.")
        else:
            notify(f"The sheet {name!r} is not used, since {reason}.")


def _account_for_rows(table: LogTable, sheets: dict[str, Sheet], used: dict[str, LogHeader], notify: Notify) -> None:
    known = {*table.places, *(Place(name, sheets[name].rows[h.end - 1][0]) for name, h in used.items() if h.cells)}
    every = [Place(name, line) for name in used for line, _ in sheets[name].rows]
    if others := [place for place in every if place not in known]:
        notify(f"Titles, further headers, comments and totals are not used: {describe(others)}.")
    if hidden := [place for place in table.places if place.line in sheets[place.sheet].hidden]:
        warn(notify, f"{table.path}: hidden rows count too: {describe(hidden)}. Delete those that are not finished.")
