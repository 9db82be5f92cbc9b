"""Routes as doubly linked lists.

Nodes 1 to N are tasks. Vehicle k's route runs from its head, node N + 1 + k, to its tail, node
N + 1 + K + k. Both stand at the depot, so every task has a node before it and a node after it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.kernel import Floats, Ints, hot, inline, inner
from ..core.problem import Problem, distance


class Routes(NamedTuple):
    """All by node."""

    next: Ints
    prev: Ints
    vehicle: Ints
    #: Seconds from a node's start to the earliest start of the next: service and travel.
    leg: Floats


def with_route_ends(p: Problem) -> Problem:
    """The problem with coordinates for every route's head and tail."""
    return p._replace(xy=np.vstack([p.xy, np.tile(p.xy[0], (2 * p.vehicles, 1))]))


def routes_of(p: Problem, lists: Sequence[Sequence[int] | Ints]) -> Routes:
    following, previous, vehicle = (np.zeros(len(p.xy), np.int32) for _ in range(3))
    for k, tasks in enumerate(lists):
        nodes = np.concatenate([[p.tasks + 1 + k], tasks, [p.tasks + 1 + p.vehicles + k]])
        following[nodes[:-1]], previous[nodes[1:]], vehicle[nodes] = nodes[1:], nodes[:-1], k
    routes = Routes(following, previous, vehicle, np.zeros(len(p.xy)))
    measure_legs(p, routes)
    return routes


def copy_of(routes: Routes) -> Routes:
    return Routes(routes.next.copy(), routes.prev.copy(), routes.vehicle.copy(), routes.leg.copy())


def lists_of(p: Problem, following: Ints) -> list[list[int]]:
    """Each vehicle's tasks, from the `next` links alone."""
    links, lists = following.tolist(), []
    for k in range(p.vehicles):
        lists.append([links[p.tasks + 1 + k]])
        while (task := links[lists[-1][-1]]) <= p.tasks:
            lists[-1].append(task)
    return lists


@inline
def head(p: Problem, k: int) -> int:
    return p.tasks + 1 + k


@inline
def tail(p: Problem, k: int) -> int:
    return p.tasks + 1 + p.vehicles + k


@inline
def leg(p: Problem, a: int, b: int) -> float:
    """A head counts as a task that started one service time before 0, so its leg is like any other."""
    return p.service + distance(p, a, b) * (1 / p.speed)


@inline
def link(p: Problem, routes: Routes, a: int, b: int) -> None:
    routes.next[a], routes.prev[b], routes.leg[a] = b, a, leg(p, a, b)


@hot
def measure_legs(p: Problem, routes: Routes) -> None:
    for node in range(1, tail(p, 0)):
        routes.leg[node] = leg(p, node, routes.next[node])


@inner
def reverse(p: Problem, routes: Routes, first: int, last: int) -> None:
    """Turns the stretch from `first` to `last` round."""
    before, after, node = routes.prev[first], routes.next[last], first
    behind = 0.0
    while node != after:
        following = routes.next[node]
        routes.next[node], routes.prev[node] = routes.prev[node], following
        routes.leg[node], behind = behind, routes.leg[node]
        node = following
    link(p, routes, before, last)
    link(p, routes, first, after)


@hot
def turn_round(p: Problem, routes: Routes, k: int) -> None:
    reverse(p, routes, routes.next[head(p, k)], routes.prev[tail(p, k)])


@inner
def swap_tails(p: Problem, routes: Routes, a: int, b: int) -> None:
    """The vehicles of a and b swap everything that comes after those two nodes. It is its own inverse."""
    after_a, after_b = routes.next[a], routes.next[b]
    _append(p, routes, a, after_b)
    _append(p, routes, b, after_a)


@inline
def _append(p: Problem, routes: Routes, node: int, rest: int) -> None:
    k, last = routes.vehicle[node], node
    if rest <= p.tasks:
        link(p, routes, node, rest)
    while rest <= p.tasks:
        routes.vehicle[rest] = k
        last, rest = rest, routes.next[rest]
    link(p, routes, last, tail(p, k))
