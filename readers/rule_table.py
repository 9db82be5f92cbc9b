"""Reads a separation rule from a table of distances and gaps, and says how it was understood."""

import re
from typing import NamedTuple

from stcvrp.readers.coordinates.units import agreed_unit, unit_title
from stcvrp.readers.rule_units import (
    TIME_UNITS,
    Quantity,
    Statement,
    in_header,
    in_title,
    is_named,
    may_hide_a_unit,
    quantity_of,
)
from stcvrp.readers.tables.ambiguity import AmbiguityError
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row, is_comment, text_rows
from stcvrp.readers.tables.encodings import survey_text
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import Cell, cell_text, is_number, parse_numbers
from stcvrp.readers.tables.workbook import is_workbook, read_sheet
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.limits import MAX_BREAKPOINTS
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.rule import Rule, check_breakpoints
from stcvrp.schemas.text import listing, some

_QUANTITIES: tuple[Quantity, Quantity] = "distance", "gap"
_MOST_TITLES = 200  # titles and remarks that are searched for a unit


class _RuleTable(NamedTuple):
    #: The rows of numbers, without their empty columns. A header of two rows is joined.
    table: Attributes
    #: The line number and text of every title, comment and footnote.
    titles: list[tuple[int, str]]


def read_rule_table(path: PathLike, notify: Notify) -> list[Point]:
    """Reads (metres, seconds) breakpoints from a text table or a workbook.

    The two columns of numbers are the distance in metres and then the gap in seconds, unless the header gives another
    order, or it or a title gives other units.
    """
    try:
        rows, delimiter = _rows(path, notify)
        table, titles = _divided(rows, path, delimiter)
        columns = _columns(table)
        cells = [(line, row[i] if i < len(row) else "") for line, row in table.rows for i in columns]
        values = parse_numbers(cells, path, None, delimiter)
    except AmbiguityError as error:  # a rule has no options for its sheet, encoding or decimal mark
        plain = "Save the rule alone as a UTF-8 CSV file, with commas between cells and no thousands marks"
        raise InputError(f"{error.fault} {plain}, {_or_type_it()}") from None
    metres, seconds = _units(table, columns, titles, notify)
    gaps = values[1::2] if seconds == 1 else [round(gap * seconds, 12) for gap in values[1::2]]
    breakpoints = [(distance * metres, gap) for distance, gap in zip(values[::2], gaps, strict=True)]
    try:
        check_breakpoints(breakpoints)
    except InputError as error:
        raise InputError(f"{path}, from line {table.rows[0][0]}: {error}") from None
    distance, gap = map(table.shown, columns)
    unused = [table.shown(i) for i in range(len(table.header)) if i not in columns]
    unused += [f"line {line}" for line, text in titles if not in_title(text, "")]
    notify(
        f"Read the rule with distances in {unit_title(metres)} from {distance}, and gaps in {TIME_UNITS[seconds]} from "
        f"{gap}. In metres:seconds it is {listing(str(Rule(breakpoints)).split(','), 8)}."
        + f" Not used: {listing(unused, 30)}."
        * bool(unused)
    )
    return breakpoints


def _or_type_it() -> str:
    return f"or give it in metres and seconds, as in {option('rule', '0:20,500:10,2000:0')}."


def _rows(path: PathLike, notify: Notify) -> tuple[list[Row], str | None]:
    """The file's rows, and their delimiter if it is text."""
    data = unpacked(read_bytes(path), path)
    refuse_binary(data, path, "Save the rule as CSV or .xlsx.")
    if not is_workbook(data):
        return text_rows(survey_text(data, path, None, lambda note: None), path, None)
    rows, hidden, _ = read_sheet(data, path, None, notify)
    if unseen := [line for line, _ in rows if line in hidden]:
        warn(notify, f"{path}: the rule includes what is hidden: {some(unseen, 'row')}. Delete what does not hold.")
    return rows, None


def _filled(cells: list[Cell]) -> list[int]:
    return [i for i, cell in enumerate(cells) if cell != ""]


def _is_value(cell: Cell) -> bool:
    """Whether a cell is a number, or one with a unit. The latter is refused, and must not pass for a header."""
    return is_number(cell) or bool(re.fullmatch(r"[\d.,]+ ?(k?m|ft|m?s|sec|min)", str(cell)))


def _divided(rows: list[Row], path: PathLike, delimiter: str | None) -> _RuleTable:
    """Divides the rows into the numbers, their header, and the titles around them."""
    plain = [row for row in rows if not is_comment(row[1][_filled(row[1])[0]])]
    numbered = [i for i, (_, cells) in enumerate(plain) if any(map(_is_value, cells))]
    if not numbered:
        raise InputError(f"{path}: found no rows of a distance and a gap")
    end = len(plain)
    while len(_filled(last := plain[end - 1][1])) == 1 and end > numbered[-1] + 1 and not re.search(r"\d", str(last)):
        end -= 1  # a footnote
    above, body = plain[: numbered[0]], plain[numbered[0] : end]
    if len(body) > MAX_BREAKPOINTS:
        raise InputError(f"{path}: {len(body):,} rows are over the limit of {MAX_BREAKPOINTS:,} breakpoints")
    places = sorted({i for _, cells in body for i in _filled(cells)})
    if all(len(_filled(cells)) == 2 for _, cells in body) and len(places) > 2:  # lined up by eye, with several tabs
        body, places = [(line, [cells[i] for i in _filled(cells)]) for line, cells in body], [0, 1]
    headings = _headings(above, len(places), delimiter)
    texts = [_over(cells, places) for _, cells in headings]
    header = [_joined([row[i] for row in texts if row[i]]) for i in range(len(places))]
    table = Attributes(path, header, [(line, [c[i] if i < len(c) else "" for i in places]) for line, c in body])
    taken = {line for line, _ in body + headings}
    titles = [
        (line, ", ".join(cell_text(cells[i]) for i in _filled(cells))) for line, cells in rows if line not in taken
    ]
    if delimiter == " ":
        titles = [(line, text.replace(",", "")) for line, text in titles]
    for (line, cells), own in zip(headings, texts, strict=True):
        titles += [(line, str(cell)) for cell in cells if cell != "" and cell not in own]
    return _RuleTable(table, titles[:_MOST_TITLES])


