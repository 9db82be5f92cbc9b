"""An instance as kernels see it, with their one definition of travel time, service time and gap.

Memory is linear in tasks: distances and gaps are computed when needed. The checker has its own, in schemas/times.py.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.jit import as_index, inline, kernel
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Floats

Nodes = int | slice | NDArray[np.integer[Any]]


class Problem(NamedTuple):
    """Node 0 is the depot, and nodes 1 to `tasks` are the tasks."""

    #: By node: its position in metres.
    xy: Floats
    #: The rule's breakpoints, one (distance, gap) a row: at least one.
    rule: Floats
    tasks: int
    vehicles: int
    #: Metres a second.
    speed: float
    #: Seconds. Read it only where the argument needs all tasks to take the same time, and otherwise call `service`.
    service_time: float
    #: The rule's longest gap in seconds, and the distance in metres from which it needs none.
    max_gap: float
    reach: float


def problem_of(instance: Instance) -> Problem:
    rule = instance.rule()
    return Problem(
        np.array(instance.points(), dtype=np.float64),
        np.column_stack([rule.distances, rule.gaps]),
        instance.num_tasks,
        instance.vehicles,
        float(instance.speed),
        float(instance.service_time),
        rule.max_gap,
        rule.reach,
    )


def untied(p: Problem) -> tuple[Floats, float]:
    """The tasks' positions with a trace of noise, since a k-d tree is slow on points that coincide.

    It also returns an upper bound on how far the noise has moved any point.
    """
    points = p.xy[1 : p.tasks + 1] - p.xy[1]
    noise = 1e-11 * float(np.ptp(points) + 1)
    return points + np.random.RandomState(0).uniform(0, noise / 2, points.shape), noise


@inline
def distance(p: Problem, a: int, b: int) -> float:
    i, j = as_index(a), as_index(b)
    dx, dy = p.xy[i, 0] - p.xy[j, 0], p.xy[i, 1] - p.xy[j, 1]
    return math.sqrt(dx * dx + dy * dy)


@inline
def travel(p: Problem, a: int, b: int) -> float:
    return distance(p, a, b) / p.speed


@inline
def service(p: Problem, task: int) -> float:
    return p.service_time


@inline
def gap_at(p: Problem, metres: float) -> float:
    """The gap, in seconds, that two starts need at this distance."""
    low, high = 0, len(p.rule) - 1
    gap: float = p.rule[high, 1]
    if high == 1 and p.rule[1, 0] > 0:  # the paper's single ramp, without a branch to mispredict
        on_ramp = p.rule[0, 1] + (gap - p.rule[0, 1]) * metres / p.rule[1, 0]
        gap = on_ramp if metres < p.rule[1, 0] else gap
    elif metres < p.rule[high, 0]:
        while high - low > 1:
            middle = (low + high) >> 1
            if p.rule[middle, 0] <= metres:
                low = middle
            else:
                high = middle
        near, far = p.rule[low, 0], p.rule[high, 0]
        gap = p.rule[low, 1] + (p.rule[high, 1] - p.rule[low, 1]) * (metres - near) / (far - near)
    return gap


@inline
def gap(p: Problem, a: int, b: int) -> float:
    """The gap that tasks a and b need if they are on different vehicles."""
    return gap_at(p, distance(p, a, b))


@inline
def may_need_gap(p: Problem, a: int, b: int) -> bool:
    """False only if `gap` is 0. It is much quicker to compute."""
    i, j = as_index(a), as_index(b)
    dx, dy = p.xy[i, 0] - p.xy[j, 0], p.xy[i, 1] - p.xy[j, 1]
    return bool(dx * dx + dy * dy <= (p.reach * 1.001) ** 2)


def distances(p: Problem, a: Nodes, b: Nodes) -> Floats:
    """`distance` outside kernels, for arrays or slices of nodes that broadcast. It agrees to the last bit."""
    dx, dy = p.xy[a, 0] - p.xy[b, 0], p.xy[a, 1] - p.xy[b, 1]
    return np.asarray(np.sqrt(dx * dx + dy * dy))


def travel_times(p: Problem, a: Nodes, b: Nodes) -> Floats:
    """`travel` outside kernels, for nodes as `distances` takes them."""
    return distances(p, a, b) / p.speed


def service_times(p: Problem, tasks: NDArray[np.integer[Any]]) -> Floats:
    """`service` outside kernels, for an array of tasks."""
    return np.full(np.shape(tasks), p.service_time)


@kernel
def matrices(p: Problem) -> tuple[Floats, Floats]:
    """Travel times and gaps between all nodes. Quadratic memory: for small instances only."""
    size = p.tasks + 1
    travels, gaps = np.empty((size, size)), np.empty((size, size))
    for a in range(size):
        for b in range(size):
            travels[a, b], gaps[a, b] = travel(p, a, b), gap(p, a, b)
    return travels, gaps
