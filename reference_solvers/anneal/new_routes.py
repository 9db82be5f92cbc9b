"""Whole routes that a move proposes in place of a few vehicles' own, as lists of tasks with their start times."""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.routes import head, leg, link, skew, tail
from stcvrp.reference_solvers.anneal.routing_state import Objective, RoutingState, measure, settle, stretch_time
from stcvrp.reference_solvers.anneal.traffic import of_track, show, trace
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints

MAX_ROUTES = 5
_WALK = 0.001  # iterations that a step along a route counts as


class NewRoutes(NamedTuple):
    """The first MAX_ROUTES routes are the proposal. Those after them hold the routes that it replaced."""

    task: Ints
    start: Floats
    #: By route: where its tasks begin and end in those lists, its vehicle and its finish time.
    begin: Ints
    end: Ints
    vehicle: Ints
    finish: Floats


def no_new_routes(tasks: int) -> NewRoutes:
    begin, end, vehicle = np.zeros((3, 2 * MAX_ROUTES), np.int32)
    return NewRoutes(np.zeros(2 * tasks, np.int32), np.zeros(2 * tasks), begin, end, vehicle, np.zeros(2 * MAX_ROUTES))


@inline
def open_route(s: RoutingState, new: NewRoutes, i: int) -> None:
    new.begin[i] = 0 if i == 0 else s.routes.tasks if i == MAX_ROUTES else new.end[i - 1]
    new.end[i] = new.begin[i]


@inner
def append(s: RoutingState, new: NewRoutes, i: int, first: int, last: int) -> None:
    """Adds the tasks of a stretch, in either direction, to route i."""
    r, count = s.routes, new.end[i]
    if count > new.begin[i]:
        time = new.start[count - 1] + leg(r, new.task[count - 1], first)
    else:
        time = -s.p.service_time + (leg(r, 0, first) if first <= r.tasks else 0.0)
    forward, node = s.position[first] <= s.position[last], first
    while True:
        if node <= r.tasks:
            new.task[count] = node
            new.start[count] = time + stretch_time(s, first, node)
            count += 1
        if node == last:
            break
        node = r.next[node] if forward else r.prev[node]
    s.work[0] += _WALK * (count - new.end[i])
    new.end[i] = count


@inline
def close_route(s: RoutingState, new: NewRoutes, i: int, vehicle: int) -> None:
    last = new.end[i] - 1
    new.vehicle[i] = vehicle
    new.finish[i] = new.start[last] + leg(s.routes, new.task[last], 0) - s.p.service_time


@inner
def copy_route(s: RoutingState, new: NewRoutes, i: int, k: int) -> None:
    open_route(s, new, i)
    append(s, new, i, head(s.routes, k), tail(s.routes, k))
    close_route(s, new, i, k)


@inner
def reverse_route(s: RoutingState, new: NewRoutes, i: int) -> float:
    """Returns the seconds of travel that this adds."""
    a, b = new.begin[i], new.end[i] - 1
    added = skew(s.routes, new.task[a], 0) + skew(s.routes, 0, new.task[b])
    for at in range(a, b):
        added += skew(s.routes, new.task[at + 1], new.task[at])
    while a <= b:
        new.task[a], new.task[b] = new.task[b], new.task[a]
        new.start[a], new.start[b] = new.finish[i] - new.start[b], new.finish[i] - new.start[a]
        a, b = a + 1, b - 1
    return added


@inner
def retrace(s: RoutingState, new: NewRoutes, k: int) -> None:
    """Brings vehicle k's track up to date."""
    copy_route(s, new, MAX_ROUTES, k)
    trace(s.traffic, s.routes, k, new.task, new.start, new.begin[MAX_ROUTES], new.end[MAX_ROUTES])
    show(s.traffic, k, k, 1.0)


@inner
def try_routes(s: RoutingState, new: NewRoutes, o: Objective, routes: int, limit: float, room: float) -> float:
    """Puts the first `routes` proposed routes in place, unless they add too much energy.

    Their added congestion may cost up to `room`, and their simulated energy may be up to `limit`. Returns the new
    energy, or infinity if nothing was changed.
    """
    if o.price > 0 and not _congestion_fits(s, new, routes, room / o.price):
        return math.inf
    for i in range(routes if o.simulated else 0):
        copy_route(s, new, MAX_ROUTES + i, new.vehicle[i])
    for i in range(routes):
        _assign(s, new, i)
    energy = settle(s, o, limit if o.simulated else math.inf)
    for i in range(routes):
        if energy == math.inf:
            _assign(s, new, MAX_ROUTES + i)
        elif o.price > 0:
            trace(s.traffic, s.routes, new.vehicle[i], new.task, new.start, new.begin[i], new.end[i])
    return energy


@inline
def _congestion_fits(s: RoutingState, new: NewRoutes, routes: int, room: float) -> bool:
    """Takes the old tracks out one by one and puts the new ones in, so that each pair is counted once."""
    c, spare = s.traffic, s.routes.vehicles
    s.work[0] += 0.008 * routes * c.tracks.bins * c.blocks
    for i in range(routes):
        k = new.vehicle[i]
        room += of_track(c, k, k)
        if routes > 1:
            show(c, k, k, 0.0)
    for i in range(routes):
        trace(c, s.routes, spare, new.task, new.start, new.begin[i], new.end[i])
        room -= of_track(c, new.vehicle[i], spare)
        if room < 0:
            for j in range(routes if routes > 1 else 0):
                show(c, new.vehicle[j], new.vehicle[j], 1.0)
            return False
        show(c, new.vehicle[i], spare, 1.0)
    return True


@inner
def _assign(s: RoutingState, new: NewRoutes, i: int) -> None:
    r, k = s.routes, new.vehicle[i]
    before = head(r, k)
    for at in range(new.begin[i], new.end[i]):
        link(r, before, new.task[at])
        before = new.task[at]
        r.vehicle[before] = k
    link(r, before, tail(r, k))
    measure(s, k)
    s.work[0] += 2 * _WALK * (new.end[i] - new.begin[i])
