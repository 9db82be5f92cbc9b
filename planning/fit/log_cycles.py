"""Turns a log's rows into cycles. A cycle runs from a truck's first sweep at one point to its first at the next."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Situation, angle_between
from stcvrp.planning.logs import LogRows
from stcvrp.schemas import Conditions, InputError
from stcvrp.schemas.array_types import Flags, Floats, Ints, Longs
from stcvrp.schemas.conditions import DAY, parse_shift
from stcvrp.schemas.options import option

#: Without shifts, a new day begins after this many seconds in which no truck has swept.
NIGHT = 6 * 3600.0
# Seconds after the end of a shift within which a sweep still counts as on time.
_LATE = 5.0
# The steps in seconds to which logs round their times.
_RESOLUTIONS = (60.0, 10.0, 5.0, 1.0, 0.1, 0.01)


class Visits(NamedTuple):
    """The trucks' stays at points, truck after truck, each in its order. A stay over a night counts as two."""

    truck: Longs
    task: Ints
    #: When the first sweep started, in seconds. It is NaN if the row has no time.
    start: Floats
    #: From 0, or -1 if the row has no time.
    day: Longs
    #: When its shift ended, or infinity without shifts.
    closing: Floats
    #: The seconds to which the times are rounded.
    resolution: float

    def only(self, kept: Flags) -> "Visits":
        return Visits._make([*(values[kept] for values in self[:-1]), self.resolution])


class Cycles(NamedTuple):
    """The cycles that show a move's time."""

    #: The index in `Visits` of the stay at which each ends. It begins at the one before.
    visit: Longs
    day: Longs
    #: When the truck was free to leave, and the seconds that it had swept before.
    free: Floats
    service: Floats
    #: The seconds before the move in which a stop may have fallen due: those of sweeping, and of any wait before that.
    standing: Floats
    #: The seconds from `free` to the end of the shift. A longer move would not be among the cycles.
    room: Floats
    #: The metres of the move, and all its turning in half turns.
    metres: Floats
    turns: Floats


def visits_of(log: LogRows, conditions: Conditions) -> Visits:
    rows = sorted(log.rows, key=lambda row: row.truck)
    times = np.array([np.nan if row.time is None else row.time for row in rows])
    if not (timed := ~np.isnan(times)).any():
        raise InputError(
            f"{log.path}: no finished row has a real time. If a column has them, give {option('time_column')}."
        )
    days, closing = np.full(len(rows), -1), np.full(len(rows), np.inf)
    days[timed], closing[timed] = _days(times[timed], conditions.shift if log.on_clock else None)
    keys = [(row.truck, row.task, day) for row, day in zip(rows, days.tolist(), strict=True)]
    first = [next(run) for _, run in groupby(range(len(rows)), keys.__getitem__)]
    trucks, tasks, _ = np.array(keys)[first].T
    since = times[timed] - times[timed].min()
    steps = (step for step in _RESOLUTIONS if np.abs(since - step * np.round(since / step)).max() < 2e-3)
    return Visits(
        trucks, tasks.astype(np.int32), times[first], days[first], closing[first], next(steps, _RESOLUTIONS[-1])
    )


def _days(times: Floats, shift: str | None) -> tuple[Longs, Floats]:
    """Each time's day, and when that day's shift ended. Work that is early or late counts for the nearest shift."""
    if not shift:
        ordered = np.sort(times)
        return np.searchsorted(ordered[1:][np.diff(ordered) >= NIGHT], times, side="right"), np.full(len(times), np.inf)
    begins, length = parse_shift(shift)
    dates, days = np.unique((times - begins + (DAY - length) / 2) // DAY, return_inverse=True)
    closing = dates * DAY + begins + length
    overtime = np.bincount(days, times > closing[days] + _LATE) > 0  # such a day ended when the crew chose
    return days, np.where(overtime, np.inf, closing + _LATE)[days]


def cycles_of(visits: Visits, situation: Situation) -> Cycles:
    """The cycles within one day whose turn is known. One into a later swath is left out, as it may have been held."""
    task, day = visits.task, visits.day
    follows = np.append(False, visits.truck[1:] == visits.truck[:-1])
    origin = np.where(follows, np.roll(task, 1), task)
    legs = situation.legs(origin, task)
    turns = (angle_between(np.roll(legs.arriving, 1), legs.leaving) + legs.bend) / np.pi
    usable = follows & np.roll(follows, 1) & (day >= 0) & (day == np.roll(day, 1))
    visit = np.flatnonzero(usable & (situation.swaths[task] <= situation.swaths[origin]))
    service = situation.service[origin[visit]]
    numbered = np.unique(day[visit], return_inverse=True)[1]
    free = visits.start[visit - 1] + service
    room = visits.closing[visit] + visits.resolution - free
    return Cycles(visit, numbered, free, service, service, room, legs.length[visit], turns[visit])
