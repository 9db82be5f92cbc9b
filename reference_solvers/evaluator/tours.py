"""Checks that a tour is a solution, and times it.

A tour is routes laid end to end. Any run of zeros parts two routes, and zeros at either end are padding.
Nothing is used as an index until it has been checked.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.kernel import Ints, inner, kernel
from ..core.problem import Problem
from ..core.reference import by_reference
from ..core.simulation import Simulation, simulate_linked

Tour = NDArray[np.int64]

_UNSERVED = -1


class Workspace(NamedTuple):
    """One call's memory. Calls share none, so any number may run at once."""

    sim: Simulation
    first: Ints
    successor: Ints


@kernel
def new_workspace(tasks: int) -> Workspace:
    """Cut from two blocks, since one for each array would take longer than timing a small instance.

    So the arrays by vehicle are as long as those by task, which is enough.
    """
    floats, ints = np.empty((6, tasks + 1)), np.empty((6, tasks + 1), np.int32)
    sim = Simulation(
        start=floats[0],
        finish=floats[1],
        arrival=floats[2],
        booked_start=floats[3],
        opens=floats[4],
        closes=floats[5],
        heading=ints[0],
        done=ints[1],
        booked_task=ints[2],
        booked_vehicle=ints[3],
    )
    return Workspace(sim, first=ints[4], successor=ints[5])


@inner
def time_tour(p: Problem, space: Workspace, tour: Tour) -> float:
    """The makespan, or infinity if the tour is not a solution."""
    p, space = by_reference(p), by_reference(space)
    if not _link(p, space, by_reference(tour)):
        return math.inf
    return simulate_linked(p, space.sim, space.first, 0, space.successor)


@inner
def _link(p: Problem, space: Workspace, tour: Tour) -> bool:
    """Fills in each vehicle's first task and each task's successor. False if the tour is not a solution."""
    for task in range(p.tasks + 1):
        space.successor[task] = _UNSERVED
    routes, served, previous = 0, 0, 0
    for i in range(len(tour)):
        task = tour[i]
        if task != 0:
            if not 0 < task <= p.tasks or space.successor[task] != _UNSERVED:
                return False
            space.successor[task] = 0
            served += 1
            if previous != 0:
                space.successor[previous] = task
            elif routes < p.vehicles:
                space.first[routes] = task
                routes += 1
            else:
                return False
        previous = task
    return routes == p.vehicles and served == p.tasks
