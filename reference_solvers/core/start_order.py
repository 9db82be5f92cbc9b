"""Times a solution that is given as an order of starts.

Each task in turn starts as soon as its vehicle has arrived, and it is the gap after every earlier task of another
vehicle with which it needs any gap, in either direction. The result is always legal. Any legal timetable's own order
gives starts that are no later, so some order gives the optimum.

With a one-sided gap, gap(a, b) = 0 < gap(b, a), b may start together with a, and a is then the earlier of the two. The
only timetables that have no order are those in which such pairs of simultaneous starts form a circle.
"""

from typing import NamedTuple

from stcvrp.reference_solvers.core.problem import Problem, gap, has_matrices, may_need_gap, service, travel
from stcvrp.reference_solvers.jit import as_index, inline
from stcvrp.schemas.array_types import Floats, Ints


class Timeline(NamedTuple):
    """The tasks that have been given a start so far. Vehicles are numbered from 0."""

    #: By place in the order: the task, its vehicle, its start time, and the latest start up to that place.
    task: Ints
    vehicle: Ints
    start: Floats
    latest: Floats
    #: By vehicle: the node at which it stands, and the time at which it is free to leave.
    position: Ints
    free: Floats
    #: Scratch space for the places that may hold a task back.
    rivals: Ints


@inline
def clear(p: Problem, t: Timeline) -> None:
    for k in range(p.vehicles):
        t.position[k] = 0
        t.free[k] = 0.0


@inline
def start_next(p: Problem, t: Timeline, place: int, task: int, vehicle: int) -> None:
    """Adds a task to the end of the order, which is at this place, at its earliest start."""
    k = as_index(vehicle)
    start = t.free[k] + travel(p, t.position[k], task)
    rivals, before = 0, place - 1 if p.max_gap > 0 else -1
    # This loop writes every place and counts only those to keep, since a branch would be mispredicted.
    while before >= 0 and t.latest[as_index(before)] + p.max_gap > start:
        t.rivals[as_index(rivals)] = before
        rivals += (t.vehicle[as_index(before)] != vehicle) & may_need_gap(p, t.task[as_index(before)], task)
        before -= 1
    for i in range(rivals):
        rival = as_index(t.rivals[i])
        needed = gap(p, t.task[rival], task)
        binds = needed > 0 or has_matrices(p)  # with matrices, a rival has a gap in at least one direction
        start = max(start, t.start[rival] + needed if binds else 0.0)
    t.task[place], t.vehicle[place], t.start[place] = task, vehicle, start
    t.latest[place] = max(start, t.latest[place - 1]) if place else start
    t.position[k], t.free[k] = task, start + service(p, task)


@inline
def makespan_so_far(p: Problem, t: Timeline) -> float:
    """When the last vehicle would be home, if they all drove there next."""
    makespan = 0.0
    for k in range(p.vehicles):
        makespan = max(makespan, t.free[k] + travel(p, t.position[k], 0))
    return makespan
