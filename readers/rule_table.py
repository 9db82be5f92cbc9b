"""Reads a separation rule from a table of distances and gaps."""

import re

from stcvrp.readers.coordinates.units import unit_in
from stcvrp.readers.tables.delimited import is_comment, text_rows
from stcvrp.readers.tables.encodings import survey_text
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import cell_text, is_number, parse_numbers
from stcvrp.readers.tables.workbook import is_workbook, read_sheet
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, read_bytes
from stcvrp.schemas.limits import MAX_BREAKPOINTS
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.rule import check_breakpoints
from stcvrp.schemas.text import some

_TIME_WORDS = {"gap", "time", "slip", "delay", "s", "sec", "seconds", "ms", "时间"}
_STATES_UNIT = re.compile(r"\bdistances?(?: are)? in ((?:\w+ ?){1,3})", re.IGNORECASE)


def read_rule_table(path: PathLike, notify: Notify) -> list[Point]:
    """Reads (metres, seconds) breakpoints from a text table or a workbook.

    The two columns are the distance in metres and then the gap in seconds, unless the header gives another order or
    other units. A title such as "Distances in km" can also give the distances' unit.
    """
    data, delimiter = read_bytes(path), None
    refuse_binary(data, path, "Save the rule as CSV or .xlsx.")
    if is_workbook(data):
        rows, hidden, _ = read_sheet(data, path, None, lambda note: None)
        if unseen := [line for line, _ in rows if line in hidden]:
            warn(notify, f"{path}: the rule includes what is hidden: {some(unseen, 'row')}. Delete what does not hold.")
    else:
        text = survey_text(data, path, None, lambda note: None)
        rows, delimiter = text_rows(text, path, None)
    stated = _STATES_UNIT.search("\n".join(cell_text(cells[0]) for _, cells in rows[:200]))
    rows = [(line, [c for c in cells if c != ""]) for line, cells in rows if not is_comment(cells[0])]
    first = next((i for i, (_, cells) in enumerate(rows) if any(map(is_number, cells))), None)
    if first is None:
        raise InputError(f"{path}: found no rows of a distance and a gap")
    if len(rows) - first > MAX_BREAKPOINTS:
        raise InputError(f"{path}: {len(rows) - first:,} rows are over the limit of {MAX_BREAKPOINTS:,} breakpoints")
    for line, cells in rows[first:]:
        if len(cells) < 2 or any(map(is_number, cells[2:])):  # a remark may follow the two
            raise InputError(f"{path}, line {line}: expected a distance and a gap, found {quote(cells)}")
    rows = [(line, cells[:2]) for line, cells in rows]
    values = parse_numbers([(line, cell) for line, cells in rows[first:] for cell in cells], path, None, delimiter)
    columns = [values[::2], values[1::2]]
    names = [words_of(cell) for cell in rows[first - 1][1]] if first and len(rows[first - 1][1]) == 2 else [[], []]
    if _TIME_WORDS & set(names[0]) and not _TIME_WORDS & set(names[1]):
        columns, names = columns[::-1], names[::-1]
    unit = unit_in(names[0]) or unit_in(words_of(stated[1] if stated else ""))
    metres = unit if isinstance(unit, float) else 1.0
    per_second = 1000 if "ms" in names[1] else 1
    breakpoints = [(d * metres, gap / per_second) for d, gap in zip(*columns, strict=True)]
    try:
        check_breakpoints(breakpoints)
    except InputError as error:
        raise InputError(f"{path}, from line {rows[first][0]}: {error}") from None
    return breakpoints
