"""An instance as kernels see it, with their one definition of travel time, service time and gap.

Without matrices, memory is linear in tasks: distances and gaps are computed when needed. An instance with any matrix
gets all three as arrays. numba compiles a kernel apart for each of the two kinds, and drops the branches that test
`dense is None` of an argument, so neither kind pays for the other. The checker has its own, in schemas/times.py.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.jit import as_index, inline
from stcvrp.schemas import InputError, Instance, Rule, Times
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.limits import MAX_MATRIX_TASKS

Nodes = int | slice | NDArray[np.integer[Any]]
_Given = list[list[float]]


class DenseTimes(NamedTuple):
    """Every time in seconds, by node. The diagonals, the depot's service time and the depot's gaps are 0."""

    #: (1 + N, 1 + N): from leaving one node to arriving at another.
    travel: Floats
    #: (1 + N,)
    service: Floats
    #: (1 + N, 1 + N): from the start of one task to that of a task of another vehicle, if the former is first.
    gap: Floats


class Problem(NamedTuple):
    """Node 0 is the depot, and nodes 1 to `tasks` are the tasks.

    With `dense`, only it, `tasks`, `vehicles` and `max_gap` describe the problem. `xy` then holds any positions that
    the instance has, and zeros for the others.
    """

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
    #: None unless the instance has matrices.
    dense: DenseTimes | None = None


def problem_of(instance: Instance) -> Problem:
    rule = Rule(instance.separation or [])
    p = Problem(
        np.array(Times(instance).points, dtype=np.float64),
        np.column_stack([rule.distances, rule.gaps]),
        instance.num_tasks,
        instance.vehicles,
        float(instance.speed or math.nan),
        math.nan if instance.service_time is None else float(instance.service_time),
        rule.max_gap,
        rule.reach,
    )
    if not instance.has_matrices:
        return p
    if p.tasks > MAX_MATRIX_TASKS:
        raise InputError(
            f"{instance.name}: with service_times, solvers and bounds take up to {MAX_MATRIX_TASKS:,} tasks, and it "
            f"has {p.tasks:,}. The planner and the checker take it."
        )
    dense = _dense(p, instance.travel_times, instance.service_times, instance.gaps)
    return p._replace(max_gap=float(dense.gap.max()), reach=math.inf, dense=dense)


def dense_times(p: Problem) -> DenseTimes:
    """The times of any problem as arrays, outside kernels. Memory is quadratic. They may be its own: change none."""
    return p.dense or _dense(p, None, None, None)


def _dense(p: Problem, travels: _Given | None, services: list[float] | None, gaps: _Given | None) -> DenseTimes:
    """Takes what is given, and computes the rest from `p` to the same last bit as the kernels."""
    nodes = np.arange(p.tasks + 1)
    metres = distances(p, nodes[:, None], nodes) if travels is None or gaps is None else np.empty(0)
    dense = DenseTimes(
        metres / p.speed if travels is None else np.array(travels, np.float64),
        np.append(0.0, np.full(p.tasks, p.service_time) if services is None else services),
        gaps_at(p, metres) if gaps is None else np.array(gaps, np.float64),
    )
    dense.travel[nodes, nodes] = dense.gap[nodes, nodes] = dense.gap[0] = dense.gap[:, 0] = 0.0
    return dense


def gaps_at(p: Problem, metres: Floats) -> Floats:
    """`gap_at` for an array."""
    gaps = np.full(metres.shape, p.rule[-1, 1])
    within = metres < p.rule[-1, 0]
    right = np.searchsorted(p.rule[:, 0], metres[within], side="right")
    (near, high), (far, low) = p.rule[right - 1].T, p.rule[right].T
    gaps[within] = high + (low - high) * (metres[within] - near) / (far - near)
    return gaps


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
def has_matrices(p: Problem) -> bool:
    """For kernels, in which it costs nothing. Outside them, test `p.dense` or `instance.has_matrices`."""
    return p.dense is not None


@inline
def travel(p: Problem, a: int, b: int) -> float:
    return _travel(p, p.dense, a, b)


@inline
def _travel(p: Problem, dense: DenseTimes | None, a: int, b: int) -> float:
    if dense is None:
        return distance(p, a, b) / p.speed
    seconds: float = dense.travel[as_index(a), as_index(b)]
    return seconds


@inline
def service(p: Problem, task: int) -> float:
    return _service(p, p.dense, task)


@inline
def _service(p: Problem, dense: DenseTimes | None, task: int) -> float:
    if dense is None:
        return p.service_time
    seconds: float = dense.service[as_index(task)]
    return seconds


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
    """The gap from task a's start to task b's, if they are on different vehicles and a is first.

    With matrices it may differ from gap(b, a). If only that one is above 0, b may start with a but not just before it.
    """
    return _gap(p, p.dense, a, b)


@inline
def _gap(p: Problem, dense: DenseTimes | None, a: int, b: int) -> float:
    if dense is None:
        return gap_at(p, distance(p, a, b))
    seconds: float = dense.gap[as_index(a), as_index(b)]
    return seconds


@inline
def may_need_gap(p: Problem, a: int, b: int) -> bool:
    """False only if `gap` is 0 both ways. It is much quicker to compute, and with matrices it is exact."""
    return _may_need_gap(p, p.dense, a, b)


@inline
def _may_need_gap(p: Problem, dense: DenseTimes | None, a: int, b: int) -> bool:
    i, j = as_index(a), as_index(b)
    if dense is None:
        dx, dy = p.xy[i, 0] - p.xy[j, 0], p.xy[i, 1] - p.xy[j, 1]
        return bool(dx * dx + dy * dy <= (p.reach * 1.001) ** 2)
    return bool(dense.gap[i, j] + dense.gap[j, i] > 0)


def distances(p: Problem, a: Nodes, b: Nodes) -> Floats:
    """`distance` outside kernels, for arrays or slices of nodes that broadcast. It agrees to the last bit."""
    dx, dy = p.xy[a, 0] - p.xy[b, 0], p.xy[a, 1] - p.xy[b, 1]
    return np.asarray(np.sqrt(dx * dx + dy * dy))


def travel_times(p: Problem, a: Nodes, b: Nodes) -> Floats:
    """`travel` outside kernels, for nodes as `distances` takes them."""
    if p.dense:
        nodes = np.arange(p.tasks + 1)
        return np.asarray(p.dense.travel[nodes[a], nodes[b]])
    return distances(p, a, b) / p.speed


def service_times(p: Problem, tasks: NDArray[np.integer[Any]]) -> Floats:
    """`service` outside kernels, for an array of tasks."""
    return p.dense.service[tasks] if p.dense else np.full(np.shape(tasks), p.service_time)


def matrices(p: Problem) -> tuple[Floats, Floats]:
    """Travel times and gaps between all nodes, from their positions. Unlike in `dense_times`, node 0 has gaps too."""
    nodes = np.arange(p.tasks + 1)
    metres = distances(p, nodes[:, None], nodes)
    return metres / p.speed, gaps_at(p, metres)
