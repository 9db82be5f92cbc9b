"""Rounds and formats the times on run sheets: exact for a benchmark's schedule, and to the minute for a plan."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from stcvrp.schemas import InputError
from stcvrp.schemas.options import option, spelled

#: A clock time: either a date and time, or the time since the first day's midnight, whose hours count on past 24.
Clock = datetime | timedelta


def parse_clock(text: str) -> Clock:
    """Reads the `start` option: a time of day, or an ISO date and time, whose time zone is ignored."""
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text.strip()):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=int(match[3] or 0))
    try:
        return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    except ValueError:
        examples = spelled('"07:30"', "07:30") + ' or "2027-03-01 07:30"'
        raise InputError(f"{option('start')}: expected a time like {examples}, found {text!r}") from None


class SheetTimes(NamedTuple):
    """How seconds from the start of the work are shown to a crew."""

    #: The clock time at second 0, if the user gave one.
    start: Clock | None
    #: Whether the times come from a forecast, and so are rounded to the minute.
    expected: bool

    def seconds(self, seconds: float) -> float:
        """Seconds as a sheet shows them: rounded to a whole minute if they are expected, and otherwise to 1 ms."""
        return 60 * round(seconds / 60) if self.expected else round(seconds, 3) + 0.0

    def clock(self, seconds: float) -> Clock:
        """The clock time after so many seconds, or the time elapsed if there is no `start`.

        An expected time is rounded to a whole minute on the clock. Otherwise the seconds are rounded to 0.1 s.
        """
        start = self.start or timedelta(0)
        past = start.second + start.microsecond / 1e6 if isinstance(start, datetime) else start.seconds % 60
        try:
            return start + timedelta(
                seconds=self.seconds(seconds + past) - past if self.expected else round(seconds, 1)
            )
        except OverflowError:
            raise InputError(f"{option('start')}: the timetable runs past the end of the calendar") from None

    def text(self, moment: Clock) -> str:
        tenths = round(moment.microsecond if isinstance(moment, datetime) else moment.microseconds, -5) // 100_000
        if isinstance(moment, datetime):
            minute, second = f"{moment:%Y-%m-%d %H:%M}", moment.second
        else:
            minutes, second = divmod(int(moment.total_seconds()), 60)
            minute = f"{minutes // 60:02}:{minutes % 60:02}"
        return minute if self.expected else f"{minute}:{second:02}.{tenths}"

    def words(self, seconds: float) -> str:
        """A time for use in a sentence, such as "about 07:42" or "00:12:31.5 after the start"."""
        return "about " * self.expected + self.text(self.clock(seconds)) + " after the start" * (self.start is None)
