"""Tells from a column's header and cells what kind of thing it holds."""

import re
from enum import Enum, auto
from itertools import islice

from stcvrp.planning.logs import log_words as known
from stcvrp.planning.logs.log_cells import Names, truck_number
from stcvrp.planning.logs.log_clocks import read_stamp
from stcvrp.planning.logs.log_dates import date_in, is_date
from stcvrp.planning.logs.log_table import Column
from stcvrp.planning.logs.log_ticks import is_mark, is_tick_header
from stcvrp.planning.logs.log_times import is_packed_stamp
from stcvrp.planning.logs.log_words import is_only, preference
from stcvrp.readers.tables.numbers import is_number

# The number of a column's filled cells, from the top, that its kind is judged by.
_SAMPLE = 50
# The headers of a run sheet (see exports/run_sheets.py), with their words joined by "_".
_ONLY_ON_RUN_SHEETS = re.compile(r"done_before|(start|arrival)(_early|_late)?_clock|start_(early|late)")
_USUAL_ON_RUN_SHEETS = {"vehicle", "stop", "task", "arrival", "wait", "start"}
_POSITIONS = re.compile(r"[xy]|longitude|latitude|survey_(x|y|longitude|latitude).*")
_HEADING = {"survey", "rule", "crs", "conditions", "times", "changes", "credit", "offset"}


class Kind(Enum):
    POINT = auto()
    LINE = auto()
    TRUCK = auto()
    TICK = auto()
    #: A real time, with or without its date.
    TIME = auto()
    #: A date, or a count of days.
    DATE = auto()
    YEAR = auto()
    MONTH = auto()
    HOUR = auto()
    MINUTE = auto()
    SECOND = auto()
    #: A run sheet's count of each truck's points.
    STOP = auto()
    PLANNED = auto()
    #: Known to say nothing about whether a point is finished, such as a comment or a position.
    REMARK = auto()
    UNKNOWN = auto()


def spelling(column: Column) -> str:
    """The header as a run sheet spells it, so that "Done Before" is "done_before"."""
    return "_".join(column.words)


def is_run_sheet(columns: list[Column]) -> bool:
    """Whether these are the columns of one of our run sheets, of which a crew may have deleted some."""
    titles = {spelling(column) for column in columns if not has_clocks(column)}
    return len(titles & _USUAL_ON_RUN_SHEETS) > 2 or any(_ONLY_ON_RUN_SHEETS.fullmatch(spelling(c)) for c in columns)


def kinds_of(columns: list[Column], names: Names, run_sheet: bool) -> dict[Column, Kind]:
    """Each column's kind. On a sheet with no header, the cells alone tell the points and the trucks."""
    headed = {sheet for column in columns if column.title for sheet in column.sheets}
    has_hours = any(_part(column) is Kind.HOUR for column in columns)
    kinds = {}
    for column in columns:
        own = _on_run_sheet(column) if run_sheet and not column.is_repeat else None
        part = _part(column)
        kinds[column] = own or (part if has_hours or part in (Kind.YEAR, Kind.MONTH) else None) or _kind(column)
        if kinds[column] is Kind.UNKNOWN and headed.isdisjoint(column.sheets):
            kinds[column] = _without_header(column, names)
    return kinds


def sample(column: Column) -> list[str]:
    return list(islice(filter(None, column.texts), _SAMPLE))


def _mostly(flags: list[bool]) -> bool:
    return sum(flags) > len(flags) / 2


def _on_run_sheet(column: Column) -> Kind | None:
    """The kind of a run sheet's own column, or None for one that the crew has added or filled with clock times."""
    title = spelling(column)
    if _ONLY_ON_RUN_SHEETS.fullmatch(title):
        return Kind.PLANNED
    if has_clocks(column) and title not in ("rule", "conditions"):
        return None
    if title in ("arrival", "wait", "start", "planned_day"):
        return Kind.PLANNED
    if title in _HEADING or _POSITIONS.fullmatch(title):
        return Kind.REMARK
    return Kind.STOP if title == "stop" else None