def _headings(above: list[Row], width: int, delimiter: str | None) -> list[Row]:
    """The header's rows: the last one above the numbers, and also the one before if the last has no column names.

    Where spaces divide the cells, words are a header only if there is one for each column.
    """
    fitting = [len(cells) == width if delimiter == " " else len(cells) > 1 for _, cells in above[-2:]]
    if not any(fitting[-1:]):
        return []
    named = [any(is_named(cell_text(cell)) for cell in cells) for _, cells in above[-2:]]
    return above[-2:] if fitting == [True, True] and named == [True, False] else above[-1:]


def _over(cells: list[Cell], places: list[int]) -> list[str]:
    """A header row's text over each column of the table: in order if it has one for each, or else by position."""
    own = _filled(cells) if len(_filled(cells)) == len(places) else places
    return [cell_text(cells[i]) if i < len(cells) else "" for i in own]


def _joined(texts: list[str]) -> str:
    """A column's header from its one or two rows, as "gap (min)" from "gap" and "min"."""
    return f"{texts[0]} ({texts[1].strip('()[]')})" if len(texts) == 2 else "".join(texts)


def _columns(table: Attributes) -> tuple[int, int]:
    """The columns of the distances and the gaps. The only other numbers that may be there count the rows."""
    numeric = [i for i in range(len(table.header)) if any(map(is_number, table.cells(i)))]
    quantities = [quantity_of(table.header[i]) for i in numeric]
    if len(numeric) == 3 and quantities[0] is None and set(quantities[1:]) == set(_QUANTITIES):
        counts = [[str(start + i) for i in range(len(table.rows))] for start in (0, 1)]
        numeric, quantities = (numeric[1:], quantities[1:]) if table.texts(numeric[0]) in counts else (numeric, [])
    if len(numeric) != 2:
        line, cells = next((row for row in table.rows if sum(map(is_number, row[1])) != 2), table.rows[0])
        found = quote([cell for cell in cells if cell != ""])
        raise InputError(f"{table.path}, line {line}: expected two numbers, a distance and a gap, found {found}")
    gap_first = quantities[0] != quantities[1] and (quantities[0] == "gap" or quantities[1] == "distance")
    return (numeric[1], numeric[0]) if gap_first else (numeric[0], numeric[1])


def _units(
    table: Attributes, columns: tuple[int, int], titles: list[tuple[int, str]], notify: Notify
) -> tuple[float, float]:
    """The metres in the distances' unit and the seconds in the gaps'. Every statement of either must agree."""
    stated: list[Statement] = []
    doubtful: list[tuple[Quantity | None, str]] = []
    for quantity, column in zip(_QUANTITIES, columns, strict=True):
        header = table.header[column]
        stated += in_header(header, quantity, f"the header {quote(header)}")
        if may_hide_a_unit(header, is_header=True):
            doubtful.append((quantity, f"the header {quote(header)}"))
    for column in (i for i in range(len(table.header)) if i not in columns):
        stated += _in_remarks(table, column)
    for line, title in titles:
        stated += (found := in_title(title, place := f"line {line}, {quote(title, 120)}"))
        if not found and may_hide_a_unit(title, is_header=False):
            doubtful.append((None, place))
    advice = f'Head the columns like "distance (m)" and "gap (s)", {_or_type_it()}'
    units = []
    for quantity, default in zip(_QUANTITIES, ("metres", "seconds"), strict=True):
        agreed = agreed_unit([unit for kind, unit in stated if kind == quantity], table.path, advice)
        doubts = [place for kind, place in doubtful if kind in (quantity, None)]
        if agreed is None and doubts:
            warn(notify, f"{table.path}: the {quantity}s are taken as {default}. Does {doubts[0]} name another unit?")
        units.append(float(agreed.unit or 1) if agreed else 1.0)
    return units[0], units[1]


def _in_remarks(table: Attributes, column: int) -> list[Statement]:
    """What a column of text says about units. In one that is headed Unit, every cell must name a known one."""
    of_units = bool({"unit", "units"} & set(words_of(table.header[column])))
    stated: list[Statement] = []
    for text in filter(None, dict.fromkeys(map(cell_text, table.cells(column)))):
        place = f"{quote(text)} in {table.shown(column)}"
        found = in_title(text, place)
        stated += found or (in_header(f"({text})", "distance", place) if of_units else [])
    return stated
