"""Compiled EDSSC. It is written apart from the verifier's plain one, so that each tests the other.

The two agree to the last bit, since a difference under EPSILON can still decide a later tie.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import DenseTimes, Problem, gap_at, service, travel
from stcvrp.reference_solvers.jit import by_reference, hot, inline, inner
from stcvrp.schemas.array_types import Floats, Ints

EPSILON = 1e-9
_NEAR = 10 * EPSILON  # twice EPSILON, with room for rounding


class Simulation(NamedTuple):
    """EDSSC's results and working memory."""

    #: By task: its start time.
    start: Floats
    #: By vehicle: when it is home.
    finish: Floats
    # By vehicle: its next task, when it gets there (never, once it has none), and how many tasks it has done.
    heading: Ints
    arrival: Floats
    done: Ints
    # The starts that were fixed recently enough to matter, and the time intervals that they forbid for the next one.
    booked_task: Ints
    booked_vehicle: Ints
    booked_start: Floats
    opens: Floats
    closes: Floats


def new_simulation(p: Problem) -> Simulation:
    def floats(size: int) -> Floats:
        return np.zeros(size)

    def ints(size: int) -> Ints:
        return np.zeros(size, np.int32)

    n, k = p.tasks + 1, p.vehicles
    by_vehicle = ints(k), floats(k), ints(k)
    return Simulation(floats(n), floats(k), *by_vehicle, ints(n), ints(n), *map(floats, (n, n, n)))


@hot
def simulate(p: Problem, sim: Simulation, first: Ints, successor: Ints) -> float:
    """Times linked routes and returns the makespan. A route ends at a successor that is not a task."""
    return simulate_linked(by_reference(p), by_reference(sim), by_reference(first), 0, by_reference(successor))


@inner
def simulate_linked(p: Problem, sim: Simulation, first: Ints, offset: int, successor: Ints) -> float:
    """`simulate` on references, where vehicle k's first task is first[offset + k]."""
    for k in range(p.vehicles):
        task = first[offset + k]
        sim.heading[k], sim.done[k] = task, 0
        sim.arrival[k] = travel(p, 0, task)
    bookings, makespan = 0, 0.0
    for _ in range(p.tasks):
        k = next_to_book(p, sim)
        task = sim.heading[k]
        start, bookings = book(p, sim, k, bookings, sim.arrival[k] - p.max_gap - 1e-6)
        sim.start[task] = start
        sim.done[k] += 1
        following = successor[task]
        if 0 < following <= p.tasks:
            sim.heading[k] = following
            sim.arrival[k] = start + service(p, task) + travel(p, task, following)
        else:
            sim.arrival[k] = math.inf
            sim.finish[k] = start + service(p, task) + travel(p, task, 0)
            makespan = max(makespan, sim.finish[k])
    return makespan


@inline
def next_to_book(p: Problem, sim: Simulation) -> int:
    """The vehicle that arrives first. Of those within EPSILON of it, that with fewest tasks done, then the lowest."""
    chosen, earliest, second = 0, math.inf, math.inf
    for k in range(p.vehicles):
        arrival = sim.arrival[k]
        second = min(second, max(earliest, arrival))
        chosen = k if arrival < earliest else chosen
        earliest = min(earliest, arrival)
    if second <= earliest + EPSILON:
        for k in range(p.vehicles):
            tied = sim.arrival[k] <= earliest + EPSILON
            if tied and (sim.done[k] < sim.done[chosen] or (sim.done[k] == sim.done[chosen] and k < chosen)):
                chosen = k
    return chosen


@inline
def book(p: Problem, sim: Simulation, vehicle: int, bookings: int, expired: float) -> tuple[float, int]:
    """Fixes the earliest legal start of the vehicle's next task, and forgets the bookings that start before `expired`.

    Returns that start, and the new number of bookings.
    """
    task, start = sim.heading[vehicle], sim.arrival[vehicle]
    if p.max_gap == 0:
        return start, 0
    kept, intervals, blocked = _forbid(p, p.dense, sim, vehicle, bookings, expired)
    if blocked:
        start = _earliest_outside(sim, intervals, start)
    sim.booked_task[kept], sim.booked_vehicle[kept], sim.booked_start[kept] = task, vehicle, start
    return start, kept + 1


