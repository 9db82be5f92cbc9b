"""Turns a timetable into its order of starts."""

from stcvrp._verify import verify
from stcvrp.data.loader import InstanceLike, instance_for, load
from stcvrp.schemas import InputError, Instance, Solution, Times
from stcvrp.schemas.notes import only_warnings, warn
from stcvrp.verifier.start_ties import sorted_starts, ties, with_ties_settled


def order_of(solution: Solution, instance: InstanceLike | None = None) -> tuple[list[int], list[int]]:
    """The tasks in the order of their starts, and the vehicle, from 1, of each.

    Routes that come without start times get EDSSC's. A vehicle's own tasks keep their order, whatever their times.
    Simultaneous starts are in the order of their vehicles, unless the instance has one-sided gaps. So give the
    `instance` if it has `gaps` and the solution does not lead to it.
    """
    routes, times = solution.task_routes(), solution.task_start_times()
    if times is None:
        report = verify(solution, instance)
        if not report.vehicles:
            raise InputError(f"solution: it cannot be timed: {report.violations[0].message}")
        routes, times, instance = report.routes, report.start_times, report.instance
    starts = sorted_starts(routes, times)
    if any(ties(starts)) and (problem := _instance_with_gaps(solution, instance)):
        starts, settled = with_ties_settled(starts, Times(problem))
        if not settled:
            warn(
                only_warnings, "Its simultaneous starts have one-sided gaps in a circle, so no order gives them again."
            )
    return [start.task for start in starts], [start.vehicle for start in starts]


def _instance_with_gaps(solution: Solution, instance: InstanceLike | None) -> Instance | None:
    """The solution's instance, if it can be found, has `gaps`, and has the solution's tasks."""
    try:
        problem = instance_for(solution) if instance is None else load(instance)
    except InputError:
        if instance is not None:
            raise
        return None
    known = all(0 < task <= problem.num_tasks for route in solution.task_routes() for task in route)
    return problem if known and problem.gaps is not None else None
