"""The results of a forecast, for the whole survey and for each truck."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from stcvrp.planning.ground import Terrain
from stcvrp.planning.shifts import Shifts
from stcvrp.schemas import Conditions, Instance, Solution

#: What a truck spends its time on until it is home: each field of `TruckForecast`, with its label in tables and plots.
USES = {
    "sweep": "sweeping",
    "drive": "driving",
    "detour": "detours",
    "turn": "turning",
    "wait": "waiting",
    "stop": "long stops",
    "held": "waiting for a swath",
}


@dataclass(frozen=True)
class TruckForecast:
    """One truck's expected times, in seconds from the start of the plan, or of the replan."""

    #: The truck's number, from 1.
    truck: int
    #: The tasks that the truck had finished before a replan, in order.
    done: list[int] = field(repr=False)
    #: The tasks that the truck has still to do, in order.
    route: list[int] = field(repr=False)
    #: For each task of `route`: the mean time at which the truck arrives.
    arrivals: list[float] = field(repr=False)
    #: For each task of `route`: the mean time at which the sweep starts.
    start_times: list[float] = field(repr=False)
    #: For each task of `route`: the 10th percentile of the start time.
    early: list[float] = field(repr=False)
    #: For each task of `route`: the 90th percentile of the start time.
    late: list[float] = field(repr=False)
    #: The mean time at which the truck is home, or has parked. The durations below add up to it.
    finish: float
    #: Sweeping at source points.
    sweep: float
    #: Driving the straight distances between the points, and the `move_time` of each move.
    drive: float
    #: Driving the extra distance round obstacles, or along roads.
    detour: float
    #: Turning, at source points and on the way.
    turn: float
    #: Waiting at source points until the separation rule allows a start.
    wait: float
    #: Standing in long stops, the random interruptions of `Conditions.stops`.
    stop: float
    #: Waiting at source points until their swath is live.
    held: float = 0.0


@dataclass(frozen=True)
class Forecast:
    """Simulated runs of a solution under field conditions. Times are seconds of work, without the nights."""

    instance: Instance
    solution: Solution = field(repr=False, compare=False)
    conditions: Conditions
    #: Gives the legs that the trucks drive, on the map of `conditions`.
    terrain: Terrain = field(repr=False, compare=False)
    #: The number of simulated runs.
    runs: int
    #: The mean of the makespan, which is when the last truck is home or has parked, and three of its percentiles.
    mean: float
    p10: float
    p50: float
    p90: float
    #: The share of the points still to do at which a truck turns by more than 100 degrees.
    sharp_turns: float
    #: The makespan of each run.
    makespans: list[float] = field(repr=False)
    trucks: list[TruckForecast] = field(repr=False)
    #: The mean number of sweeps in a run that follow their truck's last sooner than the rule would allow another truck.
    close_sweeps: float = 0.0

    @property
    def points(self) -> int:
        """The number of source points still to do."""
        return sum(len(truck.route) for truck in self.trucks)

    @property
    def points_per_hour(self) -> float | None:
        return 3600 * self.points / self.mean if self.mean else None

    @property
    def shares(self) -> dict[str, float]:
        """For each of the `uses`, its share of the sum of the trucks' finish times."""
        total = sum(truck.finish for truck in self.trucks) or 1.0
        return {use: sum(getattr(truck, use) for truck in self.trucks) / total for use in self.uses}

    @property
    def uses(self) -> dict[str, str]:
        """Those of `USES` that the conditions allow."""
        return {use: label for use, label in USES.items() if use != "held" or self.conditions.swath_lines}

    @property
    def shifts(self) -> Shifts:
        """Turns this forecast's seconds into days and clock times."""
        return Shifts.of(self.conditions)

    @property
    def finish(self) -> dict[str, str] | None:
        """The clock at the mean makespan and at its percentiles, or None if the conditions have no shift or start."""
        keys = "mean", "p10", "p50", "p90"
        return None if self.shifts.start is None else {key: self.shifts.words(getattr(self, key)) for key in keys}

    @property
    def days(self) -> list[dict[str, Any]]:
        """For each `day` up to the mean finish, its `date` and its `points` by their mean start times."""
        shifts = self.shifts
        points = Counter(shifts.day(start) for truck in self.trucks for start in truck.start_times)
        days = range(1, shifts.day(self.mean) + 1)
        return [{"day": day, "date": shifts.date(day), "points": points[day]} for day in days]

    def to_dict(self) -> dict[str, Any]:
        """The forecast as `stcvrp simulate --json` prints it."""
        figures = ("mean", "p10", "p50", "p90", "runs", "points", "points_per_hour", "sharp_turns", "shares")
        trucks = [
            {"truck": truck.truck, "done": len(truck.done), "points": len(truck.route)}
            | {key: getattr(truck, key) for key in ("finish", *self.uses)}
            for truck in self.trucks
        ]
        return {
            "instance": self.instance.name,
            **{key: getattr(self, key) for key in figures},
            "conditions": self.conditions.summary(),
            "illustrative": self.conditions.illustrative,
            "fitted": self.conditions.fitted is not None,
            "close_sweeps": self.close_sweeps,
            **({"finish": self.finish} if self.finish else {}),
            **({"days": self.days} if self.shifts.by_day else {}),
            "trucks": trucks,
        }
