"""Reads the real time of each of a log's rows, from a column of times and one of dates."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import datetime
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from stcvrp.planning.logs.log_clocks import DAY, HOUR, Stamp, packed_clocks, read_stamp, zone_offset
from stcvrp.planning.logs.log_dates import date_in, midnight_of, read_days
from stcvrp.planning.logs.log_options import NONE, LogOptions
from stcvrp.planning.logs.log_table import Column, LogTable
from stcvrp.planning.logs.log_words import plain
from stcvrp.readers.tables.numbers import is_number, parse_numbers
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing

# A truck's time of day must go back by more than this many seconds from one row to the next to mean a new day.
_NIGHT = 4 * HOUR
# Times of day that leave a gap of over this many seconds are one shift, which begins after the gap.
_OFF_SHIFT = 0.6 * DAY
# From this many rows on, numbers that are all valid as hhmmss are not so by chance.
_CONVINCING = 10
# The numbers that a spreadsheet has for the years 2000 and 2100.
_SERIALS = (36_526, 73_051)


class TimeColumns(NamedTuple):
    #: The times, with or without their dates.
    clock: Column | None = None
    #: The dates or the days, if they are apart.
    date: Column | None = None

    @property
    def columns(self) -> list[Column]:
        return [column for column in (self.date, self.clock) if column]


class RowTimes(NamedTuple):
    #: A value for each row that was asked for: seconds from a common zero, or a plain number as the log has it.
    values: list[float]
    #: Whether the values are seconds on a clock, rather than plain numbers.
    on_clock: bool
    #: How the cells were read, such as "hhmmss" or "dates with the day first".
    remarks: list[str]
    #: The midnight from which the values count, if the log has whole dates.
    midnight: datetime | None = None


def read_times(
    table: LogTable, columns: TimeColumns, rows: list[int], trucks: list[int], options: LogOptions, notify: Notify
) -> RowTimes:
    """The times of these `rows`, whose trucks are `trucks`. With no column of times, each is its day's midnight."""
    stamps, unit = _stamps(table, columns, rows) if columns.clock else ([Stamp("", 0, "")] * len(rows), "")
    on_clock = unit != "plain numbers"
    seconds = _in_one_zone(table, stamps, rows)
    dates = _dates(columns.date, stamps, rows)
    _refuse_zeros(table, stamps if columns.clock else [], rows, trucks)
    days, order = [0] * len(rows), ""
    if any(dates):
        days, order = read_days(dates, options.date_order, lambda index, cause: table.fault(rows[index], cause))
    # A sheet that is named after a day may hold that day's night shift too.
    if on_clock and options.order_by != "times" and (not any(dates) or columns.date is table.sheet):
        seconds = _over_midnights(table, seconds, days, rows, trucks, options, notify)
    if on_clock and not any(dates) and not options.order_by:
        _refuse_mixing_sheets(table, rows, trucks, seconds)
        warn_of_sheet_order(table, rows, trucks, notify)
    day = DAY if on_clock else max(DAY, max(seconds) + 1)
    first = min(days)
    values = [(own - first) * day + time for own, time in zip(days, seconds, strict=True)]
    return RowTimes(values, on_clock, [remark for remark in (unit, order) if remark], midnight_of(first))


def _refuse_mixing_sheets(table: LogTable, rows: list[int], trucks: list[int], seconds: list[float]) -> None:
    """Refuses times without dates that would take a truck to and fro between sheets, as those of two days do."""
    ordered = sorted(zip(trucks, seconds, rows, strict=True))
    runs = Counter(run for run, _ in groupby((truck, table.places[row].sheet) for truck, _, row in ordered))
    for (truck, sheet), count in runs.items():
        if count > 1:
            raise InputError(
                f"{table.path}: truck {truck}'s times on the sheet {sheet!r} overlap those on another, and have no "
                f"dates. Give {option('order_by', 'rows')} if the sheets are days in order, or "
                f"{option('order_by', 'times')} if they are all of one day."
            )


def warn_of_sheet_order(table: LogTable, rows: list[int], trucks: list[int], notify: Notify) -> None:
    """For a log without dates, warns if a truck's rows are on several sheets, which may be days in any order."""
    sheets = defaultdict(list)
    for truck, sheet in dict.fromkeys(zip(trucks, (table.places[row].sheet for row in rows), strict=True)):
        sheets[truck].append(repr(sheet))
    if several := next((own for own in sheets.values() if len(own) > 1), None):
        found = f"one truck's rows are on the sheets {listing(several)}, and have no dates"
        warn(notify, f"{table.path}: {found}. If those are days in order, give {option('order_by', 'rows')}.")


