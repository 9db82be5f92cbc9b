"""Reads source points from a table's rows, and accounts for each row and each column."""

import re

from stcvrp.readers.coordinates.angles import LETTERS, is_coordinate, may_be_coordinate
from stcvrp.readers.coordinates.named_systems import system_in
from stcvrp.readers.coordinates.units import DEGREES, StatedUnit
from stcvrp.readers.points.coordinate_columns import Columns, find_columns, is_geographic
from stcvrp.readers.points.coordinate_values import (
    angle_columns,
    are_angles,
    read_angles,
    read_lengths,
    warn_of_hemispheres,
)
from stcvrp.readers.points.name_columns import likely_names, line_column, name_columns
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.selection import account_for_columns, given_names, select
from stcvrp.readers.points.table_units import stated_units, unit_columns, unit_in_header
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row, is_comment
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import Cell, cell_text, is_number
from stcvrp.readers.tables.workbook import Sheet
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing, some

#: A row whose first cell is one of these is a summary of the table, not a point.
SUMMARIES = {"total", "totals", "grand total", "sum", "mean", "average", "合计", "总计"}

_SYSTEM_WORDS = {"crs", "epsg", "srid", "datum", "utm", "projection", "system"}
_RECEIVERS = re.compile(r"receiver|geophone|检波点", re.IGNORECASE)
_MOST_REMARKS = 200  # titles and remarks that are searched for a unit or a system


def read_table(sheet: Sheet, path: PathLike, choice: Choice, delimiter: str | None, notify: Notify) -> Records:
    columns = find_columns(sheet.rows, path, choice, notify)
    if columns.x == columns.y:
        raise InputError(f"{path}: {option('x_column')} and {option('y_column')} are the same column")
    titles, body = sheet.rows[: columns.first - bool(columns.header)], sheet.rows[columns.first :]
    if body and _is_unit_row(body[0][1], columns):
        x, y = (cell_text(_cell(body[0][1], i)) for i in (columns.x, columns.y))
        columns, body = columns._replace(subtitles=(x, y)), body[1:]
    whole, skipped = _table(body, columns, path, delimiter, notify)
    _account_for_rows(titles, skipped, whole, columns, notify)
    both = columns.x, columns.y
    names = given_names(whole, choice)
    if not names and choice.label is None:
        names = name_columns(whole, both) or _guessed_names(whole, min(both), notify)
    choice = choice._replace(delimiter=delimiter)
    table, labels, groups, line_names, amounts = select(whole, names, both, choice, notify, sheet.hidden)
    remarks = [row for row in skipped if len(row[1]) == 1 or is_comment(row[1][0])]
    texts = [(line, _text(cells)) for line, cells in (titles + remarks)[:_MOST_REMARKS]]
    units = stated_units(table, columns, texts, notify) if choice.units is None else []
    roles = {"x": [columns.x], "y": [columns.y], "names": names}
    if table.rows and are_angles(table, columns, units, choice):
        roles["x"], roles["y"] = angle_columns(table, columns)
        points = read_angles(table, columns, choice.decimal, delimiter, notify)
        units = [stated for stated in units if stated.unit == DEGREES] or [StatedUnit(DEGREES, "the cells")]
        warn_of_hemispheres(texts, points, notify)
    else:
        roles["the unit"] = unit_columns(table) if units else []
        points = read_lengths(table, columns, choice.decimal, delimiter)
    account_for_columns(whole, roles, choice, notify)
    texts += _systems_in_columns(table, columns)
    return Records(
        points,
        labels,
        table.lines(),
        groups,
        units,
        axes=columns.axes,
        line_names=line_names,
        amounts=amounts,
        texts=texts,
    )


