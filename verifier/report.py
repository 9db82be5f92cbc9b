"""What the checker says about a solution."""

from dataclasses import asdict, dataclass, field
from typing import Any

from stcvrp.schemas import Instance, Solution


@dataclass(frozen=True)
class Violation:
    """One broken rule. Tasks and vehicles are numbered from 1."""

    #: Such as "separation" or "missing_task". docs/problem.md lists the kinds.
    kind: str
    message: str
    tasks: tuple[int, ...] = ()
    vehicles: tuple[int, ...] = ()
    #: The size of the fault, if it has one: the seconds by which a start is early, a gap short or a claim wrong.
    amount: float | None = None


@dataclass(frozen=True)
class VehicleReport:
    """One vehicle's timetable, in seconds. In a valid solution, `sweep`, `move` and `wait` add up to `finish`."""

    #: The vehicle's number, from 1.
    vehicle: int
    #: Its tasks in order, without the depot.
    route: list[int] = field(repr=False)
    #: When it arrives at each task of the route.
    arrivals: list[float] = field(repr=False)
    #: When it starts each task of the route.
    start_times: list[float] = field(repr=False)
    #: The total time spent serving tasks.
    sweep: float
    #: The total time spent driving, including the legs from and to the depot.
    move: float
    #: The total time between arriving at tasks and starting them.
    wait: float
    #: When it is back at the depot.
    finish: float


@dataclass(frozen=True)
class Report:
    """The checker's verdict on a solution, with each vehicle's timetable.

    A report can have a makespan and still be invalid, so test `valid` before you use it.
    """

    instance: Instance
    violations: list[Violation]
    #: Empty if a route names a task that does not exist, since the routes cannot then be timed.
    vehicles: list[VehicleReport] = field(repr=False)
    #: "given" if the solution had start times, and "edssc" if it did not.
    timed_by: str
    #: True if the checker stopped at its limit of violations.
    truncated: bool = False
    #: The best makespan on the leaderboard, in seconds. None unless the instance is a released one.
    best_known: float | None = None
    #: The best proven lower bound on the makespan, in seconds. None unless the instance is a released one.
    lower_bound: float | None = None
    #: Whether the solution beats `best_known` by enough to take the record.
    new_record: bool = False
    #: What the user should know that breaks no rule, such as how a `Cost` was read.
    notes: list[str] = field(default_factory=list)
    #: The solution as it was given.
    solution: Solution | None = field(default=None, repr=False, compare=False)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def makespan(self) -> float | None:
        return max((vehicle.finish for vehicle in self.vehicles), default=None)

    @property
    def total_wait(self) -> float | None:
        return sum(vehicle.wait for vehicle in self.vehicles) if self.vehicles else None

    @property
    def routes(self) -> list[list[int]]:
        return [vehicle.route for vehicle in self.vehicles]

    @property
    def start_times(self) -> list[list[float]]:
        return [vehicle.start_times for vehicle in self.vehicles]

    @property
    def gap(self) -> float | None:
        """The optimality gap, (makespan - lower bound) / makespan. None if invalid or if no bound is known."""
        if not self.valid or self.makespan is None or self.lower_bound is None:
            return None
        return relative_gap(self.makespan, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The report as `stcvrp-verify --json` prints it."""
        return {
            "valid": self.valid,
            "instance": self.instance.name,
            "makespan": self.makespan,
            "total_wait": self.total_wait,
            "violations": [asdict(violation) for violation in self.violations],
            "truncated": self.truncated,
            "notes": self.notes,
            "best_known": self.best_known,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "new_record": self.new_record,
            "timed_by": self.timed_by,
            "vehicles": [
                {"vehicle": v.vehicle, "tasks": len(v.route)}
                | {"sweep": v.sweep, "move": v.move, "wait": v.wait, "finish": v.finish}
                for v in self.vehicles
            ],
        }

    def __repr__(self) -> str:
        verdict = "valid" if self.valid else f"{len(self.violations)} violations"
        return f"<Report on {self.instance.name!r}: {verdict}, makespan {self.makespan}>"


def relative_gap(makespan: float, lower_bound: float) -> float:
    """(makespan - lower bound) / makespan: a fraction from 0 to 1."""
    return max(0.0, makespan - lower_bound) / makespan if makespan > 0 else 0.0


def short_number(value: float, digits: int = 6) -> str:
    """Formats a number for a message, with at most `digits` decimals and no trailing zeros."""
    return f"{value:.{digits}f}".rstrip("0").rstrip(".")
