"""The results of a forecast, for the whole survey and for each truck."""

from dataclasses import dataclass, field
from typing import Any

from stcvrp.planning.obstacles import Terrain
from stcvrp.schemas import Conditions, Instance, Solution

#: What a truck spends its time on until it is home: each field of `TruckForecast`, with its label in tables and plots.
USES = {
    "sweep": "sweeping",
    "drive": "driving",
    "detour": "detours",
    "turn": "turning",
    "wait": "waiting",
    "stop": "long stops",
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
    #: The mean time at which the truck is home. The six durations below add up to it.
    finish: float
    #: Sweeping at source points.
    sweep: float
    #: Driving the straight distances between the points.
    drive: float
    #: Driving the extra distance round obstacles.
    detour: float
    #: Turning, at source points and at the corners of obstacles.
    turn: float
    #: Waiting at source points until the separation rule allows a start.
    wait: float
    #: Standing in long stops, the random interruptions of `Conditions.stops`.
    stop: float


@dataclass(frozen=True)
class Forecast:
    """Simulated runs of a solution under field conditions. Times are in seconds."""

    instance: Instance
    solution: Solution = field(repr=False, compare=False)
    conditions: Conditions
    #: Gives the legs that the trucks drive, round the obstacles of `conditions`.
    terrain: Terrain = field(repr=False, compare=False)
    #: The number of simulated runs.
    runs: int
    #: The mean of the makespan, which is when the last truck is home, and its 10th, 50th and 90th percentiles.
    mean: float
    p10: float
    p50: float
    p90: float
    #: The share of the points still to do at which a truck turns by more than 100 degrees.
    sharp_turns: float
    #: The makespan of each run.
    makespans: list[float] = field(repr=False)
    trucks: list[TruckForecast] = field(repr=False)

    @property
    def points(self) -> int:
        """The number of source points still to do."""
        return sum(len(truck.route) for truck in self.trucks)

    @property
    def points_per_hour(self) -> float | None:
        return 3600 * self.points / self.mean if self.mean else None

    @property
    def shares(self) -> dict[str, float]:
        """For each key of `USES`, its share of the sum of the trucks' finish times."""
        total = sum(truck.finish for truck in self.trucks) or 1.0
        return {use: sum(getattr(truck, use) for truck in self.trucks) / total for use in USES}

    def to_dict(self) -> dict[str, Any]:
        """The forecast as `stcvrp simulate --json` prints it."""
        figures = ("mean", "p10", "p50", "p90", "runs", "points", "points_per_hour", "sharp_turns", "shares")
        trucks = [
            {"truck": truck.truck, "done": len(truck.done), "points": len(truck.route)}
            | {key: getattr(truck, key) for key in ("finish", *USES)}
            for truck in self.trucks
        ]
        return {
            "instance": self.instance.name,
            **{key: getattr(self, key) for key in figures},
            "conditions": self.conditions.model_dump() | {"obstacles": len(self.conditions.obstacles)},
            "illustrative": self.conditions.illustrative,
            "trucks": trucks,
        }