def _stamps(table: LogTable, columns: TimeColumns, rows: list[int]) -> tuple[list[Stamp], str]:
    """Reads the column of times, and says in which form it is, unless that is plain from the cells."""
    assert columns.clock
    texts = [columns.clock.texts[row] for row in rows]
    if sum(is_number(text) and not is_packed_stamp(text) for text in texts) > len(texts) / 2:
        seconds, unit = _from_numbers(_numbers(table, texts, rows), texts, columns)
        return [Stamp("", time, "") for time in seconds], unit
    stamps = {text: read_stamp(text) or _midnight(text) for text in dict.fromkeys(texts)}
    for row, text in zip(rows, texts, strict=True):
        if not stamps[text]:
            raise _not_a_time(table, row, text)
    return [stamp for text in texts if (stamp := stamps[text])], ""


def is_packed_stamp(text: str) -> bool:
    """Whether the text is a date and a time as one run of digits, such as 20270301073015."""
    return bool(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d[0-2]\d[0-5]\d(\d\d[.,]?\d*)?", text))


def _midnight(text: str) -> Stamp | None:
    """A workbook gives the time 00:00 as a date alone."""
    return Stamp(text, 0, "") if date_in(text) == plain(text) else None


def _not_a_time(table: LogTable, row: int, text: str) -> InputError:
    advice = f"If this column has no times, give {option('time_column')} another, or {NONE}."
    return table.fault(row, f"expected a time like 07:30:15 or 2027-03-01 07:30, found {quote(text)}. {advice}")


def _numbers(table: LogTable, texts: list[str], rows: list[int]) -> list[float]:
    """Reads times that are numbers.

    Plain ones bypass `parse_numbers`, because seconds since 1970 exceed its limit. In an ambiguous number like 1,234,
    the comma is a decimal mark only if the file's delimiter is a semicolon.
    """
    for row, text in zip(rows, texts, strict=True):
        if not is_number(text):
            raise _not_a_time(table, row, text)
    if all(re.fullmatch(r"-?[0-9]{1,20}([.,][0-9]*)?", text) and not re.search(r",\d{3}$", text) for text in texts):
        return [float(text.replace(",", ".")) for text in texts]
    cells = [(table.places[row].line, text) for row, text in zip(rows, texts, strict=True)]
    with suppress(InputError):
        return parse_numbers(cells, table.path, None, table.delimiter)
    return parse_numbers(cells, table.path, "," if table.delimiter == ";" else ".", table.delimiter)


def _from_numbers(numbers: list[float], texts: list[str], columns: TimeColumns) -> tuple[list[float], str]:
    """Turns numbers into seconds after midnight if they are times of day, and says which form they have.

    Within a day, every form sorts alike. So a number is kept as it is, unless something shows it to be a time of day: a
    leading zero, the header, a column of dates, or many numbers of which none has 60 minutes or seconds.
    """
    assert columns.clock
    wholes = [re.sub(r"\D", "", re.split(r"[.,]", text)[0]) for text in texts]
    width, words = max(map(len, wholes)), set(columns.clock.words)
    padded = any(len(whole) > 1 and whole[0] == "0" for whole in wholes)
    many = len(set(numbers)) >= _CONVINCING and any(number % 10 for number in numbers)
    shown = padded or columns.date or many or (width == 6 and max(numbers) > DAY) or words & {"hhmm", "hhmmss"}
    digits = 6 if width > 4 or "hhmmss" in words else 4
    if words & {"s", "sec", "seconds", "min", "minutes"}:
        return numbers, "plain numbers"
    if shown and width > 2 and (seconds := packed_clocks(numbers, digits)):
        return seconds, "hhmmss"[:digits]
    if min(numbers) >= 0 and 0 < max(numbers) < 1:
        return [DAY * number for number in numbers], "fractions of a day"
    if _SERIALS[0] < min(numbers) <= max(numbers) < _SERIALS[1] and any(
        re.search(r"[.,]\d{4}", text) for text in texts
    ):
        return [round(DAY * (number - int(min(numbers))), 3) for number in numbers], "a spreadsheet's dates"
    return numbers, "plain numbers"


def _refuse_zeros(table: LogTable, stamps: list[Stamp], rows: list[int], trucks: list[int]) -> None:
    """Refuses a log in which many of a truck's times are 0:00, which is how a formula shows a time that is missing."""
    zeros = [index for index, stamp in enumerate(stamps) if not (stamp.seconds or stamp.date)]
    totals = Counter(trucks)
    for truck, count in Counter(trucks[index] for index in zeros).items():
        if count >= max(2, totals[truck] / 4):
            first = next(rows[index] for index in zeros if trucks[index] == truck)
            cause = f"truck {truck} has the time 0 in {count:,} rows. Empty those of points that are not finished"
            raise table.fault(first, f"{cause}, or give {option('time_column', NONE)} if all are.")


def _in_one_zone(table: LogTable, stamps: list[Stamp], rows: list[int]) -> list[float]:
    """Each stamp's seconds after midnight, in the zone of the first. A zone matters only if the rows have several."""
    offsets = {zone: zone_offset(zone) for zone in dict.fromkeys(stamp.zone for stamp in stamps)}
    if len(offsets) == 1:
        return [stamp.seconds for stamp in stamps]
    known = {zone: offset for zone, offset in offsets.items() if offset is not None}
    if len(known) < len(offsets) or ("" in known and any(known.values())):
        index, other = next((i, stamp) for i, stamp in enumerate(stamps) if stamp.zone != stamps[0].zone)
        zones = " and ".join(quote(stamp.zone.upper()) if stamp.zone else "none" for stamp in (stamps[0], other))
        raise table.fault(rows[index], f"cannot compare the time zones {zones}. Give each time an offset like +01:00.")
    return [stamp.seconds - known[stamp.zone] + known[stamps[0].zone] for stamp in stamps]


def _dates(column: Column | None, stamps: list[Stamp], rows: list[int]) -> list[str]:
    """Each row's date, from its time or else from the column. A date that is written once holds for the rows below."""
    dates = [stamp.date for stamp in stamps]
    if column:
        filled = _filled_down(column.texts)
        alone = {text: _date_alone(text, in_title=not column.number) for text in set(filled)}
        dates = [date or alone[filled[row]] for date, row in zip(dates, rows, strict=True)]
    return _filled_down(dates)


def _filled_down(texts: list[str]) -> list[str]:
    return list(accumulate(texts, lambda above, text: text or above, initial=""))[1:]


def _date_alone(text: str, in_title: bool) -> str:
    if in_title:
        return date_in(text) or text
    stamp = read_stamp(text) if ":" in text else None
    return stamp.date if stamp else text


def _over_midnights(
    table: LogTable,
    seconds: list[float],
    days: list[int],
    rows: list[int],
    trucks: list[int],
    options: LogOptions,
    notify: Notify,
) -> list[float]:
    """Adds whole days to the times of day that appear to lie past midnight, and says so."""
    by_day, later = defaultdict(list), list(seconds)
    for index, day in enumerate(days):
        by_day[day].append(index)
    sure = True
    for own in by_day.values():
        times, fleet = [seconds[index] for index in own], [trucks[index] for index in own]
        shift = _as_one_shift(times, fleet) if options.order_by != "rows" else None
        counted_on = shift or _day_after_day(times, fleet, options.order_by == "rows")
        sure &= bool(shift) or counted_on == times or options.order_by == "rows"
        for index, time in zip(own, counted_on, strict=True):
            later[index] = time
    if moved := [row for row, before, after in zip(rows, seconds, later, strict=True) if after != before]:
        text = f"The log's times have no dates, and were taken to run on past midnight in {table.some(moved)}."
        if sure:
            notify(text)
        else:
            warn(notify, f"{text} If they are all of one day, give {option('order_by', 'times')}.")
    return later


def _as_one_shift(seconds: list[float], trucks: list[int]) -> list[float] | None:
    """The times as those of one night shift, or None if they leave no long gap in the day.

    A gap that a truck's rows only cross forwards is no night, unless the shift on either side of it is very short.
    """
    gap, evening = max(((late - early, late) for early, late in pairwise(sorted(seconds))), default=(0, 0))
    if gap <= _OFF_SHIFT or max(seconds) >= DAY:
        return None
    crossings = {seconds[last] < evening for last, row in _steps(trucks) if abs(seconds[row] - seconds[last]) >= gap}
    if crossings == {True} and gap < DAY - _NIGHT:
        return None
    return [time + DAY * (time < evening) for time in seconds]


def _day_after_day(seconds: list[float], trucks: list[int], in_order: bool) -> list[float]:
    """The times with a new day at each long step back, if each truck's rows are otherwise in order.

    With `in_order` the rows are known to be so. A step back of up to an hour is then taken for a change of the clocks.
    """
    steps = _steps(trucks)
    back = [seconds[last] - seconds[row] for last, row in steps if seconds[row] < seconds[last]]
    if not back or max(seconds) >= DAY or not (in_order or (min(back) > _NIGHT and len(back) <= len(steps) / 2)):
        return seconds
    nights = [0] * len(seconds)
    for last, row in steps:
        nights[row] = nights[last] + (seconds[last] - seconds[row] > HOUR)
    return [time + DAY * night for time, night in zip(seconds, nights, strict=True)]


def _steps(trucks: list[int]) -> list[tuple[int, int]]:
    """The index of each row that follows another of its truck, after the index of that other."""
    rows = sorted(range(len(trucks)), key=trucks.__getitem__)
    return [(last, row) for last, row in pairwise(rows) if trucks[last] == trucks[row]]
