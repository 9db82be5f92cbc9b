"""Explains a timetable's waits: for each task that starts late, which other vehicle's start held it up."""

from typing import NamedTuple

from stcvrp.verifier import Report
from stcvrp.verifier.recent import RecentStarts
from stcvrp.verifier.tolerance import ROUNDING

#: A gap explains a wait if it ends at most this many seconds before the wait does, as start times may be rounded up.
_SLACK = 0.01


class Hold(NamedTuple):
    """The earlier start that a waiting task must keep its distance from."""

    #: The task, on another vehicle, that started earlier.
    task: int
    #: The seconds that the rule requires between the two starts.
    gap: float


def waits_of(report: Report) -> dict[int, Hold | None]:
    """For each task of a valid solution at which the vehicle waits, the start whose gap is the last to end.

    It is None if no gap lasts until the task starts, which means that the timetable waits longer than it has to.
    """
    visits = (
        (start, v.vehicle, task, arrival)
        for v in report.vehicles
        for start, task, arrival in zip(v.start_times, v.route, v.arrivals, strict=True)
    )
    recent = RecentStarts(report.instance)
    waits: dict[int, Hold | None] = {}
    for start, vehicle, task, arrival in sorted(visits):
        if start - arrival > ROUNDING:
            gaps = recent.near(task, vehicle, start - _SLACK)
            ends = [(earlier + gap, Hold(other, gap)) for earlier, _, gap, other in gaps if earlier + gap > arrival]
            waits[task] = max(ends)[1] if ends else None
        recent.add(task, vehicle, start)
    return waits
