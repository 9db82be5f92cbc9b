"""Turns a timetable into its order of starts."""

from itertools import accumulate

from stcvrp._verify import verify
from stcvrp.data.loader import InstanceLike
from stcvrp.schemas import InputError, Solution


def order_of(solution: Solution, instance: InstanceLike | None = None) -> tuple[list[int], list[int]]:
    """The tasks in the order of their starts, and the vehicle, from 1, of each.

    Routes that come without start times get EDSSC's, and only they need their instance. A vehicle's own tasks keep
    their order, whatever their times.
    """
    routes, times = solution.task_routes(), solution.task_start_times()
    if times is None:
        report = verify(solution, instance)
        if not report.vehicles:
            raise InputError(f"solution: it cannot be timed: {report.violations[0].message}")
        routes, times = report.routes, report.start_times
    starts = sorted(
        (start, vehicle, place, task)
        for vehicle, (route, own) in enumerate(zip(routes, times, strict=True), 1)
        for place, (task, start) in enumerate(zip(route, accumulate(own, max), strict=True))
    )
    return [task for *_, task in starts], [vehicle for _, vehicle, *_ in starts]
