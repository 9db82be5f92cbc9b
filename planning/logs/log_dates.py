"""Reads a log's dates as numbers of days, with one order of day, month and year for the whole log."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from itertools import pairwise

from dateutil import parser

from stcvrp.planning.logs.log_options import DATE_ORDERS
from stcvrp.planning.logs.log_words import plain
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(?<![\w.])(?:\d{{4}}([-./_])\d\d?\1\d\d?|\d\d?([-./_])\d\d?\2(?:\d{{4}}|\d\d)|20\d\d[01]\d[0-3]\d|day ?\d+"
    rf"|\d\d?(?:st|nd|rd|th)?[-. ]*{_MONTH}(?:[-., ]*(?:\d{{4}}|\d\d))?|{_MONTH}[-. ]*\d\d?(?:,? \d{{4}})?"
    r"|(?:\d{4}年)?\d\d?月\d\d?日?)(?!\d)"
)
_COUNT = re.compile(r"(?:day|d|jd)? ?([0-9]{1,5})(?:[.,]0*)?")
# The day from which a spreadsheet counts, and the lowest count that is taken for a spreadsheet's date.
_SPREADSHEET_ZERO, _LOWEST_SERIAL = date(1899, 12, 30).toordinal(), 20_000
# A date without a year is put in this one, which has a 29 February.
_NO_YEAR = datetime(4, 1, 1)
# A reading whose dates span this many days is dropped if another spans fewer.
_LONGEST_JOB = 360
# Days of the year that leave a gap of over this many days belong to two years.
_OFF_SEASON = 240


def date_in(text: str) -> str:
    """The part of a text that can only be a date, as in the sheet's name "Truck 3, 1 March", or else ""."""
    match = _DATE.search(plain(text[:100]))
    return match[0] if match else ""


def is_date(text: str) -> bool:
    """Whether the text is a date in some order, or a count of days."""
    return any(_day(text, order) is not None for order in DATE_ORDERS)


def read_days(dates: list[str], order: str | None, fault: Callable[[int, str], InputError]) -> tuple[list[int], str]:
    """The number of each date's day, and a remark on how the dates were read, if there was a choice.

    Dates like 03/04/2027 are refused if their sequence depends on which number is the month, unless `order` says. If it
    does not, the reading with the shortest span is used. `fault` makes the error for the date at an index.
    """
    distinct = list(dict.fromkeys(dates))
    tried = {form: [_day(text, form) for text in distinct] for form in ([order] if order else DATE_ORDERS)}
    readings = {form: _unwrapped(days) for form, own in tried.items() if (days := _whole(own))}
    if not readings:
        best = min(tried.values(), key=lambda days: days.count(None))
        text = distinct[best.index(None)] if None in best else distinct[-1]
        how = f"that fits {option('date_order', order)}" if order else "like 2027-03-01, in one form for all rows"
        raise fault(dates.index(text), f"expected a date {how}, found {quote(text) if text else 'none'}")
    spans = {form: max(days) - min(days) for form, days in readings.items()}
    likely = [form for form in readings if spans[form] < _LONGEST_JOB] or list(readings)
    if len({tuple(sorted(range(len(distinct)), key=readings[form].__getitem__)) for form in likely}) > 1:
        choices = " or ".join(option("date_order", form) for form in likely)
        raise fault(0, f"cannot tell the day from the month in {quote(dates[0])}. Give {choices}.")
    form = min(likely, key=spans.__getitem__)
    day_of = dict(zip(distinct, readings[form], strict=True))
    has_choice = any(days != tried[form] for days in tried.values())
    return [day_of[text] for text in dates], f"dates with the {DATE_ORDERS[form]}" * has_choice


def midnight_of(day: int) -> datetime | None:
    """The beginning of a day that `read_days` has numbered, or None if it was only counted or had no year."""
    return (
        datetime.fromordinal(day) if datetime(1970, 1, 1).toordinal() < day < datetime(2200, 1, 1).toordinal() else None
    )


def _whole(days: list[int | None]) -> list[int] | None:
    """The days, if every date was read, and if all of them or none have a year."""
    read = [day for day in days if day is not None]
    return read if len(read) == len(days) and len({day < _LOWEST_SERIAL for day in read}) == 1 else None


def _day(text: str, order: str) -> int | None:
    """The number of a date's day, or None if it is no date in this `order`. A count such as "day 3" is kept."""
    text = plain(text[:100])
    if match := _COUNT.fullmatch(text):
        return int(match[1]) + _SPREADSHEET_ZERO * (int(match[1]) >= _LOWEST_SERIAL)
    text = re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"[-./_, 年月日]+", "-", text).strip("-"))
    with suppress(ValueError, OverflowError):
        if re.fullmatch(r"(19|20)\d\d(-?\d{3}|[01]\d[0-3]\d)", text):
            return parser.isoparse(text).toordinal()
        return _parsed(text, "ymd" if re.match(r"\d{4}-", text) else order).toordinal()
    return None


def _parsed(text: str, order: str) -> datetime:
    """Raises ValueError unless the text has a day and a month. dateutil takes `order` as a hint, so it is checked."""
    found = parser.parse(text, default=_NO_YEAR, ignoretz=True, dayfirst=order == "dmy", yearfirst=order == "ymd")
    numbers = re.findall(r"\d+", text)
    if re.search(_MONTH, text):
        fits = any(int(number[:2]) == found.day for number in numbers)
    else:
        parts = dict(zip(order if len(numbers) == 3 else order.replace("y", ""), map(int, numbers), strict=True))
        fits = (parts["d"], parts["m"]) == (found.day, found.month)
    if not fits:
        raise ValueError(text)
    return found


def _unwrapped(days: list[int]) -> list[int]:
    """Counts on past the end of a year or a month, if days without one lie on both sides of it.

    Small numbers may also count a job's days, so they are days of a month only if the log begins with the late ones.
    `days` are distinct, and are in the order in which the log first has them.
    """
    zero = _NO_YEAR.toordinal() - 1 if min(days) >= _NO_YEAR.toordinal() else 0
    last = max(days) - zero
    gap, late = max(((b - a, b) for a, b in pairwise(sorted(days))), default=(0, 0))
    ends_year = last <= 366 and gap > _OFF_SEASON
    ends_month = not zero and 28 <= last <= 31 and gap > last / 2 and days[0] >= late
    period = max(last, 365) if ends_year else last if ends_month else 0
    return [day + period * (day < late) for day in days]
