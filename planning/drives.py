"""What each truck has left to drive in a verified solution.

A replan records how many tasks of each route are finished. In any other solution, every task is still to do.
"""

from typing import TYPE_CHECKING, NamedTuple

from stcvrp.schemas import FieldPlan
from stcvrp.verifier import Report

if TYPE_CHECKING:
    from stcvrp.planning.forecast import Forecast


class Drive(NamedTuple):
    """One truck's route, split into the part that is finished and the part that is not."""

    #: The truck's number in the fleet, from 1.
    truck: int
    #: The tasks that the truck had finished before a replan, in order.
    done: list[int]
    #: The tasks that the truck has still to do, in order.
    route: list[int]
    #: Whether the truck then drives to the depot. Otherwise it stays at its last point.
    home: bool = True

    @property
    def nodes(self) -> list[int]:
        """The nodes still to drive through: where the truck stands, its remaining tasks, and where it ends."""
        nodes = [self.done[-1] if self.done else 0, *self.route]
        return [*nodes, 0 if self.home else nodes[-1]]


def record_of(report: Report) -> FieldPlan | None:
    """What a plan records about its conditions and finished work, or None if the solution is not a plan."""
    return report.solution.field_plan if report.solution else None


def forecast_of(report: Report, start: str | None = None) -> "Forecast | None":
    """The forecast of a valid plan under its recorded conditions, or None for any other solution.

    The seed is fixed, so every run sheet and figure of one plan shows the same times. `start` replaces its own.
    """
    if not (report.valid and report.solution and report.solution.field_plan):
        return None
    from stcvrp.planning.forecast import forecast

    conditions = report.solution.field_plan.conditions
    return forecast(
        report.instance, report.solution, conditions.model_copy(update={"start": start or conditions.start})
    )


def drives_of(report: Report) -> list[Drive]:
    """Each truck's finished and remaining tasks, in the order of the solution's routes."""
    record, routes = record_of(report), report.routes
    numbers = (record and record.trucks) or range(1, len(routes) + 1)
    counts = (record and record.done) or [0] * len(routes)
    home = not (record and record.conditions.park)
    return [Drive(k, route[:n], route[n:], home) for k, n, route in zip(numbers, counts, routes, strict=False)]
