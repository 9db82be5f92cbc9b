"""Checks that a tour is a solution, and times it.

A tour is routes laid end to end. Any run of zeros parts two routes, and zeros at either end are padding.
Nothing is used as an index until it has been checked.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.simulation import Simulation, simulate_linked
from stcvrp.reference_solvers.jit import by_reference, inline, inner, kernel
from stcvrp.schemas.array_types import Floats, Ints

Tour = NDArray[np.int64]

_UNSERVED = -1


class Memory(NamedTuple):
    """Working memory for one call, so that calls may run at once. Each row becomes an array of a `_Workspace`."""

    floats: Floats
    ints: Ints


class _Workspace(NamedTuple):
    sim: Simulation
    first: Ints
    successor: Ints


@kernel
def new_memory(tasks: int) -> Memory:
    """Two blocks, since allocating and counting references to twelve arrays takes as long as timing ten tasks."""
    return Memory(np.empty((6, tasks + 1)), np.empty((6, tasks + 1), np.int32))


@inner
def time_tour(p: Problem, memory: Memory, tour: Tour) -> float:
    """The makespan, or infinity if the tour is not a solution."""
    p, space = by_reference(p), by_reference(_workspace(memory))
    if not _link(p, space, by_reference(tour)):
        return math.inf
    return simulate_linked(p, space.sim, space.first, 0, space.successor)


@inner
def copy_starts(memory: Memory, starts: Floats, ends: Ints) -> None:
    """Lays the start times of the solution just timed end to end. Those of route k stop before index ends[k + 1]."""
    space, done = _workspace(memory), 0
    for k in range(len(ends) - 1):
        task = space.first[k]
        while task != 0:
            starts[done] = space.sim.start[task]
            done += 1
            task = space.successor[task]
        ends[k + 1] = done


@inline
def _workspace(memory: Memory) -> _Workspace:
    """The arrays by vehicle are as long as those by task, which is enough."""
    sim = Simulation(
        start=memory.floats[0],
        finish=memory.floats[1],
        arrival=memory.floats[2],
        booked_start=memory.floats[3],
        opens=memory.floats[4],
        closes=memory.floats[5],
        heading=memory.ints[0],
        done=memory.ints[1],
        booked_task=memory.ints[2],
        booked_vehicle=memory.ints[3],
    )
    return _Workspace(sim, first=memory.ints[4], successor=memory.ints[5])


@inner
def _link(p: Problem, space: _Workspace, tour: Tour) -> bool:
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
