"""Tightens the LP in two ways: by larger ng-neighbourhoods (memories), and by subset-row cuts.

The cuts are those of Jepsen, Petersen, Spoorendonk and Pisinger, with the limited memory of Pecin, Pessoa, Poggi
and Uchoa.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from stcvrp.reference_solvers.exact.by_route.master import Master, Route
from stcvrp.reference_solvers.exact.by_route.prices import Cut, flags_of
from stcvrp.schemas.array_types import Flags, Floats

_CUTS_A_ROUND = 40  # the most cuts that one round adds
_CUTS_A_TASK = 4  # the most of those that may share a task
_VIOLATION = 0.05  # a cut is added only if the LP's solution violates it by more than this


def first_memory(travel: Floats, neighbours: int) -> Flags:
    """By node: its first ng-neighbourhood, which is the `neighbours` + 1 nearest tasks, counting a task itself."""
    nearest = np.argsort(travel[:, :-1], axis=1, kind="stable")[:, : neighbours + 1]
    return flags_of(nearest.tolist(), len(travel))


def used_routes(master: Master) -> list[tuple[Route, float]]:
    """The routes with a positive value in the LP's solution, each with that value."""
    return [(master.routes[i], master.shares[i]) for i in np.flatnonzero(master.shares > 1e-6)]


def has_cycle(route: Route) -> bool:
    return len(set(route)) < len(route)


def is_ng_route(route: Route, memory: Flags) -> bool:
    return not any(memory[between, task].all() for task, between in _cycles(route))


def remember_cycles(routes: Iterable[Route], memory: Flags) -> None:
    """Extends the memory so that no ng-route has one of these routes' cycles."""
    for route in routes:
        for task, between in _cycles(route):
            memory[between, task] = True


def forbid_cycles(master: Master, memory: Flags) -> bool:
    """Forbids the cycles of the routes in use, and drops every route that has one. False if there are none."""
    cyclic = [route for route, _ in used_routes(master) if has_cycle(route)]
    if cyclic:
        remember_cycles(cyclic, memory)
        master.keep_routes(np.array([is_ng_route(route, memory) for route in master.routes]))
    return bool(cyclic)


def add_violated_cuts(master: Master, room: int) -> bool:
    """Replaces the cuts that do not bind by the most violated ones, up to `room` cuts in all. False if it adds none."""
    used = used_routes(master)
    master.keep_cuts(master.binding())
    known = {cut.tasks: cut.memory for cut in master.cuts}
    new: dict[tuple[int, ...], Cut] = {}
    taken = np.zeros(master.tasks, np.int64)
    for three in _violated(used, master.tasks):
        if len(new) >= min(_CUTS_A_ROUND, room - len(known)):
            break
        if taken[three].max() < _CUTS_A_TASK:
            taken[three] += 1
            tasks = tuple(three)
            new[tasks] = Cut(tasks, _memory(tasks, used).union(known.get(tasks, ())))
    master.keep_cuts(np.array([cut.tasks not in new for cut in master.cuts], np.bool_))
    master.add_cuts(list(new.values()))
    return bool(new)


def _cycles(route: Route) -> list[tuple[int, list[int]]]:
    """Each task that the route comes back to, with the tasks in between."""
    if not has_cycle(route):
        return []
    again = [(at, task) for at, task in enumerate(route) if task in route[at + 1 :]]
    return [(task, list(route[at + 1 : route.index(task, at + 1)])) for at, task in again]


def _violated(used: list[tuple[Route, float]], tasks: int) -> list[list[int]]:
    """The triples of tasks whose subset-row cut, with full memory, is violated, the most violated first."""
    serves = flags_of([route for route, _ in used], tasks).astype(np.float64)
    weighted = serves.T * [share for _, share in used]
    both = weighted @ serves
    found = []
    for a in range(tasks):
        load = both[a, :, None] + both[a] + both - 2 * (weighted * serves[:, a]) @ serves
        b, c = np.nonzero(np.triu(load > 1 + _VIOLATION, 1)[a + 1 :])
        found.append(np.column_stack([-load[a + 1 + b, c].round(6), np.full(len(b), a), a + 1 + b, c]))
    table = np.vstack(found)
    return list(table[np.argsort(table[:, 0], kind="stable")[:2_000], 1:].astype(np.int64).tolist())


def _memory(three: tuple[int, ...], used: list[tuple[Route, float]]) -> frozenset[int]:
    """A small memory under which the cut counts every route in use that serves two of the three."""
    memory = set(three)
    for route, _ in used:
        places = [at for at, task in enumerate(route) if task in three]
        if len(places) > 1:
            memory |= min((set(route[a:b]) - memory for a, b in pairwise(places)), key=len)
    return frozenset(memory)
