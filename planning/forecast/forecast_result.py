"""What a forecast says."""

from dataclasses import dataclass, field
from typing import Any

from stcvrp.planning.obstacles import Terrain
from stcvrp.schemas import Conditions, Instance, Solution

#: The uses of a truck's time until it is home, and their names in tables and plots.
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

    #: Its number, from 1.
    truck: int
    #: The tasks that it had finished before a replan, and those that it has still to do.
    done: list[int] = field(repr=False)
    route: list[int] = field(repr=False)
    #: Shaped like `route`: the means, and the 10th and 90th percentiles of the start.
    arrivals: list[float] = field(repr=False)
    start_times: list[float] = field(repr=False)
    early: list[float] = field(repr=False)
    late: list[float] = field(repr=False)
    #: When it is home. The six after it add up to that. `drive` is at the straight distances, and `detour` the rest.
    finish: float
    sweep: float
    drive: float
    detour: float
    turn: float
    wait: float
    stop: float


@dataclass(frozen=True)
class Forecast:
    """Simulated runs of a solution under field conditions. Times are in seconds."""

    instance: Instance
    solution: Solution = field(repr=False, compare=False)
    conditions: Conditions
    terrain: Terrain = field(repr=False, compare=False)
    runs: int
    #: Of the makespan: when the last truck is home.
    mean: float
    p10: float
    p50: float
    p90: float
    #: The share of the points still to do at which a truck turns by more than 100 degrees.
    sharp_turns: float
    #: By run.
    makespans: list[float] = field(repr=False)
    trucks: list[TruckForecast] = field(repr=False)

    @property
    def points(self) -> int:
        """Still to do."""
        return sum(len(truck.route) for truck in self.trucks)

    @property
    def points_per_hour(self) -> float | None:
        return 3600 * self.points / self.mean if self.mean else None

    @property
    def shares(self) -> dict[str, float]:
        """Where the trucks' time goes until each is home: a share for each of `USES`."""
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
