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

_TIMES = "time timestamp datetime clock when actual fired done finished finish end started seconds utc 时间"
_PLAINLY_TIMES = {"time", "timestamp", "actual", "start", "end", "finish", "s", "sec", "seconds", "min", "时间"}
_PLANNED = (
    "start",
    "start_clock",
    "arrival",
    "arrival_clock",
)  # a run sheet's own, which count only if it has no other
_DAY = 86_400
_NIGHT = 4 * 3600  # seconds that the clock must fall back by, to be the next day's
_CLOCK = re.compile(
    r"(?:(.*?)[ T,]+)??([0-9]{1,4}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([AP])\.?M\.?)? ?(?:Z|UTC)?", re.IGNORECASE
)
_DATES = "%Y-%m-%d %Y%m%d %d-%m-%Y %m-%d-%Y %d-%m-%y %m-%d-%y %d-%b-%Y %d-%b-%y %b-%d-%Y %d-%B-%Y %B-%d-%Y"


def time_column(table: Attributes, taken: list[int]) -> int | None:
    """One that a crew has added comes before a run sheet's own. A name like "move time" must have clock times."""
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
    """Each row's seconds. A column of dates or days counts too."""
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
    """A number like 1,234 has decimals in a file with semicolons. Seconds since 1970 are over the usual limit."""
    texts = table.texts(column)
    with suppress(ValueError):
        if all(re.fullmatch(r"[-+\d.eE]+", text) for text in texts):
            return list(map(float, texts))
    cells = list(zip(table.lines(), table.cells(column), strict=True))
    with suppress(InputError):
        return parse_numbers(cells, table.path, None, delimiter)
    return parse_numbers(cells, table.path, "," if delimiter == ";" else ".", delimiter)


def _on_dates(table: Attributes, dates: list[str], seconds: list[float]) -> list[float]:
    """Dates like 03/04/2027 are refused only if the order depends on which is the month."""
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
    """With no form, it is a day's number, or the "2 days" that a workbook's hours past 24 are read as."""
    if form is None:
        return int(match[1] or 0) if (match := re.fullmatch(r"(?:([0-9]{1,5})(?: days?)?)?", date)) else None
    with suppress(ValueError):
        return datetime.strptime(re.sub(r"[-./, 年月]+", "-", date.rstrip("日.")), form).toordinal()
    return None


def _over_midnight(seconds: list[float], trucks: list[int], notify: Notify) -> list[float]:
    """Times of day. They go on to another day if rows are in order but for the nights, or if it is a night shift."""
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
