"""Reads source points from a table's rows."""

import re

from stcvrp.readers.coordinates.angles import LETTERS, may_be_coordinate
from stcvrp.readers.coordinates.projection import warn_of_named_system
from stcvrp.readers.coordinates.units import DEGREES, Unit, unit_in, unit_in_titles
from stcvrp.readers.points.coordinate_columns import Columns, find_columns
from stcvrp.readers.points.coordinate_values import are_angles, read_angles, read_lengths, warn_of_hemispheres
from stcvrp.readers.points.name_columns import first_column, line_column, name_columns
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.selection import given_names, select
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row, is_comment
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import Cell, cell_text, is_number
from stcvrp.readers.tables.workbook import Sheet
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option
from stcvrp.schemas.text import some

#: A row whose first cell is one of these is a summary of the table, not a point.
SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "合计", "总计"}


def read_table(sheet: Sheet, path: PathLike, choice: Choice, delimiter: str | None, notify: Notify) -> Records:
    columns = find_columns(sheet.rows, path, choice, notify)
    if columns.x == columns.y:
        raise InputError(f"{path}: {option('x_column')} and {option('y_column')} are the same column")
    if titles := sheet.rows[: columns.first - bool(columns.header)]:
        notify(f"Skipped what stands above the table: {some([line for line, _ in titles])}.")
    body = sheet.rows[columns.first :]
    if body and _is_unit_row(body[0][1], columns):
        x, y = (cell_text(_cell(body[0][1], i)) for i in (columns.x, columns.y))
        columns = columns._replace(unit=unit_in(words_of(x.replace("°", " deg "))) or columns.unit, subtitles=(x, y))
        body = body[1:]
    header = list(map(cell_text, columns.header[1])) if columns.header else []
    header += [""] * (max(columns.x + 1, columns.y + 1, *(len(cells) for _, cells in body[:200])) - len(header))
    both = columns.x, columns.y
    _fill_lines_down(body, columns, line_column(header, both), notify)
    rows, remarks = _data_rows(body, columns, path, delimiter, notify)
    table = Attributes(path, header, rows)
    names = given_names(table, choice) or name_columns(table, both) or first_column(table, min(both))
    if columns.header:
        x, y, *titled = (quote(header[i]) for i in (*both, *names))
        notify(f"Took x from {x}, y from {y}, and {'names from ' + ' and '.join(titled) if names else 'no names'}.")
    table, labels, groups, line_names = select(table, names, both, choice, notify, sheet.hidden)
    texts = [(line, " ".join(filter(None, map(cell_text, cells)))) for line, cells in (titles + remarks)[:200]]
    if choice.crs is None:
        warn_of_named_system(texts, notify)
    if columns.unit is None and choice.units is None:
        columns = columns._replace(unit=_unit_column(table) or unit_in_titles(texts, notify))
    if table.rows and are_angles(table, columns, choice):
        points, columns = read_angles(table, columns, choice.decimal, delimiter, notify), columns._replace(unit=DEGREES)
        warn_of_hemispheres(texts, points, notify)
    else:
        points = read_lengths(table, columns, choice.decimal, delimiter)
    return Records(points, labels, table.lines(), groups, columns.unit, axes=columns.axes, line_names=line_names)


def _cell(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _is_unit_row(cells: list[Cell], columns: Columns) -> bool:
    """Whether the row under the header holds units or hemispheres, or only underlines the header with dashes."""
    x = cell_text(_cell(cells, columns.x))
    if re.search(r"\d", x):
        return not re.match(r"\W*\d", x) and not may_be_coordinate(x) and unit_in(words_of(x)) is not None
    is_underline = re.fullmatch(r"[-=_–\[\]()]+", x) and not any(re.search(r"\d", cell_text(cell)) for cell in cells)
    is_hemisphere = columns.unit == DEGREES and x.strip("()[] ").casefold() in LETTERS
    return bool(is_underline or is_hemisphere or "°" in x or unit_in(words_of(x)))


def _fill_lines_down(body: list[Row], columns: Columns, column: int | None, notify: Notify) -> None:
    """Fills each empty cell in the column of survey lines from the row above, in place.

    People often write a line's name only on its first row, and merged cells are saved to CSV in that way too.
    """
    if column is None or columns.header is None:
        return
    above: Cell = ""
    filled = []
    for line, cells in body:
        if _cell(cells, column) != "":
            above = cells[column] if len(cells) > 1 and cells != columns.header[1] else above
        elif above != "" and _cell(cells, columns.x) != "":
            cells += [""] * (column + 1 - len(cells))
            cells[column] = above
            filled.append(line)
    if filled:
        notify(f"Where {quote(columns.header[1][column])} is empty, took it from the row above: {some(filled)}.")


def _data_rows(
    body: list[Row], columns: Columns, path: PathLike, delimiter: str | None, notify: Notify
) -> tuple[list[Row], list[Row]]:
    """Returns the rows that are points, and the skipped rows that are remarks, which may state a unit or system."""
    header = columns.header[1] if columns.header else None
    kept, skipped = [], []
    for row in body:
        line, cells = row
        x, y, lead = _cell(cells, columns.x), _cell(cells, columns.y), cell_text(cells[0])
        if len(cells) == 1 and re.search(r"\d[;\t|, ]+-?\d+[.,]?\d*$", lead[-100:]) and not is_comment(lead):
            raise InputError(f"{path}, line {line}: {quote(lead)} is not split into cells like the other rows")
        is_remark = (len(cells) == 1 or (is_comment(lead) and not may_be_coordinate(y))) and not may_be_coordinate(x)
        if x == y == "" or cells == header or is_remark or lead.casefold().rstrip(":") in SUMMARIES:
            skipped.append(row)
        elif header and len(cells) > len(header) and delimiter in (",", " ") and is_number(cells[len(header)]):
            raise InputError(
                f"{path}, line {line}: {len(cells)} cells under a header of {len(header)}. If a name or a "
                f"number has {delimiter!r} in it, quote it, or save the file with semicolons or tabs."
            )
        else:
            kept.append(row)
    if not kept:
        raise InputError(f"{path}: the table has no rows with coordinates")
    if skipped:
        notify(f"Skipped rows that are not points: {some([line for line, _ in skipped])}.")
    return kept, [row for row in skipped if len(row[1]) == 1 or is_comment(row[1][0])]


def _unit_column(table: Attributes) -> Unit:
    """The unit in a column that is headed Unit or Units."""
    for column, title in enumerate(table.header):
        if title.casefold() in ("unit", "units"):
            units = {unit_in(words_of(cell)) for cell in set(table.cells(column))} - {None}
            several = f"column {quote(title)}: the rows have different units"
            return several if len(units) > 1 else next(iter(units), None)
    return None
