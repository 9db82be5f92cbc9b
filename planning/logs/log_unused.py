"""Checks what a log is not read by, its other columns and its sheets' names, for what puts the reading in doubt."""

from collections import Counter
from itertools import compress

from stcvrp.planning.logs.log_columns import LogColumns
from stcvrp.planning.logs.log_kinds import Kind, spelling
from stcvrp.planning.logs.log_options import NONE, LogOptions
from stcvrp.planning.logs.log_states import has_time
from stcvrp.planning.logs.log_table import Column
from stcvrp.planning.logs.log_ticks import State, is_mark, is_tick_header, meaning_of_a_tick, state_of
from stcvrp.planning.logs.log_words import ACTUAL, PLANNED, header_words
from stcvrp.readers.tables.numbers import is_number
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted, listing

# The most frequent texts of a column that it is judged by.
_COMMONEST = 100
# A column may be a status if it has up to this many different texts.
_FEW = 4


def unused_columns(columns: LogColumns) -> list[Column]:
    used = {source for column in columns.roles.columns for source in column.sources}
    return [column for column in columns.table.columns if column not in used]


def check_unused(columns: LogColumns, options: LogOptions, notify: Notify) -> None:
    """Refuses the log if an unused column may say which rows are finished, or warns if other columns say so already.

    Ticks say so, and so do real times that some rows lack. Times in every row may be planned ones, so they outweigh a
    partly filled column, but not one that looks like ticks.
    """
    if (options.tick_column or "").strip().casefold() == NONE:
        return
    clock = columns.roles.time.clock
    ticked = bool(options.tick_column) or any(not own.is_negative and any(own.column.texts) for own in columns.ticks)
    settled = ticked or bool(clock and not all(map(has_time, clock.texts)))
    for column in unused_columns(columns):
        kind, cells = _kind(column, columns), Counter(column.texts)
        like_ticks = kind is not Kind.PLANNED and _is_like_ticks(cells)
        divides = like_ticks or _divides_rows(column, cells, kind, columns.run_sheet)
        if not (divides or (kind is Kind.UNKNOWN and not (settled or clock) and _has_few_words(cells))):
            continue
        found = f"{columns.table.path}: {column} {_content(cells)}"
        advice = (
            f"Give {option('tick_column', column.name)} if it marks the finished points, "
            f"{option('tick_column', column.name + '=')} if it marks the others, or {option('tick_column', NONE)}."
        )
        outweighed = (clock or kind is Kind.REMARK) if not like_ticks else (clock and kind is Kind.REMARK)
        if divides and not (settled or outweighed):
            raise InputError(f"{found}. {advice}")
        if any(cells):
            warn(notify, f"{found}, and is not used. {advice}")


def check_sheets(columns: LogColumns, options: LogOptions) -> None:
    """Refuses a workbook in which some sheets say which rows are finished and others have no column for that.

    Such a sheet of a run sheet is one that nobody has filled in. In a crew's own log it may as well be finished work.
    """
    roles, table = columns.roles, columns.table
    ticks = [own.column for own in roles.ticks if not own.is_negative]
    telling = [*ticks, *filter(None, [roles.time.clock])]
    silent = [name for name in dict.fromkeys(table.sheet.texts) if not any(name in own.sheets for own in telling)]
    if telling and silent and not (columns.run_sheet or options.tick_column or options.time_column):
        name = "tick_column" if ticks else "time_column"
        everything = option(name, NONE) + (f" and {option('tick_column', NONE)}" if not ticks else "")
        raise InputError(
            f"{table.path}: the sheet {silent[0]!r} has no column {telling[0]}. If its rows are not finished, give "
            f"{option(name, telling[0].name)}. If every row of every sheet is, give {everything}."
        )


