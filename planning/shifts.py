"""Turns working time into days and clock times. The planner's seconds are working time: its clock stops at night."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from stcvrp.schemas import Conditions, InputError
from stcvrp.schemas.conditions import DAY, Clock, parse_clock, parse_shift
from stcvrp.schemas.options import option


class Shifts(NamedTuple):
    """Days are numbered from 1, and a day is one shift, even if that runs past midnight."""

    #: The clock at time 0, or None if it is not known.
    start: Clock | None
    #: The seconds that a shift lasts, which are infinite without shifts.
    length: float = math.inf
    #: The seconds of the first shift that have passed at time 0.
    passed: float = 0.0

    @classmethod
    def of(cls, conditions: Conditions) -> "Shifts":
        """With shifts, work begins at the conditions' start if that is within one, and otherwise with the next."""
        start = parse_clock(conditions.start) if conditions.start else None
        if not conditions.shift:
            return cls(start)
        begins, length = parse_shift(conditions.shift)
        if start is None:
            return cls(timedelta(seconds=begins), length)
        passed = (_time_of_day(start) - begins) % DAY
        if passed < length:
            return cls(start, length, passed)
        return cls(later(start, DAY - passed) if isinstance(start, datetime) else timedelta(seconds=begins), length)

    @property
    def by_day(self) -> bool:
        return self.length < math.inf

    def day(self, seconds: float) -> int:
        """The day on which so much working time has passed. The very end of a shift still belongs to it."""
        return max(math.ceil((self.passed + seconds) / self.length - 1e-12), 1)

    def end_of(self, day: int) -> float:
        """The working time at which a day ends."""
        return day * self.length - self.passed

    def elapsed(self, seconds: float) -> float:
        """The seconds on the clock, with the nights, in which so much working time passes."""
        return seconds + (self.day(seconds) - 1) * (DAY - self.length) if self.by_day else seconds

    def clock(self, seconds: float) -> Clock:
        """The clock after so much working time, or the time elapsed if there is no start."""
        return later(self.start or timedelta(0), self.elapsed(seconds))

    def date(self, day: int) -> str | None:
        """The date on which a day's shift begins, as in 2027-03-01, if the start has a date."""
        if not isinstance(self.start, datetime):
            return None
        return later(self.start, (day - 1) * DAY - self.passed).isoformat()[:10]  # type: ignore[union-attr]

    def words(self, seconds: float) -> str:
        """The clock to the minute, such as "2027-03-02 14:05", or with shifts and no date "day 2, 14:05"."""
        moment = later(self.clock(seconds), 30)
        if isinstance(moment, datetime):
            return f"{moment:%Y-%m-%d %H:%M}"
        hours, minutes = divmod(int(moment.total_seconds()) // 60, 60)
        return f"day {self.day(seconds)}, {hours % 24:02}:{minutes:02}" if self.by_day else f"{hours:02}:{minutes:02}"


def _time_of_day(clock: Clock) -> float:
    since = clock - clock.replace(hour=0, minute=0, second=0, microsecond=0) if isinstance(clock, datetime) else clock
    return since.total_seconds()


def later(clock: Clock, seconds: float) -> Clock:
    """Raises InputError past the year 9999."""
    try:
        return clock + timedelta(seconds=seconds)
    except OverflowError:
        raise InputError(f"{option('start')}: the work runs past the end of the calendar") from None
