"""The points of an instance, before it has a fleet and a rule."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Floats, Points
from stcvrp.schemas.limits import MAX_MAGNITUDE, MAX_TASKS, MIN_SPEED
from stcvrp.schemas.options import check_positive, check_seed, option

SPACING = 40.0  # metres: the default distance between neighbouring points


@dataclass(frozen=True)
class Sites:
    """A depot and tasks, in metres, as a recipe returns them."""

    #: The letters that start the instance's name, such as G for a grid.
    family: str
    depot: Point
    #: An (N, 2) array of x and y.
    tasks: Points
    #: The recipe's name and arguments, which become the instance's `source`.
    source: dict[str, Any] = field(default_factory=dict)
    #: Each task's name, if the tasks have names.
    labels: list[str] | None = None

    @property
    def stem(self) -> str:
        """The start of the instance's name, such as G50."""
        return f"{self.family}{len(self.tasks)}"


def mean_spacing(points: Points) -> float:
    """The mean distance to the nearest neighbour."""
    from scipy.spatial import KDTree

    # Repeated points are set aside: their distance is 0, and a k-d tree is slow on them.
    distinct, copies = np.unique(points, axis=0, return_counts=True)
    return math.fsum(KDTree(distinct).query(distinct[copies == 1], k=2)[0][:, 1]) / len(points)


def rescale(sites: Sites, spacing: float, origin: object) -> Sites:
    """Scales about (0, 0) so that the mean nearest-neighbour distance, depot included, is `spacing` metres.

    `origin` is the file or recipe that errors name.
    """
    check_positive("spacing", spacing)
    points = np.vstack([sites.depot, sites.tasks])
    if (len(sites.tasks) > 1 and (sites.tasks == sites.tasks[0]).all()) or (points == points[0]).all():
        raise InputError(f"{origin}: the points all coincide, so they cannot be rescaled")
    mean = mean_spacing(points)
    if mean < 1e-100:
        raise InputError(f"{origin}: every point coincides with another, so they cannot be rescaled")
    scale = spacing / mean
    return replace(
        sites,
        depot=(sites.depot[0] * scale, sites.depot[1] * scale),
        tasks=sites.tasks * scale,
        source=sites.source | {"spacing": float(spacing), "scale": float(f"{scale:.12g}")},
    )


def check_task_count(tasks: int) -> None:
    if not 1 <= tasks <= MAX_TASKS:
        raise InputError(f"{option('tasks')}: expected 1 to the limit of {MAX_TASKS:,}, found {tasks:,}")


def check_depot(depot: Point) -> Point:
    if len(depot) != 2 or not all(abs(value) <= MAX_MAGNITUDE for value in depot):
        raise InputError(f"{option('depot')}: expected two finite numbers up to {MAX_MAGNITUDE:,.0f}, found {depot}")
    return float(depot[0]), float(depot[1])


def random_state(seed: int) -> np.random.RandomState:
    """NumPy's legacy generator, whose stream is frozen, so that a seed gives the same instance in every version."""
    check_seed(seed)
    return np.random.RandomState(seed)


@dataclass(frozen=True, kw_only=True)
class ExportedSites(Sites):
    """Sites read from an exported instance, whose speed and service time are used unless others are given."""

    speed: float
    service_time: float


@dataclass(frozen=True, kw_only=True)
class TimedSites(Sites):
    """Sites whose tasks each have a time of their own."""

    #: For each task: its seconds, or if `in_sweeps`, how many times it takes the service time.
    amounts: list[float]
    in_sweeps: bool

    def served_in(self, service_time: float | None) -> dict[str, Any]:
        """The instance's keys, given the user's service time. Times that are all the same need no version 2."""
        if self.in_sweeps and service_time is None:
            raise InputError(f"{option('sweeps_column')} needs {option('service_time')}, the seconds of one sweep")
        if not self.in_sweeps and service_time is not None:
            raise InputError(
                f"{option('service_column')} gives each point's seconds, so leave out {option('service_time')}"
            )
        check_positive("service_time", unit := 1.0 if service_time is None else service_time, or_zero=True)
        seconds = [amount * unit for amount in self.amounts]
        return (
            {"service_time": seconds[0]} if len(set(seconds)) == 1 else {"service_time": None, "service_times": seconds}
        )


@dataclass(frozen=True, kw_only=True)
class WeightedSites(Sites):
    """Sites with travel times of their own, which take the place of a speed. `family` is the whole stem."""

    #: (1 + N, 1 + N) seconds, with the depot first.
    travel_times: Floats
    #: False if `depot` and `tasks` only stand in for positions that are not known.
    has_map: bool = True

    @property
    def stem(self) -> str:
        return self.family


@dataclass(frozen=True, kw_only=True)
class RoadSites(Sites):
    """Sites with the distances by road between them."""

    #: (1 + N, 1 + N) metres, with the depot first.
    metres: Floats

    def driven_at(self, speed: float) -> dict[str, Any]:
        """The instance's keys for this speed. Times are rounded up to 0.1 s, which keeps the triangle inequality."""
        check_positive("speed", speed)
        tenths = np.ceil(np.round(self.metres / max(speed, MIN_SPEED) * 10, 6))
        return {"speed": None, "travel_times": tenths / 10, "source": self.source | {"speed": float(speed)}}