def _without_header(column: Column, names: Names) -> Kind:
    if holds_names(column, names):
        return Kind.POINT
    return Kind.TRUCK if _holds_trucks(column) else Kind.UNKNOWN


def _part(column: Column) -> Kind | None:
    """The kind of a column that holds one part of a date or a time."""
    name = next((name for name, words in known.PARTS.items() if is_only(column.words, words)), None)
    is_part = name == "month" or all(map(is_number, sample(column)))
    return Kind[name.upper()] if name and is_part and any(column.texts) else None


def _kind(column: Column) -> Kind:
    words, cells = column.words, sample(column)
    has_marks = _mostly(list(map(is_mark, cells)))
    if when := _time_kind(column, has_marks):
        return when
    if is_tick_header(words) and (all(map(is_mark, cells)) or not _may_count_points(words, cells)):
        return Kind.TICK
    if (fit := preference(words, known.TRUCKS)) and (not fit[0] or _holds_trucks(column)):
        return Kind.TRUCK
    if known.LINES.intersection(words) and len(words) <= 4 and not {"point", "station", "vp"}.intersection(words):
        return Kind.LINE
    if known.REMARKS.intersection(words) or known.DURATIONS.intersection(words):
        return Kind.REMARK
    return Kind.POINT if preference(words, known.POINTS) else Kind.UNKNOWN


def _may_count_points(words: tuple[str, ...], cells: list[str]) -> bool:
    """Whether a header such as "shot" stands over names or numbers of points, rather than over ticks."""
    return bool(preference(words, known.POINTS)) and _mostly([bool(re.search(r"\d", cell)) for cell in cells])


def _time_kind(column: Column, has_marks: bool) -> Kind | None:
    """TIME, DATE or PLANNED for a column that says when, and otherwise None.

    Clock times and dates are known by their look. Other cells, such as numbers, need a header that says only "time" or
    "date", since a header like "move time" may mean a duration.
    """
    words, cells = column.words, sample(column)
    if known.DURATIONS.intersection(words) or known.REMARKS.intersection(words) or _is_point_header(words, cells):
        return None
    said = tuple(word for word in words if word not in known.PLANNED)
    if has_clocks(column):
        kind = Kind.DATE if known.DATES.intersection(words) and _is_midnights(cells) else Kind.TIME
    elif is_only(said, known.DATES | known.ACTUAL) and known.DATES.intersection(words):
        kind = Kind.DATE if _mostly(list(map(is_date, cells))) else Kind.REMARK
    elif is_only(said, known.TIMES | known.DATES) and not (has_marks and not all(map(is_number, cells))):
        kind = Kind.TIME
    elif _mostly([bool(date_in(cell)) and not is_number(cell) and is_date(cell) for cell in cells]):
        kind = Kind.DATE
    else:
        return None
    return Kind.PLANNED if len(said) < len(words) else kind


def _is_point_header(words: tuple[str, ...], cells: list[str]) -> bool:
    """Whether the header is one of points, whose names may look like dates. Times under "shot" are still times."""
    has_shot_times = "shot" in words and any(":" in cell for cell in cells)
    return is_only(words, set(known.POINTS) | known.LINES) and not has_shot_times


def has_clocks(column: Column) -> bool:
    cells = [cell for cell in sample(column) if not is_mark(cell)]
    return _mostly([is_packed_stamp(cell) or _is_clock(cell) for cell in cells])


def _is_clock(cell: str) -> bool:
    return bool(re.search(r"\d[:hT时]\d", cell) and read_stamp(cell))


def _is_midnights(cells: list[str]) -> bool:
    return all(stamp.date and not stamp.seconds for stamp in map(read_stamp, cells) if stamp)


def _holds_trucks(column: Column) -> bool:
    return _mostly([truck_number(cell) is not None for cell in sample(column)])


def holds_names(column: Column, names: Names) -> bool:
    """Whether at least half of the sampled cells name points of the survey."""
    cells = sample(column)
    return bool(cells) and sum(bool(names.tasks(cell)) for cell in cells) >= len(cells) / 2