def _cell(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _text(cells: list[Cell]) -> str:
    return " ".join(filter(None, map(cell_text, cells)))


def _is_unit_row(cells: list[Cell], columns: Columns) -> bool:
    """Whether the row under the header holds units or hemispheres, or only underlines the header with dashes."""
    x = cell_text(_cell(cells, columns.x))
    if re.search(r"\d", x):
        return not re.match(r"\W*\d", x) and not may_be_coordinate(x) and bool(unit_in_header(x))
    is_underline = re.fullmatch(r"[-=_–\[\]()]+", x) and not any(re.search(r"\d", cell_text(cell)) for cell in cells)
    of_angles = columns.header is not None and is_geographic(_cell(columns.header[1], columns.x))
    is_hemisphere = of_angles and x.strip("()[] ").casefold() in LETTERS
    return bool(is_underline or is_hemisphere or unit_in_header(x) or words_of(x) == ["d", "m", "s"])


def _table(
    body: list[Row], columns: Columns, path: PathLike, delimiter: str | None, notify: Notify
) -> tuple[Attributes, list[Row]]:
    """Divides the rows under the header into the table of points and the rows that are skipped."""
    header = columns.header[1] if columns.header else []
    _fill_lines_down(body, columns, notify)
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
    if header and delimiter and columns.axes != "chosen" and all(_overhangs(cells, header) for _, cells in kept):
        advice = f"If the header lacks the first column's name, give {option('x_column')} and {option('y_column')}"
        warn(notify, f"Every row has a number beyond the header's last column. {advice} by number.")
    width = max(len(header), columns.x + 1, columns.y + 1, *(len(cells) for _, cells in kept))
    return Attributes(path, [cell_text(_cell(header, i)) for i in range(width)], kept), skipped


def _overhangs(cells: list[Cell], header: list[Cell]) -> bool:
    return len(cells) == len(header) + 1 and is_number(cells[-1])


def _fill_lines_down(body: list[Row], columns: Columns, notify: Notify) -> None:
    """Fills each empty cell in the column of survey lines from the row above, in place.

    People often write a line's name only on its first row, and merged cells are saved to CSV in that way too.
    """
    header = columns.header[1] if columns.header else []
    if (column := line_column(list(map(cell_text, header)), (columns.x, columns.y))) is None:
        return
    above: Cell = ""
    filled = []
    for line, cells in body:
        if _cell(cells, column) != "":
            above = cells[column] if len(cells) > 1 and cells != header else above
        elif above != "" and "" not in (_cell(cells, columns.x), _cell(cells, columns.y)):
            cells += [""] * (column + 1 - len(cells))
            cells[column] = above
            filled.append(line)
    if filled:
        notify(f"Where {quote(header[column])} is empty, took it from the row above: {some(filled)}.")


def _account_for_rows(titles: list[Row], skipped: list[Row], table: Attributes, c: Columns, notify: Notify) -> None:
    """Names the rows that are not points. A warning names any that may have been misjudged, either way."""
    if others := titles + skipped:
        notify(f"Skipped titles and other rows that are not points: {_shown(others)}.")
    misplaced = [row for row in titles if all(is_coordinate(_cell(row[1], i)) for i in (c.x, c.y))]
    unplaced = [row for row in skipped if _cell(row[1], c.x) == "" and _looks_like_a_record(row[1])]
    marked = [row for row in table.rows if is_comment(row[1][0])]
    sections = [row for row in skipped if row[0] < table.rows[-1][0] and _RECEIVERS.search(_text(row[1]))]
    doubts = (
        ("These rows stand above the header, so they did not become tasks", misplaced),
        ("These rows have no coordinates, so they did not become tasks", unplaced),
        ("These rows start like comments, but have coordinates and were read", marked * (marked != table.rows)),
        ("Receivers may follow these rows, and were read as source points", sections),
    )
    for doubt, rows in doubts:
        if rows:
            warn(notify, f"{doubt}: {_shown(rows)}.")


def _looks_like_a_record(cells: list[Cell]) -> bool:
    """Whether a row has a cell like a point's name or number, such as 101 or T12, and is no comment or total."""
    lead = cell_text(cells[0])
    is_remark = is_comment(lead) or lead.casefold().rstrip(":") in SUMMARIES
    return not is_remark and any(re.fullmatch(r"[\w.-]{0,20}\d[a-zA-Z]?", cell_text(cell)) for cell in cells)


def _shown(rows: list[Row]) -> str:
    first = listing([f"line {line} {quote(_text(cells), 40)}" for line, cells in rows[:6]])
    return first if len(rows) <= 5 else f"{first} ({len(rows):,} rows)"


def _guessed_names(table: Attributes, before: int, notify: Notify) -> list[int]:
    if names := likely_names(table, before):
        advice = f"Otherwise give {spelled('the label_column argument', '--label-column')}."
        notify(f"No header is known as that of names, so they are assumed to be in column {names[0] + 1}. {advice}")
    return names


def _systems_in_columns(table: Attributes, columns: Columns) -> list[tuple[int, str]]:
    """The headers and cells that may name the coordinates' system, by line. Refuses rows in different systems."""
    if not (columns.header and table.rows):
        return []
    texts = [(columns.header[0], table.header[columns.x])]
    for column, title in enumerate(table.header):
        if _SYSTEM_WORDS.intersection(words_of(title)) and column not in (columns.x, columns.y):
            values = [value for value in dict.fromkeys(map(cell_text, table.cells(column))) if value][:50]
            if not _is_of_systems(title, values):
                continue
            if len({re.sub(r"[\W_]", "", str(system_in(f"{title} {value}"))).upper() for value in values}) > 1:
                raise InputError(
                    f"{table.path}: by the column {quote(title)}, the rows are in several coordinate systems: "
                    f"{listing(values)}. Choose one, as with {option('where', f'{table.title(column)}={values[0]}')}."
                )
            texts.append((table.rows[0][0], f"{title} {values[0]}"))
    return texts


def _is_of_systems(title: str, values: list[str]) -> bool:
    return bool(values) and all(system_in(f"{title} {value}") for value in values)