@inline
def _forbid(
    p: Problem, dense: DenseTimes | None, sim: Simulation, vehicle: int, bookings: int, expired: float
) -> tuple[int, int, bool]:
    """Drops the expired bookings, and lists the intervals that the others forbid for the vehicle's next start.

    Returns the numbers of bookings and of intervals, and whether the vehicle arrives inside one.
    """
    if dense is not None:
        return _forbid_by_matrix(dense, sim, vehicle, bookings, expired)
    task, start = sim.heading[vehicle], sim.arrival[vehicle]
    kept, intervals = 0, 0
    in_reach = (p.reach * 1.001) ** 2
    x, y = p.xy[task, 0], p.xy[task, 1]
    # This loop has no branches, which would be mispredicted: it writes every entry, and counts only those to keep.
    # It leaves a start time in `opens` and a squared distance in `closes`, which the next loop turns into intervals.
    for b in range(bookings):
        other, its_vehicle, its_start = sim.booked_task[b], sim.booked_vehicle[b], sim.booked_start[b]
        sim.booked_task[kept], sim.booked_vehicle[kept] = other, its_vehicle
        sim.booked_start[kept] = its_start
        kept += its_start >= expired
        dx, dy = x - p.xy[other, 0], y - p.xy[other, 1]
        squared = dx * dx + dy * dy
        sim.opens[intervals], sim.closes[intervals] = its_start, squared
        intervals += (its_vehicle != vehicle) & (squared <= in_reach) & (its_start + p.max_gap > start)
    blocked = False
    for i in range(intervals):
        its_start, needed = sim.opens[i], gap_at(p, math.sqrt(sim.closes[i]))
        opens, closes = its_start - needed, its_start + needed
        sim.opens[i], sim.closes[i] = opens, closes
        blocked |= (opens + EPSILON < start) & (start < closes - EPSILON)
    return kept, intervals, blocked


@inline
def _forbid_by_matrix(
    dense: DenseTimes, sim: Simulation, vehicle: int, bookings: int, expired: float
) -> tuple[int, int, bool]:
    task, start = sim.heading[vehicle], sim.arrival[vehicle]
    kept, intervals, blocked = 0, 0, False
    for b in range(bookings):
        other, its_vehicle, its_start = sim.booked_task[b], sim.booked_vehicle[b], sim.booked_start[b]
        sim.booked_task[kept], sim.booked_vehicle[kept] = other, its_vehicle
        sim.booked_start[kept] = its_start
        kept += its_start >= expired
        closes = its_start + dense.gap[other, task]
        if its_vehicle != vehicle and closes > start:
            opens = its_start - dense.gap[task, other]
            sim.opens[intervals], sim.closes[intervals] = opens, closes
            intervals += 1
            blocked |= (opens + EPSILON < start) & (start < closes - EPSILON)
    return kept, intervals, blocked


@inline
def _earliest_outside(sim: Simulation, intervals: int, arrival: float) -> float:
    """Moves the start to the close of each interval that it is in, until it is in none.

    The order of the intervals matters only where EPSILON does: if the start was barely inside one, or ends very
    near the close of another. Only then are they sorted, as the verifier's always are, since sorting is slow.
    """
    start, near, inside = arrival, False, True
    while inside:
        for i in range(intervals):
            if sim.opens[i] + EPSILON < start < sim.closes[i] - EPSILON:
                near |= start - sim.opens[i] < _NEAR
                start = sim.closes[i]
        inside = False
        for i in range(intervals):
            inside |= (sim.opens[i] + EPSILON < start) & (start < sim.closes[i] - EPSILON)
            near |= (sim.closes[i] != start) & (abs(sim.closes[i] - start) < _NEAR)
    return _in_sorted_order(sim, intervals, arrival) if near else start


@inner
def _in_sorted_order(sim: Simulation, intervals: int, start: float) -> float:
    """`_earliest_outside`, which takes one pass once the intervals are sorted."""
    for i in range(1, intervals):
        opens, closes, j = sim.opens[i], sim.closes[i], i
        while j > 0 and (sim.opens[j - 1] > opens or (sim.opens[j - 1] == opens and sim.closes[j - 1] > closes)):
            sim.opens[j], sim.closes[j] = sim.opens[j - 1], sim.closes[j - 1]
            j -= 1
        sim.opens[j], sim.closes[j] = opens, closes
    for i in range(intervals):
        if sim.opens[i] + EPSILON < start < sim.closes[i] - EPSILON:
            start = sim.closes[i]
    return start


def linked(p: Problem, routes: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Routes as `simulate` takes them: each vehicle's first task, and each task's successor."""
    successor = np.zeros(p.tasks + 1, np.int32)
    for route in routes:
        successor[list(route[:-1])] = route[1:]
    return np.array([route[0] for route in routes], np.int32), successor


def compiled_edssc(p: Problem, routes: Sequence[Sequence[int]]) -> list[list[float]]:
    """Start times shaped like `routes`, which must serve every task once and leave no vehicle idle."""
    sim = new_simulation(p)
    simulate(p, sim, *linked(p, routes))
    return [sim.start[list(route)].tolist() for route in routes]
