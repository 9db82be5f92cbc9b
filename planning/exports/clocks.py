"""Times as a crew is given them: exact for a benchmark's schedule, and to the minute for a plan."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from stcvrp.schemas import InputError
from stcvrp.schemas.options import option, spelled

#: A date and time, or a time of day, from which hours count on past 24.
Clock = datetime | timedelta


def parse_clock(text: str) -> Clock:
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text.strip()):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=int(match[3] or 0))
    try:
        return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    except ValueError:
        examples = spelled('"07:30"', "07:30") + ' or "2027-03-01 07:30"'
        raise InputError(f"{option('start')}: expected a time like {examples}, found {text!r}") from None


class SheetTimes(NamedTuple):
    #: The clock at time 0, if it was given.
    start: Clock | None
    #: Whether the times are a forecast.
    expected: bool

    def seconds(self, seconds: float) -> float:
        return 60 * round(seconds / 60) if self.expected else round(seconds, 3) + 0.0

    def clock(self, seconds: float) -> Clock:
        """Without a start, it is the time since 0."""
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
        """Such as "about 07:42", or "00:12:31.5 after the start"."""
        return "about " * self.expected + self.text(self.clock(seconds)) + " after the start" * (self.start is None)
