"""Turns start times that nearly obey the rules into ones that do."""

import math

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, gap, service, travel
from stcvrp.reference_solvers.core.simulation import EPSILON
from stcvrp.reference_solvers.jit import kernel
from stcvrp.schemas.array_types import Floats, Ints

LOOK_BACK = 16  # a task is brought forward past no more than about this many bookings of each vehicle


@kernel
def legalise(p: Problem, first: Ints, successor: Ints, wanted: Floats, start: Floats) -> float:
    """Gives each task, in the order of the `wanted` times, its earliest legal `start`. Returns the makespan.

    A task may take a free moment before others that came earlier in the order. If the wanted times are legal,
    no task starts later than wanted.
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
                    needed, its_start = gap(p, task, booked[i]), start[booked[i]]
                    if its_start - needed + EPSILON < begin < its_start + needed:
                        begin, moved = its_start + needed, True
                i -= 1
        booked[count], by[count], start[task] = task, k, begin
        latest[count] = max(begin, latest[count - 1]) if count else begin
        heading[k] = successor[task] if successor[task] <= p.tasks else 0
        arrival[k] = begin + service(p, task) + travel(p, task, heading[k])
        due[k] = wanted[heading[k]] if heading[k] else math.inf
        makespan = max(makespan, arrival[k])
    return makespan
