"""Routes as doubly linked lists.

Nodes 1 to N are tasks. Vehicle k's route runs from its head, node N + 1 + k, to its tail, node
N + 1 + K + k. Both stand at the depot, so every task has a node before it and a node after it.

A leg holds half of the service time at each of its ends, so that reversing a stretch changes only its travel. Where
service times differ, a task's time on its route is therefore later than its true start, by its `lead`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, service_times
from stcvrp.reference_solvers.core.ramps import positions_of
from stcvrp.reference_solvers.jit import inline
from stcvrp.schemas.array_types import Floats, Ints


class LinkedRoutes(NamedTuple):
    """The arrays are by node."""

    next: Ints
    prev: Ints
    vehicle: Ints
    #: Seconds from the node's start to the next node's: see `leg`.
    leg: Floats
    #: The position, as `positions_of` gives it.
    x: Floats
    y: Floats
    #: Half of the time spent at the node: its service, and any wait that is allowed for.
    half_stop: Floats
    tasks: int
    vehicles: int
    #: With matrices: the travel times, by pair of the problem's nodes.
    table: Floats | None


def linked_routes(p: Problem, lists: Sequence[Sequence[int] | Ints]) -> LinkedRoutes:
    size = p.tasks + 1 + 2 * p.vehicles
    following, previous, vehicle = (np.zeros(size, np.int32) for _ in range(3))
    for k, tasks in enumerate(lists):
        nodes = np.concatenate([[p.tasks + 1 + k], tasks, [p.tasks + 1 + p.vehicles + k]])
        following[nodes[:-1]], previous[nodes[1:]], vehicle[nodes] = nodes[1:], nodes[:-1], k
    x, y = np.zeros((2, size))
    x[: p.tasks + 1], y[: p.tasks + 1] = positions_of(p)
    half_stop = np.full(size, p.service_time / 2)
    half_stop[: p.tasks + 1] += lead(p)
    table = p.dense.travel if p.dense else None
    routes = LinkedRoutes(following, previous, vehicle, np.zeros(size), x, y, half_stop, p.tasks, p.vehicles, table)
    measure_legs(routes)
    return routes


def lead(p: Problem) -> Floats:
    """By task: half of what its service takes beyond `p.service_time`, which is the shortest. The first cell is 0."""
    return np.append(0.0, (service_times(p, np.arange(1, p.tasks + 1)) - p.service_time) / 2)


def travels(r: LinkedRoutes, a: Ints, b: Ints) -> Floats:
    """`travel` outside kernels, for arrays of nodes."""
    if r.table is not None:
        return np.asarray(r.table[a * (a <= r.tasks), b * (b <= r.tasks)])
    return np.asarray(np.sqrt((r.x[a] - r.x[b]) ** 2 + (r.y[a] - r.y[b]) ** 2))


def measure_legs(r: LinkedRoutes) -> None:
    r.leg[:] = travels(r, np.arange(len(r.next), dtype=np.int32), r.next) + r.half_stop + r.half_stop[r.next]


def copy_of(r: LinkedRoutes) -> LinkedRoutes:
    """A copy whose links can be changed. It shares the positions and `half_stop`."""
    return r._replace(next=r.next.copy(), prev=r.prev.copy(), vehicle=r.vehicle.copy(), leg=r.leg.copy())


def lists_of(p: Problem, following: Ints) -> list[list[int]]:
    """Each vehicle's tasks, from the `next` links alone."""
    links, lists = following.tolist(), []
    for k in range(p.vehicles):
        lists.append([links[p.tasks + 1 + k]])
        while (task := links[lists[-1][-1]]) <= p.tasks:
            lists[-1].append(task)
    return lists


@inline
def head(r: LinkedRoutes, k: int) -> int:
    return r.tasks + 1 + k


@inline
def tail(r: LinkedRoutes, k: int) -> int:
    return r.tasks + 1 + r.vehicles + k


@inline
def travel(r: LinkedRoutes, a: int, b: int) -> float:
    """`problem.travel` for the hot loops: it takes heads and tails too, and need not divide by the speed."""
    return _travel(r, r.table, a, b)


@inline
def _travel(r: LinkedRoutes, table: Floats | None, a: int, b: int) -> float:
    if table is not None:
        return float(table[a if a <= r.tasks else 0, b if b <= r.tasks else 0])
    dx, dy = r.x[a] - r.x[b], r.y[a] - r.y[b]
    return math.sqrt(dx * dx + dy * dy)


@inline
def skew(r: LinkedRoutes, a: int, b: int) -> float:
    """The seconds by which the way from a to b is longer than the way back. Without matrices it costs nothing."""
    return travel(r, a, b) - travel(r, b, a) if r.table is not None else 0.0


@inline
def leg(r: LinkedRoutes, a: int, b: int) -> float:
    """Seconds from a's start to b's. A head is like a task that started one service time before 0."""
    return float(travel(r, a, b) + (r.half_stop[a] + r.half_stop[b]))


@inline
def link(r: LinkedRoutes, a: int, b: int) -> None:
    r.next[a] = b
    r.prev[b] = a
    r.leg[a] = leg(r, a, b)
