"""The paper's MILP, in its notation. docs/exact.md gives the formulation and what was changed in it."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.milp.matrix import Indices, Matrix
from stcvrp.reference_solvers.run import Routes, StartTimes
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.times import Times

#: A leg is short if, with its service, it takes at most this share of the horizon. Within the solver's tolerances,
#: start times alone may not forbid a cycle of short legs.
_SHORT_LEG = 1e-4


class Model:
    """The model over all arcs, or over those of given `routes`, for makespans up to `horizon`.

    `pairs` are the pairs of tasks (i, j), i < j, to keep apart: by default all. Arrays over tasks hold task
    i at index i - 1, and vehicles count from 1. Arc n runs from node `i[n]` to node `j[n]` on vehicle `k[n]`, and
    takes `c[n]` seconds. `w` is the service time by node. `x`, `v`, `s`, `y`, `z`, `rank` and `T` hold the column
    indices of the variables of those names.
    """

    def __init__(
        self,
        instance: Instance,
        horizon: float,
        routes: Routes | None = None,
        pairs: tuple[Indices, Indices] | None = None,
    ) -> None:
        self.instance, self.horizon, self.matrix = instance, horizon, Matrix()
        self.times, self.nodes = Times(instance), instance.num_tasks + 1
        self.tasks, self.vehicles = np.arange(1, instance.num_tasks + 1), np.arange(1, instance.vehicles + 1)
        self.i, self.j, self.k = self._all_arcs() if routes is None else _arcs_of(routes)
        self.w = np.append(0.0, _each(self.times.service, self.tasks))
        legs, leg_of_arc = np.unique(self.i * self.nodes + self.j, return_inverse=True)
        self.c = _each(self.times.travel, *np.divmod(legs, self.nodes))[leg_of_arc]
        least = _least_travel(instance, self.times)
        self.earliest, self.latest = least.out, np.maximum(least.out, horizon - self.w[1:] - least.home)
        self._add_routing()
        self._add_time_flow()
        self._add_first_legs()
        self._add_makespan(least.home)
        i, j = np.add(np.triu_indices(len(self.tasks), 1), 1) if pairs is None else pairs
        self._add_separation(i, j, least.between)
        if routes is None:
            self._add_symmetry_breaking()

    def _all_arcs(self) -> tuple[Indices, Indices, Indices]:
        """Vehicles are numbered by their lowest task, so vehicle k serves no task under k."""
        nodes = np.arange(self.nodes)
        i, j, k = (axis.ravel() for axis in np.meshgrid(nodes, nodes, self.vehicles, indexing="ij"))
        usable = (i != j) & ((i == 0) | (i >= k)) & ((j == 0) | (j >= k))
        return i[usable], j[usable], k[usable]

    def _visit(self, task: Indices, vehicle: Indices) -> Indices:
        """The index of (task, vehicle) among the v columns, or -1 if there is none."""
        key = task * (len(self.vehicles) + 1) + vehicle
        index = np.minimum(np.searchsorted(self._visit_keys, key), len(self._visit_keys) - 1)
        return np.where(self._visit_keys[index] == key, index, -1)

    def _add_routing(self) -> None:
        m, i, j, k = self.matrix, self.i, self.j, self.k
        self._visit_keys = np.unique((i * (len(self.vehicles) + 1) + k)[i > 0])
        self.v_task, self.v_vehicle = visits = np.divmod(self._visit_keys, len(self.vehicles) + 1)
        self.x = m.add_columns("x", [i, j, k], integer=True)
        self.v = m.add_columns("v", [*visits], integer=True)
        m.add_rows("served_once", [self.tasks], [(self.v_task - 1, self.v, 1)], 1, 1)
        for name, end in (("leave", i), ("enter", j)):
            arcs = self._visit(end[end > 0], k[end > 0]), self.x[end > 0], 1
            m.add_rows(name, [*visits], [arcs, (np.arange(len(self.v)), self.v, -1)], 0, 0)
        m.add_rows("vehicle_used", [self.vehicles], [(k[i == 0] - 1, self.x[i == 0], 1)], 1, 1)

    def _add_time_flow(self) -> None:
        m, between = self.matrix, (self.i > 0) & (self.j > 0)
        self.s = m.add_columns("s", [self.tasks], self.earliest, self.latest)
        keys, first, row_of_arc = np.unique(
            (self.i * self.nodes + self.j)[between], return_index=True, return_inverse=True
        )
        i, j = np.divmod(keys, self.nodes)
        leg, x = self.w[i] + self.c[between][first], self.x[between]
        big, rows = np.maximum(self.latest[i - 1] + leg - self.earliest[j - 1], 0), np.arange(len(keys))
        terms = [(rows, self.s[j - 1], 1), (rows, self.s[i - 1], -1), (row_of_arc, x, -big[row_of_arc])]
        m.add_rows("time_flow", [i, j], [*terms], lower=leg - big)

        short, count = leg <= _SHORT_LEG * self.horizon, len(self.tasks)
        self.rank = m.add_columns("rank", [self.tasks if short.any() else self.tasks[:0]], 1, count)
        rows, on_short = np.arange(short.sum()), short[row_of_arc]
        used = (np.cumsum(short) - 1)[row_of_arc[on_short]], x[on_short], -count
        ranks = (rows, self.rank[j[short] - 1], 1), (rows, self.rank[i[short] - 1], -1)
        m.add_rows("no_cycle", [i[short], j[short]], [*ranks, used], lower=1 - count)

    def _add_first_legs(self) -> None:
        """`earliest` covers a route's first leg, unless a detour to that task is quicker than the direct leg."""
        slow = np.flatnonzero((self.i == 0) & (self.c > self.earliest[self.j - 1]))
        tasks, rows = np.unique(self.j[slow], return_inverse=True)
        terms = (np.arange(len(tasks)), self.s[tasks - 1], 1), (rows, self.x[slow], -self.c[slow])
        self.matrix.add_rows("first_leg", [tasks], [*terms], lower=0)

    def _add_makespan(self, home: Floats) -> None:
        m, rows = self.matrix, self.tasks - 1
        self.T = int(m.add_columns("T", [], 0, self.horizon)[0])
        slow = np.flatnonzero((self.j == 0) & (self.c > home[self.i - 1]))  # last legs that a detour would beat
        last_leg = self.i[slow] - 1, self.x[slow], home[self.i[slow] - 1] - self.c[slow]
        terms = (rows, self.T, 1), (rows, self.s, -1), last_leg
        m.add_rows("home_in_time", [self.tasks], [*terms], lower=self.w[1:] + home)
        work = self.k - 1, self.x, -(self.c + self.w[self.j])
        m.add_rows("workload", [self.vehicles], [(self.vehicles - 1, self.T, 1), work], lower=0)

    def _add_separation(self, i: Indices, j: Indices, least_travel: Callable[[Indices, Indices], Floats]) -> None:
        """On different vehicles, s_j - s_i >= g_ij if y is 1, and else s_i - s_j >= g_ji. z is 1 on one vehicle."""
        m, gaps = self.matrix, np.array([_each(self.times.gap, i, j)] * 2)
        if self.instance.gaps is not None:
            gaps[1] = _each(self.times.gap, j, i)
        needed = gaps.any(axis=0)
        i, j, self._gaps = i[needed], j[needed], gaps[:, needed]
        # On one vehicle, two starts are a service and a leg apart anyway, so only a longer gap needs z.
        self._reliefs = np.maximum(self._gaps - self.w[[i, j]] - [least_travel(i, j), least_travel(j, i)], 0)
        long, rows = np.flatnonzero(self._reliefs.any(axis=0)), np.arange(len(i))
        self.y_pairs, self.z_pairs = (i, j), (i[long], j[long])
        self.y, self.z = m.add_columns("y", [i, j], integer=True), m.add_columns("z", [*self.z_pairs])
        for name, a, b, when in (("separate", i, j, 1), ("separate_reversed", j, i, 0)):
            gap, relief = self._gaps[1 - when], self._reliefs[1 - when]
            big = np.maximum(gap + self.latest[a - 1] - self.earliest[b - 1], 0)
            starts = (rows, self.s[b - 1], 1), (rows, self.s[a - 1], -1)
            switches = (rows, self.y, big * (1 - 2 * when)), (long, self.z, relief[long])
            m.add_rows(name, [i, j], [*starts, *switches], lower=gap - big * when)
        self._add_same_vehicle(*self.z_pairs)

    def _add_same_vehicle(self, i: Indices, j: Indices) -> None:
        """z_ij <= 1 - v_ik + v_jk for every vehicle k that can serve i."""
        begin, end = np.searchsorted(self.v_task, i), np.searchsorted(self.v_task, i + 1)
        pair = np.repeat(np.arange(len(i)), end - begin)
        rows = np.arange(len(pair))
        own = begin[pair] + rows - np.searchsorted(pair, pair)
        other = self._visit(j[pair], self.v_vehicle[own])
        terms = ((rows, self.z[pair], 1), (rows, self.v[own], 1), (rows[other >= 0], self.v[other[other >= 0]], -1))
        self.matrix.add_rows("same_vehicle", [i[pair], j[pair], self.v_vehicle[own]], [*terms], upper=1)

    def _add_symmetry_breaking(self) -> None:
        """A vehicle serves a task only if the vehicle before it serves a lower one."""
        later = np.flatnonzero(self.v_vehicle > 1)
        task, vehicle = self.v_task[later], self.v_vehicle[later]
        rows, lower = np.nonzero((self.tasks < task[:, None]) & (self.tasks >= vehicle[:, None] - 1))
        before = rows, self.v[self._visit(lower + 1, vehicle[rows] - 1)], -1
        self.matrix.add_rows("symmetry", [task, vehicle], [(np.arange(len(later)), self.v[later], 1), before], upper=0)

    def values_of(self, routes: Routes, starts: StartTimes, makespan: float) -> Floats:
        """A solution as a value for every column. Over all arcs, routes must be in order of their lowest task."""
        following, vehicle, rank = (np.zeros(self.nodes, int) for _ in range(3))
        start = np.zeros(self.nodes)
        for k, (route, times) in enumerate(zip(routes, starts, strict=True), 1):
            following[route[:-1]], vehicle[route], start[route] = route[1:], k, times
            rank[route] = np.arange(1, len(route) + 1)
        first = np.array([0, *(route[0] for route in routes)])
        values = np.zeros(sum(len(group.keys) for group in self.matrix.columns))
        onward = (following[self.i] == self.j) & (vehicle[self.i] == self.k)
        values[self.x] = np.where(self.i == 0, first[self.k] == self.j, onward)
        values[self.v] = vehicle[self.v_task] == self.v_vehicle
        values[self.s], values[self.rank], values[self.T] = start[1:], rank[1 : len(self.rank) + 1], makespan
        i, j = self.y_pairs
        forward, backward = self._gaps - self._reliefs * (vehicle[i] == vehicle[j])
        values[self.y] = 2 * (start[j] - start[i]) >= forward - backward  # the row that holds, or is nearer to it
        values[self.z] = vehicle[self.z_pairs[0]] == vehicle[self.z_pairs[1]]
        return values

    def solution_of(self, values: Floats) -> tuple[Routes, Floats]:
        """The routes, and the start times by node, which are right only to the solver's tolerance."""
        used = values[self.x] > 0.5
        i, j = self.i[used], self.j[used]
        following = dict(zip(i.tolist(), j.tolist(), strict=True))
        routes = [[task] for task in j[i == 0][np.argsort(self.k[used][i == 0])].tolist()]
        for route in routes:
            while following[route[-1]]:
                route.append(following[route[-1]])
        return routes, np.concatenate([[0.0], values[self.s]])


