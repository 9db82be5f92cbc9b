"""What each truck has left to drive. It reads a plan's record, and takes any other solution as all still to do."""

from typing import TYPE_CHECKING, NamedTuple

from stcvrp.schemas import FieldPlan
from stcvrp.verifier import Report

if TYPE_CHECKING:
    from stcvrp.planning.forecast import Forecast


class Drive(NamedTuple):
    #: Its number in the fleet, from 1.
    truck: int
    #: The tasks that it had finished before a replan, and those that it has still to do.
    done: list[int]
    route: list[int]

    @property
    def nodes(self) -> list[int]:
        """From where it stands to the depot, which is 0."""
        return [self.done[-1] if self.done else 0, *self.route, 0]


def record_of(report: Report) -> FieldPlan | None:
    """None unless the solution is a plan."""
    return report.solution.field_plan if report.solution else None


def forecast_of(report: Report) -> "Forecast | None":
    """A valid plan's, under its own conditions, and the same every time."""
    if not (report.valid and report.solution and report.solution.field_plan):
        return None
    from stcvrp.planning.forecast import forecast

    return forecast(report.instance, report.solution)


def drives_of(report: Report) -> list[Drive]:
    """In the order of the solution's routes."""
    record, routes = record_of(report), report.routes
    numbers = (record and record.trucks) or range(1, len(routes) + 1)
    counts = (record and record.done) or [0] * len(routes)
    return [Drive(k, route[:count], route[count:]) for k, count, route in zip(numbers, counts, routes, strict=False)]
