"""Finds a log's column of times, and reads it as seconds."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from itertools import pairwise

from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import matches, named, words_of
from stcvrp.readers.tables.numbers import Cell, is_number, parse_numbers
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify

# Words in the header of a column of times, in order of preference.
_TIMES = "time timestamp datetime clock when actual fired done finished finish end started seconds utc 时间"
# A column with no clock times counts as times only if its header consists of these words.
_PLAINLY_TIMES = {"time", "timestamp", "actual", "start", "end", "finish", "s", "sec", "seconds", "min", "时间"}
# A run sheet's columns of planned times, which are used only if the crew has added no column of real times.
_PLANNED = ("start", "start_clock", "arrival", "arrival_clock")
_DAY = 86_400  # seconds
# A truck's time of day must go back by more than this many seconds from one row to the next to mean a new day.
_NIGHT = 4 * 3600
# The groups are the date, hours, minutes, seconds, and the A or P of AM or PM. Only hours and minutes are required.
_CLOCK = re.compile(
    r"(?:(.*?)[ T,]+)??([0-9]{1,4}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([AP])\.?M\.?)? ?(?:Z|UTC)?", re.IGNORECASE
)
_DATES = "%Y-%m-%d %Y%m%d %d-%m-%Y %m-%d-%Y %d-%m-%y %m-%d-%y %d-%b-%Y %d-%b-%y %b-%d-%Y %d-%B-%Y %B-%d-%Y"


def time_column(table: Attributes, taken: list[int]) -> int | None:
    """The index of the column that says when each point was done, or None. The `taken` columns have other uses.

    A column that the crew has added is preferred to a run sheet's planned times. A header like "move time" may mean a
    duration, so such a column counts only if it holds clock times.
    """
    header: list[Cell] = [
        "" if column in taken or re.match(r"(start|arrival)(_clock|_early|_late|$)", title) else title
        for column, title in enumerate(table.header)
    ]
    for column in (column for name in [*_TIMES.split(), "start", "date"] for column in matches(header, name)):
        texts = list(filter(None, table.texts(column)))
        if any(":" in text for text in texts) or (texts and set(words_of(header[column])) <= _PLAINLY_TIMES):
            return column
    own = (named(table.header, title) for title in _PLANNED)
    return next((column for column in own if column is not None and any(table.texts(column))), None)


def read_times(table: Attributes, column: int, trucks: list[int], delimiter: str | None, notify: Notify) -> list[float]:
    """Each row's time, in a form that sorts: a plain number as it is, and a clock time as seconds from a common zero.

    A separate column of dates or days is taken into account. `trucks` holds each row's truck.
    """
    texts, days = table.texts(column), [day for day in matches(table.header, "date day 日期") if day != column]
    if sum(map(is_number, texts)) > len(texts) / 2:
        return _numbers(table, column, delimiter)
    with suppress(ValueError):
        moments = list(map(datetime.fromisoformat, texts))
        return [moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() for moment in moments]
    dates, seconds = [], []
    for index, text in enumerate(texts):
        if not (match := _CLOCK.fullmatch(text + " 0:00" * bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text)))):
            raise table.fault(index, f"expected a time like 07:30:15 or 2027-03-01 07:30, found {quote(text)}")
        date, hours, minutes, rest, half = match.groups()
        hour = int(hours) % 12 + 12 * (half in "Pp") if half else int(hours)
        seconds.append(3600 * hour + 60 * int(minutes) + float((rest or "0").replace(",", ".")))
        dates.append(date or "")
    if days and not any(dates):
        dates = [text.partition(" 00:00")[0] for text in table.texts(days[0])]
    return _on_dates(table, dates, seconds) if any(dates) else _over_midnight(seconds, trucks, notify)


def _numbers(table: Attributes, column: int, delimiter: str | None) -> list[float]:
    """Reads a column of times that are numbers.

    Plain numbers bypass `parse_numbers`, because seconds since 1970 exceed its limit. In an ambiguous number like
    1,234, the comma is a decimal mark only if the file's delimiter is a semicolon.
    """
    texts = table.texts(column)
    with suppress(ValueError):
        if all(re.fullmatch(r"[-+\d.eE]+", text) for text in texts):
            return list(map(float, texts))
    cells = list(zip(table.lines(), table.cells(column), strict=True))
    with suppress(InputError):
        return parse_numbers(cells, table.path, None, delimiter)
    return parse_numbers(cells, table.path, "," if delimiter == ";" else ".", delimiter)


def _on_dates(table: Attributes, dates: list[str], seconds: list[float]) -> list[float]:
    """Adds each row's date to its time of day, and returns seconds. One date format must fit every row.

    Dates like 03/04/2027 are refused only if their order depends on which number is the month. Of the formats that fit,
    the one that gives the shortest span of days is used.
    """
    distinct = list(dict.fromkeys(dates))
    readings = [[_day(date, form) for date in distinct] for form in (None, *_DATES.split())]
    whole = [[day for day in days if day is not None] for days in readings if None not in days]
    if not whole:
        fault = distinct[min(readings, key=lambda days: days.count(None)).index(None)]
        raise table.fault(dates.index(fault), f"expected a date like 2027-03-01 in every row, found {quote(fault)}")
    if len({tuple(sorted(range(len(days)), key=days.__getitem__)) for days in whole}) > 1:
        raise table.fault(0, f"cannot tell the day from the month in {quote(dates[0])}. Write dates like 2027-03-01.")
    day_of = dict(zip(distinct, min(whole, key=lambda days: max(days) - min(days)), strict=True))
    return [day_of[date] * _DAY + time for date, time in zip(dates, seconds, strict=True)]


def _day(date: str, form: str | None) -> int | None:
    """The number of the day that `date` means in the strptime format `form`, or None if it does not fit.

    If `form` is None, the date must be a count of days: a plain number, nothing for day 0, or text like "2 days", which
    is how a workbook's hours past 24 are read.
    """
    if form is None:
        return int(match[1] or 0) if (match := re.fullmatch(r"(?:([0-9]{1,5})(?: days?)?)?", date)) else None
    with suppress(ValueError):
        return datetime.strptime(re.sub(r"[-./, 年月]+", "-", date.rstrip("日.")), form).toordinal()
    return None


def _over_midnight(seconds: list[float], trucks: list[int], notify: Notify) -> list[float]:
    """Adds whole days to times of day that have no dates, if they appear to run past midnight.

    There are two such cases. In a night shift, the times leave a gap of over 60% of a day, and those before the gap
    belong to the next morning. In a log of several days, each truck's rows are in order except for a few long steps
    back, each of which begins a new day.
    """
    rows = sorted(range(len(seconds)), key=trucks.__getitem__)
    steps = [(last, row) for last, row in pairwise(rows) if trucks[last] == trucks[row]]
    back = [seconds[last] - seconds[row] for last, row in steps if seconds[row] < seconds[last]]
    gap, evening = max(((late - early, late) for early, late in pairwise(sorted(seconds))), default=(0, 0))
    if max(seconds) >= _DAY:
        return seconds
    if gap > 0.6 * _DAY:
        later = [time + _DAY * (time < evening) for time in seconds]
    elif back and min(back) > _NIGHT and len(back) < len(steps) / 2:
        later = list(seconds)
        for last, row in steps:
            later[row] = later[last] + (seconds[row] - seconds[last]) % _DAY
    else:
        return seconds
    notify("The log's times have no dates, and were taken to run on past midnight.")
    return later
