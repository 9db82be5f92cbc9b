"""Turns start times that nearly obey the rules into ones that do."""

import math
from collections.abc import Sequence

import numpy as np

from stcvrp.reference_solvers.core.problem import DenseTimes, Problem, gap, has_matrices, service, travel
from stcvrp.reference_solvers.core.simulation import EPSILON
from stcvrp.reference_solvers.jit import kernel
from stcvrp.schemas.array_types import Floats, Ints

LOOK_BACK = 16  # a task is brought forward past no more than about this many bookings of each vehicle


@kernel
def legalise(p: Problem, first: Ints, successor: Ints, wanted: Floats, start: Floats) -> float:
    """Gives each task, in the order of the `wanted` times, its earliest legal `start`. Returns the makespan.

    A task may take a free moment before others that came earlier in the order. If the wanted times are legal,
    no task starts later than wanted, unless two simultaneous starts have a one-sided gap: see `left_shifted`.
    """
    heading, arrival, due = first[: p.vehicles].copy(), np.empty(p.vehicles), np.empty(p.vehicles)
    for k in range(p.vehicles):
        arrival[k], due[k] = travel(p, 0, heading[k]), wanted[heading[k]]
    booked, by = np.empty(p.tasks, np.int32), np.empty(p.tasks, np.int32)
    latest = np.empty(p.tasks)  # the latest start among the bookings up to each
    makespan = 0.0
    for count in range(p.tasks):
        k = 0
        for other in range(p.vehicles):
            k = other if due[other] < due[k] else k
        task, begin, oldest = heading[k], arrival[k], count - 1 - LOOK_BACK * (p.vehicles + 4)
        if oldest >= 0:
            begin = max(begin, min(latest[oldest], wanted[task]))
        moved = p.max_gap > 0
        while moved:
            moved, i = False, count - 1
            while i >= 0 and latest[i] + p.max_gap > begin:
                if by[i] != k:
                    before, its_start = gap(p, task, booked[i]), start[booked[i]]
                    after = gap(p, booked[i], task) if has_matrices(p) else before
                    if its_start - before + EPSILON < begin < its_start + after:
                        begin, moved = its_start + after, True
                i -= 1
        booked[count], by[count], start[task] = task, k, begin
        latest[count] = max(begin, latest[count - 1]) if count else begin
        heading[k] = successor[task] if successor[task] <= p.tasks else 0
        arrival[k] = begin + service(p, task) + travel(p, task, heading[k])
        due[k] = wanted[heading[k]] if heading[k] else math.inf
        makespan = max(makespan, arrival[k])
    return makespan


def left_shifted(times: DenseTimes, routes: Sequence[Sequence[int]], wanted: Floats) -> Floats | None:
    """The earliest legal starts, by node, in which each pair keeps the one of its two gaps that `wanted` keeps better.

    If the wanted times are legal, no task starts later than wanted, whatever the gaps. If they are far from legal,
    the pairs' choices may contradict each other, and the result is None.
    """
    vehicle, previous = np.zeros((2, len(wanted)), np.int64)
    for k, route in enumerate(routes, 1):
        vehicle[list(route)], previous[list(route)] = k, [0, *route[:-1]]
    slack = wanted[:, None] - wanted - times.gap.T  # [j, i]: how far j starts beyond its gap after i
    follows = (slack > slack.T) | ((slack == slack.T) & np.tri(len(wanted), k=-1, dtype=bool))
    follows &= (times.gap + times.gap.T > 0) & (vehicle[:, None] != vehicle)
    lags = np.where(follows, times.gap.T, -math.inf)
    start, by_time = np.zeros(len(wanted)), 1 + np.argsort(wanted[1:], kind="stable")
    for _ in range(len(wanted) + 1):  # Bellman and Ford's longest paths, which settle in a few passes in this order
        old = start.copy()
        for task in by_time:
            before = previous[task]
            arrival = start[before] + times.service[before] + times.travel[before, task]
            start[task] = max(arrival, (start + lags[task]).max())
        if (start == old).all():
            return start
        if start.max() > 2 * wanted.max() + 1:
            break
    return None