def check_sheet_names(columns: LogColumns, options: LogOptions) -> None:
    """Refuses a workbook with no ticks in which a sheet's name, such as "To do" or "Plan", says it is not finished."""
    names = list(dict.fromkeys(columns.table.sheet.texts))
    clock = columns.roles.time.clock
    timed = set(compress(columns.table.sheet.texts, clock.texts)) if clock else set(names)
    doubtful = [name for name in names if name in timed and _says_unfinished(name)]
    if doubtful and len(doubtful) < len(names) and not (columns.ticks or options.tick_column):
        finished = ",".join(name for name in names if name not in doubtful)
        raise InputError(
            f"{columns.table.path}: the sheet {doubtful[0]!r} may hold points that are not finished. If so, give "
            f"{option('tick_column', f'sheet={finished}')}, and otherwise {option('tick_column', NONE)}."
        )


def check_earlier_work(columns: LogColumns, notify: Notify) -> None:
    """Warns if a replan's run sheet is the whole log, since it lacks the points finished before the replan."""
    before, trucks = columns.spelt("done_before"), columns.roles.truck
    if not (before and trucks):
        return
    rows = Counter(
        (truck, int(text)) for truck, text in zip(trucks.texts, before.texts, strict=True) if _is_count(text)
    )
    earlier = Counter[str]()
    for (truck, count), number in sorted(rows.items()):
        if earlier[truck] < count:
            found = f"by {before}, truck {truck} had finished {counted(count, 'point')} before this run sheet"
            warn(notify, f"{columns.table.path}: {found}, and they are planned again unless the log has them.")
            return
        earlier[truck] += number


def _is_count(text: str) -> bool:
    return text.isdecimal() and len(text) < 9


def _says_unfinished(title: str) -> bool:
    words = header_words(title)
    return not PLANNED.isdisjoint(words) or (is_tick_header(words) and meaning_of_a_tick(words) is not State.FINISHED)


def _kind(column: Column, columns: LogColumns) -> Kind:
    """The column's kind, where the parts of a point's name count as remarks."""
    is_name = columns.kinds[column] is Kind.LINE or (columns.run_sheet and spelling(column) in ("task", "station"))
    return Kind.REMARK if is_name else columns.kinds[column]


def _is_like_ticks(cells: Counter[str]) -> bool:
    """Whether most filled cells are marks such as "x" or "no", and they do not say the same about every row."""
    marks = {text: count for text, count in cells.most_common(_COMMONEST) if is_mark(text) and not is_number(text)}
    telling = any(state_of(text) is not State.UNFINISHED or len(text) > 1 for text in marks)
    states = {state_of(text) for text, _ in cells.most_common(_COMMONEST)}
    return telling and len(states) > 1 and sum(marks.values()) > (cells.total() - cells[""]) / 2


def _divides_rows(column: Column, cells: Counter[str], kind: Kind, run_sheet: bool) -> bool:
    """Whether reading the column as ticks would leave some rows unfinished, with something to suggest that reading."""
    texts = [text for text, _ in cells.most_common(_COMMONEST)]
    if kind in (Kind.PLANNED, Kind.STOP):
        return False
    if any(len(text) > 3 and state_of(text) in (State.UNFINISHED, State.SKIPPED) for text in texts):
        return kind is not Kind.UNKNOWN or len(texts) > 1 or run_sheet
    if kind is Kind.REMARK:
        return False
    if len(texts) == 1:
        awaited = run_sheet or not ACTUAL.isdisjoint(column.words)
        return awaited and state_of(texts[0]) in (State.BLANK, State.UNFINISHED)
    has_mark = any(len(text) > 1 and is_mark(text) for text in texts)
    return "" in cells or set(texts) == {"0", "1"} or (_has_few_words(cells) and (run_sheet or has_mark))


def _has_few_words(cells: Counter[str]) -> bool:
    """Whether the column may be a status in a language that is not known."""
    return 1 < len(cells) <= _FEW and not any(letter.isdigit() for text in cells for letter in text)


def _content(cells: Counter[str]) -> str:
    if not any(cells):
        return "is empty"
    examples = listing([quote(text, 24) for text, _ in cells.most_common(5) if text], 3)
    filled = f" in {cells.total() - cells['']:,} of {cells.total():,} rows" if cells[""] else ""
    return f"has {examples}{filled}"
