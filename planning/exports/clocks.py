"""Rounds and formats the times on run sheets: exact for a benchmark's schedule, and to the minute for a plan."""

from datetime import datetime, timedelta
from typing import NamedTuple

from stcvrp.planning.shifts import Shifts, later
from stcvrp.schemas.conditions import Clock


class SheetTimes(NamedTuple):
    """How seconds from the start of the work are shown to a crew."""

    shifts: Shifts
    #: Whether the times come from a forecast, and so are rounded to the minute.
    expected: bool

    @property
    def start(self) -> Clock | None:
        """The clock time at second 0, if it is known."""
        return self.shifts.start

    def seconds(self, seconds: float) -> float:
        """Seconds as a sheet shows them: rounded to a whole minute if they are expected, and otherwise to 1 ms."""
        return 60 * round(seconds / 60) if self.expected else round(seconds, 3) + 0.0

    def clock(self, seconds: float) -> Clock | str:
        """The clock time after so many seconds, or the time elapsed if there is no `start`.

        An expected time is rounded to a whole minute on the clock. Otherwise the seconds are rounded to 0.1 s. With
        shifts but no date, it is text such as "day 2, 07:15".
        """
        start, elapsed = self.start or timedelta(0), self.shifts.elapsed(seconds)
        if self.shifts.by_day and not isinstance(start, datetime):
            return self.shifts.words(seconds)
        past = start.second + start.microsecond / 1e6 if isinstance(start, datetime) else start.seconds % 60
        return later(start, self.seconds(elapsed + past) - past if self.expected else round(elapsed, 1))

    def text(self, moment: Clock | str) -> str:
        if isinstance(moment, str):
            return moment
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
