"""Finds a log's tables, in text or in a workbook's sheets, and their columns of trucks and points."""

import re
from typing import NamedTuple

from stcvrp.planning.logs.log_cells import Names, truck_number
from stcvrp.readers.points.table_points import SUMMARIES
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row, is_comment, text_rows
from stcvrp.readers.tables.encodings import UnknownEncodingError, survey_text
from stcvrp.readers.tables.headers import matches, words_of
from stcvrp.readers.tables.numbers import Cell, cell_text
from stcvrp.readers.tables.workbook import Sheet, is_workbook, read_sheets
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.text import listing, some

# Headers of the column of trucks and of the column of points, each in order of preference.
_TRUCKS = "truck vehicle vibrator vib vibe fleet group 车号 车辆 震源"
_POINTS = "point name label vp station stn sp shotpoint pt pnt peg stake shot task id 点名 点号 桩号 炮点"
# The names of those columns of a run sheet that the log reader looks for by their exact spelling.
_RUN_SHEET = re.compile("task|stop|done_before|(start|arrival)(_early|_late)?(_clock)?")
_DELIMITERS = "\t;|, "
# The number of rows, from the top, in which the header and the delimiter are looked for.
_SEARCHED_ROWS = 50


class LogTable(NamedTuple):
    table: Attributes
    #: The index of the column of trucks.
    truck: int
    #: The indices of the columns that may name the points, the likeliest first.
    points: list[int]
    #: The character between a text file's cells, or None for a workbook.
    delimiter: str | None = None


def log_tables(path: PathLike, names: Names, notify: Notify) -> list[LogTable]:
    """The log's tables: one for a text file, and one for each visible sheet of a workbook that holds a log."""
    data = unpacked(read_bytes(path), path)
    refuse_binary(data, path, "Save the log as .xlsx or CSV.")
    if is_workbook(data):
        sheets = {name: sheet for name, sheet in read_sheets(data, path)[0].items() if sheet.visible}
        found = [_of_sheet(sheet, f"{path}, sheet {name!r}", names, notify) for name, sheet in sheets.items()]
        first = next((sheet.rows[0][1] for sheet in sheets.values() if sheet.rows), [])
    else:
        try:
            text = survey_text(data, path, None, lambda note: None)
        except UnknownEncodingError:
            raise InputError(f"{path}: cannot tell the text's encoding. Save the log as UTF-8, or as .xlsx.") from None
        found, first = [_of_text(text, path, names)], [text.strip().partition("\n")[0]]
    if not any(found):
        raise InputError(
            f"{path}: a log needs a header with the columns point and truck, and may have time. "
            f"Its first row is: {listing(list(map(cell_text, first)), 12)}"
        )
    return [table for table in found if table]


def _of_sheet(sheet: Sheet, place: str, names: Names, notify: Notify) -> LogTable | None:
    found = _with_header(sheet.rows, place, "row") or _without_header(sheet.rows, place, "row", names)
    if found and (hidden := [line for line in found.table.lines() if line in sheet.hidden]):
        warn(notify, f"{place}: hidden rows count too: {some(hidden, 'row')}. Delete those that are not finished.")
    return found


def _of_text(text: str, path: PathLike, names: Names) -> LogTable | None:
    """The table in a text file, or None if no delimiter gives one.

    The delimiter is the first that splits the top rows into a log with a header, or failing that, into one without.
    """
    top = "\n".join(text.lstrip().split("\n", _SEARCHED_ROWS)[:_SEARCHED_ROWS])
    splits = {}
    for delimiter in _DELIMITERS:
        try:
            splits[delimiter] = text_rows(top, path, delimiter)[0]
        except InputError:  # reading it for real will say what is wrong
            splits[delimiter] = [(1, list(line.split(delimiter))) for line in top.split("\n")]
    headed = [delimiter for delimiter, rows in splits.items() if _with_header(rows, path, "line")]
    bare = [delimiter for delimiter, rows in splits.items() if _without_header(rows, path, "line", names)]
    if not (fitting := headed + bare):
        return None
    rows, delimiter = text_rows(text, path, fitting[0])
    found = _with_header(rows, path, "line") or _without_header(rows, path, "line", names)
    return found._replace(delimiter=delimiter) if found else None


def columns_named(header: list[Cell], names: str) -> list[int]:
    """The columns whose headers match any of the space-separated `names`.

    Headers that are exactly a name come before those that only contain one. Within each kind, the order is that of
    `names`.
    """
    found = [column for name in names.split() for column in matches(header, name)]
    whole = matches(header, names)
    return sorted(dict.fromkeys(found), key=lambda column: column not in whole)


def _with_header(rows: list[Row], path: PathLike, noun: str) -> LogTable | None:
    """The table below a row that names a column of trucks and one of points, or None if there is no such row.

    A title above the header may mention points and trucks too, so the header is the last such row before a truck's
    number appears. Repeats of the header, comments and rows of totals are left out. `noun` is what messages call a row.
    """
    found = None
    for index, (_, cells) in enumerate(rows[:_SEARCHED_ROWS]):
        trucks = columns_named(cells, _TRUCKS)
        points = [column for column in columns_named(cells, _POINTS) if column not in trucks[:1]]
        if found and found[1] < len(cells) and truck_number(cells[found[1]]) is not None:
            break
        if trucks and points:
            found = index, trucks[0], points
    if found is None:
        return None
    index, truck, points = found
    header = rows[index][1]
    body = [row for row in rows[index + 1 :] if row[1][: len(header)] != header[: len(row[1])]]
    body = [(line, cells) for line, cells in body if not _is_remark(cells, truck)]
    return LogTable(Attributes(path, list(map(_column_name, header)), body, noun), truck, points)


def _column_name(cell: Cell) -> str:
    """A header cell's text, except that a run sheet's own columns are given their standard spelling.

    Thus "Done Before" becomes "done_before", and is not mistaken for a column of ticks.
    """
    spelt = "_".join(words_of(cell))
    return spelt if _RUN_SHEET.fullmatch(spelt) else cell_text(cell)


def _is_remark(cells: list[Cell], truck: int) -> bool:
    """Whether a row is a total or a comment rather than a point. `truck` is the index of the column of trucks."""
    lead, named = cell_text(cells[0]), truck < len(cells) and truck_number(cells[truck]) is not None
    return lead.casefold().rstrip(":") in SUMMARIES or (is_comment(lead) and not named)


def _without_header(rows: list[Row], path: PathLike, noun: str, names: Names) -> LogTable | None:
    """A table of two columns with no header, if exactly one column mostly holds known points. Otherwise None."""
    if not rows or any(len(cells) != 2 for _, cells in rows):
        return None
    table = Attributes(path, ["", ""], rows, noun)
    known = [sum(bool(names.tasks(text)) for text in table.texts(column)) > len(rows) / 2 for column in (0, 1)]
    if sum(known) != 1:
        return None
    return LogTable(table, known.index(False), [known.index(True)])
