"""A window of an order of starts: some consecutive places, as a small problem of its own with tables.

The tasks before the window keep their starts, and those after it keep the time that they need to the end. So the
window's tables give the whole solution's makespan for any order of its tasks. A small instance is one window.

The window's nodes are its M tasks, then each vehicle's source, and then each vehicle's sink. A source is the vehicle's
last task before the window, and a sink is its first after it, or else the depot.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.neighbours import nearest_in
from stcvrp.reference_solvers.anneal.preparation import Prepared
from stcvrp.reference_solvers.core.problem import Problem, gap, has_matrices, service, travel, travel_times
from stcvrp.reference_solvers.core.start_order import Timeline, clear, makespan_so_far, start_next
from stcvrp.reference_solvers.jit import by_reference, hot, inline
from stcvrp.schemas.array_types import Floats, Ints

_NEAREST = 10
# A gap of 0 whose reverse is above 0 counts as this share of the longest gap, so that ties leave no order in doubt.
_TRACE = 1e-9


class Window(NamedTuple):
    """Times are in seconds."""

    tasks: int
    vehicles: int
    #: By pair of nodes: the time from the first's start to the second's. From a source it is counted from time 0, and
    #: to a sink it runs on to the end of the solution. It is infinite if it would leave a vehicle idle.
    leg: Floats
    #: By pair of tasks: their gap if the first goes first, its transpose where that may differ, and the longest gap.
    gap: Floats
    transposed: Floats | None
    longest_gap: float
    #: By task and vehicle: the earliest start that the other vehicles' tasks before the window allow.
    release: Floats
    #: By task and sink: the least time from its start to the end that the other routes' tasks after the window need.
    remaining: Floats
    #: By task: the nearest others, and how many those are.
    nearest: Ints
    neighbours: int


def timeline_of(p: Problem, tasks: Ints, vehicles: Ints) -> tuple[Timeline, float]:
    """The earliest starts of a whole order, and its makespan."""
    start, latest, free = np.zeros((3, p.tasks))
    position, rivals = np.zeros((2, p.tasks), np.int32)
    timeline = Timeline(tasks.astype(np.int32), vehicles.astype(np.int32), start, latest, position, free, rivals)
    return timeline, _time(p, timeline)


def window_of(prepared: Prepared, order: Timeline, first: int, end: int) -> Window:
    """The window of the places from `first` to `end` - 1."""
    p, backwards = prepared.p, prepared.backwards
    count, fleet = end - first, p.vehicles
    to_end = backwards.service_time + timeline_of(backwards, order.task[::-1], order.vehicle[::-1])[0].start[::-1]
    source, sink = np.full((2, fleet), -1, np.int32)
    np.maximum.at(source, order.vehicle[:first], np.arange(first))
    going_on, offsets = np.unique(order.vehicle[end:], return_index=True)
    sink[going_on] = end + offsets
    leg, (release, remaining) = np.zeros((count + 2 * fleet,) * 2), np.zeros((2, count, fleet))
    width = max(1, min(count - 1, _NEAREST))
    nearest = np.zeros((count, width), np.int32)
    window = Window(count, fleet, leg, np.zeros((count, count)), None, p.max_gap, release, remaining, nearest, width)
    _fill(p, order, to_end, first, source, sink, window)
    tasks = order.task[first:end]
    nearest[:] = nearest_in(travel_times(p, tasks[:, None], tasks), width)
    return window._replace(transposed=window.gap.T.copy()) if p.dense else window


@hot
def _time(p: Problem, t: Timeline) -> float:
    p, t = by_reference(p), by_reference(t)
    clear(p, t)
    for place in range(p.tasks):
        start_next(p, t, place, t.task[place], t.vehicle[place])
    return makespan_so_far(p, t)


@hot
def _fill(p: Problem, order: Timeline, to_end: Floats, first: int, source: Ints, sink: Ints, w: Window) -> None:
    """`to_end` is each place's time from its start to the end. `source` and `sink` hold places, or -1 for the depot."""
    p, order, w = by_reference(p), by_reference(order), by_reference(w)
    count, fleet = w.tasks, w.vehicles
    for a in range(count + fleet):
        place = first + a if a < count else source[a - count]
        node = order.task[place] if place >= 0 else 0
        leaves = (service(p, node) if node else 0.0) + (order.start[place] if node and a >= count else 0.0)
        for b in range(count):
            w.leg[a, b] = leaves + travel(p, node, order.task[first + b])
        for k in range(fleet):
            goal = order.task[sink[k]] if sink[k] >= 0 else 0
            rest = to_end[sink[k]] if goal else 0.0
            w.leg[a, count + fleet + k] = leaves + travel(p, node, goal) + rest if node or goal else math.inf
    # A window's length on either side holds nearly all the starts that matter, and the result is timed in full anyway.
    for place in range(max(first - count, 0), min(first + 2 * count, p.tasks)):
        other = order.task[place]
        for a in range(count):
            task = order.task[first + a]
            needed = _gap(p, other, task) if place < first else _gap(p, task, other)
            if first <= place < first + count:
                w.gap[a, place - first] = needed
            elif needed > 0:
                table = w.release if place < first else w.remaining
                time = needed + (order.start[place] if place < first else to_end[place])
                for k in range(fleet):
                    table[a, k] = max(table[a, k], time if k != order.vehicle[place] else 0.0)


@inline
def _gap(p: Problem, a: int, b: int) -> float:
    return max(gap(p, a, b), _TRACE * p.max_gap if has_matrices(p) and gap(p, b, a) > 0 else 0.0)
