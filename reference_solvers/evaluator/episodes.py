"""The kernels of `Environment`, which builds an order of starts one step at a time for each instance of a batch."""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, gap, has_matrices, service, travel
from stcvrp.reference_solvers.evaluator.problems import Problems, problem_at
from stcvrp.reference_solvers.jit import hot, inline
from stcvrp.schemas.array_types import Flags, Floats, Longs


class Observation(NamedTuple):
    """The state of B episodes with N tasks and up to K vehicles. Times are in seconds.

    An index is a task's or a vehicle's number, so the entries at 0 are padding. So are those of vehicles that an
    instance does not have. Padding is 0 or False.
    """

    #: (B, 1 + K, 1 + N): when each task would start if it were each vehicle's next. It is 0 once the task is served.
    start: Floats
    #: (B, 1 + K): the node at which each vehicle stands, where 0 is the depot, and when it is free to leave.
    position: Longs
    free: Floats
    #: (B,): when the last vehicle would be home if they all drove there now.
    makespan: Floats
    #: (B, 1 + N) and (B, 1 + K): the tasks and the vehicles that the next step may take, in any pair.
    task_mask: Flags
    vehicle_mask: Flags


class Episodes(NamedTuple):
    seen: Observation
    #: Shaped like `Observation.start`: the earliest start that the other vehicles' starts allow, wherever this one is.
    allowed_from: Floats


def new_episodes(problems: Problems) -> Episodes:
    (count, nodes), fleet = problems.xy.shape[:2], 1 + int(problems.vehicles.max())
    by_vehicle, numbers = (count, fleet), np.arange(fleet)
    seen = Observation(
        start=np.zeros((*by_vehicle, nodes)),
        position=np.zeros(by_vehicle, np.int64),
        free=np.zeros(by_vehicle),
        makespan=np.zeros(count),
        task_mask=np.tile(np.arange(nodes) > 0, (count, 1)),
        vehicle_mask=(numbers > 0) & (numbers <= problems.vehicles[:, None]),
    )
    _begin(problems, episodes := Episodes(seen, np.zeros_like(seen.start)))
    return episodes


@hot
def _begin(problems: Problems, e: Episodes) -> None:
    for b in range(len(problems.xy)):
        p = problem_at(problems, b)
        for k in range(1, p.vehicles + 1):
            _look_ahead(p, e, b, k)


@hot
def advance(problems: Problems, e: Episodes, tasks: Longs, vehicles: Longs, left: int) -> None:
    """Takes one step in each episode, after which `left` tasks are unserved. The masks must allow the steps."""
    seen = e.seen
    for b in range(len(problems.xy)):
        p, task, vehicle = problem_at(problems, b), tasks[b], vehicles[b]
        start = seen.start[b, vehicle, task]
        seen.task_mask[b, task] = False
        seen.position[b, vehicle] = task
        seen.free[b, vehicle] = start + service(p, task)
        _hold_back_others(p, e, b, task, vehicle, start)
        _look_ahead(p, e, b, vehicle)
        idle, makespan = 0, 0.0
        for k in range(1, p.vehicles + 1):
            seen.start[b, k, task] = 0.0
            idle += seen.position[b, k] == 0
            makespan = max(makespan, seen.free[b, k] + travel(p, seen.position[b, k], 0))
        seen.makespan[b] = makespan
        for k in range(1, p.vehicles + 1):  # the last tasks must go to the vehicles that have none
            seen.vehicle_mask[b, k] = left > idle or seen.position[b, k] == 0


@inline
def _hold_back_others(p: Problem, e: Episodes, b: int, task: int, vehicle: int, start: float) -> None:
    """Makes every unserved task keep its gap to this start, on every other vehicle."""
    for other in range(1, p.tasks + 1):
        needed = gap(p, task, other) if e.seen.task_mask[b, other] else 0.0
        binds = needed > 0 or (has_matrices(p) and e.seen.task_mask[b, other] and gap(p, other, task) > 0)
        for k in range(1, p.vehicles + 1 if binds else 0):
            if k != vehicle:
                e.allowed_from[b, k, other] = max(e.allowed_from[b, k, other], start + needed)
                e.seen.start[b, k, other] = max(e.seen.start[b, k, other], start + needed)


@inline
def _look_ahead(p: Problem, e: Episodes, b: int, k: int) -> None:
    """Works out when vehicle k could start each unserved task, from where it stands."""
    for task in range(1, p.tasks + 1):
        arrival = e.seen.free[b, k] + travel(p, e.seen.position[b, k], task)
        e.seen.start[b, k, task] = max(arrival, e.allowed_from[b, k, task]) if e.seen.task_mask[b, task] else 0.0
