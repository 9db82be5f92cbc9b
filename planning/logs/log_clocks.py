"""Splits a log's cell into its date, its time of day and its time zone.

Dates go to dateutil, in log_dates.py. Times of day are read here, because a log's hours may count on past 24.
"""

import re
from contextlib import suppress
from typing import NamedTuple

from stcvrp.planning.logs.log_words import plain

HOUR = 3600  # seconds
DAY = 24 * HOUR

# Other ways to write a time, each with its replacement in the form date hh:mm:ss.
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"^((?:19|20)\d\d[01]\d[0-3]\d)[t_ -]?(\d\d)(\d\d)(\d\d)[.,]?(\d*)", r"\1 \2:\3:\4.\g<5>0"),
        (r"^((?:19|20)\d\d[01]\d[0-3]\d)[t_ -]?(\d\d)(\d\d)(?![\d:])", r"\1 \2:\3"),
        (r"^(\d{3}):(\d\d:\d\d:\d\d)", r"\1 \2"),  # the day of the year first
        (r"^([^:]*[ t]|)(\d\d?)\.(\d\d)(?:\.(\d\d))?( ?[a-z.]*)$", r"\1\2:\3:\4\5"),
        (r"(?<![\d:])(\d\d?) ?[h时] ?(\d\d)(?: ?(?:min|m|分))?(?: ?(\d\d) ?[s秒])?", r"\1:\2:\3"),
        (r"^(\d\d?) ?([ap]\.?m)", r"\1:00 \2"),
    ]
]
_CLOCK = re.compile(
    r"(?P<before>[^:]*?)(?:(?<=\d)t|[ ,_]*)(?<![\d:])(?P<hours>[0-9]{1,4}):(?P<minutes>[0-5]?[0-9])"
    r"(?::(?P<seconds>(?:[0-5]?[0-9]|60)(?:[.,][0-9]+)?)?)?(?![\d:]|[.,]\d)"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)?[ ,]*(?P<after>.*)"
)
_ZONE = re.compile(r"\(?[a-z/_ ]*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?\)?(?: \([a-z ]+\))?")
_CHINESE_HALF = re.compile(r"([上下])午 ?([\d:]+)")
# How a workbook gives a time that has run past 24 hours.
_EXTRA_DAYS = re.compile(r"(\d{1,4}) days?|1900-01-(\d\d)|1899-12-3\d")
# Hours ahead of UTC of the zones whose names change when the clocks do.
_ZONES = {
    **dict.fromkeys(["", "z", "utc", "gmt", "wet"], 0),
    "bst": 1,
    "west": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "ast": -4,
    "adt": -3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "akst": -9,
    "akdt": -8,
    "acst": 9.5,
    "acdt": 10.5,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}


class Stamp(NamedTuple):
    #: The date as it is written, or "".
    date: str
    #: Seconds after midnight.
    seconds: float
    #: The time zone as it is written, or "".
    zone: str


def read_stamp(text: str) -> Stamp | None:
    """The parts of a cell such as "3/14/2027 7:30 AM PDT", or None if it has no time of day."""
    text = text.lower() if text.isascii() and text[:1].isdigit() and "  " not in text else plain(text)
    text = _CHINESE_HALF.sub(lambda half: f" {half[2]} {'am' if half[1] == '上' else 'pm'}", text)
    if len(text) > 100 or not (match := _CLOCK.fullmatch(text) or _CLOCK.fullmatch(_respelt(text))):
        return None
    hours, half = int(match["hours"]), match["half"]
    hours = hours % 12 + 12 * (half == "p") if half and hours <= 12 else hours
    date, zone = _date_and_zone(match["before"], match["after"])
    if extra := _EXTRA_DAYS.fullmatch(date):
        date, hours = "", hours + 24 * int(extra[1] or extra[2] or 0)
    seconds = float((match["seconds"] or "0").replace(",", "."))
    return Stamp(date, HOUR * hours + 60 * int(match["minutes"]) + seconds, zone)


def _respelt(text: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)
    return text


def _date_and_zone(before: str, after: str) -> tuple[str, str]:
    """Sorts the text on either side of a time of day. The date, or its year alone, may come last."""
    if _ZONE.fullmatch(after):
        return before, after
    zone, _, year = after.rpartition(" ")
    if before and _ZONE.fullmatch(zone):
        return f"{before} {year}", zone
    return f"{before} {after}".strip(), ""


def zone_offset(zone: str) -> float | None:
    """The seconds by which a `Stamp`'s zone is ahead of UTC, or None if its name is not known."""
    with suppress(KeyError):
        if (match := _ZONE.fullmatch(zone)) and match["sign"]:
            seconds = HOUR * int(match["hours"]) + 60 * int(match["minutes"] or 0)
            return -seconds if match["sign"] == "-" else seconds
        return HOUR * _ZONES[zone.strip("()")]
    return None


def packed_clocks(numbers: list[float], digits: int) -> list[float] | None:
    """Seconds after midnight, if all the numbers are times like 235810 (for 6 `digits`) or 2358 (for 4). Else None."""
    seconds = []
    for number in numbers:
        hours, rest = divmod(number * 10 ** (6 - digits), 10_000)
        minutes, rest = divmod(rest, 100)
        if not (0 <= hours < 24 and minutes < 60 and rest < 60):
            return None
        seconds.append(HOUR * hours + 60 * minutes + rest)
    return seconds