class _LeastTravel(NamedTuple):
    """Lower bounds in seconds on the time between leaving one node and reaching another, whatever lies between."""

    #: By task, with task i at index i - 1: from the depot, and to it.
    out: Floats
    home: Floats
    #: For arrays of tasks.
    between: Callable[[Indices, Indices], Floats]


def _least_travel(instance: Instance, times: Times) -> _LeastTravel:
    """In the plane, nothing beats the direct leg."""
    tasks = np.arange(1, instance.num_tasks + 1)
    if instance.travel_times is None:
        home = _each(times.travel, tasks, np.zeros_like(tasks))
        return _LeastTravel(home, home, partial(_each, times.travel))
    from stcvrp.reference_solvers.core.problem import dense_times, problem_of
    from stcvrp.reference_solvers.core.shortcuts import depot_times, least_on_one_route

    dense = dense_times(problem_of(instance))
    (head, tail), least = depot_times(dense), least_on_one_route(dense)
    return _LeastTravel(head[1:], (tail - dense.service)[1:], lambda a, b: least[a, b] - dense.service[a])


def _each(time: Callable[..., float], *nodes: Indices) -> Floats:
    """Applies a method of `Times` to arrays of nodes, element by element."""
    return np.fromiter(map(time, *(array.tolist() for array in nodes)), np.float64)


def _arcs_of(routes: Sequence[Sequence[int]]) -> tuple[Indices, Indices, Indices]:
    i, j, k = np.array([(*arc, k) for k, route in enumerate(routes, 1) for arc in pairwise([0, *route, 0])]).T
    return i, j, k


def overlapping(opens: Floats, closes: Floats, limit: int) -> tuple[Indices, Indices] | None:
    """The pairs of tasks (i, j), i < j, whose intervals overlap, or None if there are more than `limit`."""
    order = np.argsort(opens, kind="stable")
    counts = np.searchsorted(opens[order], closes[order], side="right") - np.arange(len(order)) - 1
    if (counts := np.maximum(counts, 0)).sum() > limit:
        return None
    first = np.repeat(np.arange(len(order)), counts)
    a, b = order[first] + 1, order[first + 1 + np.arange(len(first)) - np.searchsorted(first, first)] + 1
    return np.minimum(a, b), np.maximum(a, b)


def by_task(routes: Routes, values: StartTimes) -> Floats:
    """Values shaped like routes, as an array with task i at index i - 1."""
    return np.asarray(np.concatenate(values)[np.argsort(np.concatenate(routes))])
