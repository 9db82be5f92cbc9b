"""Checks that an order of starts is a solution, and times it. Nothing is used as an index until it has been checked.

`order` holds the tasks 1 to N in the order of their starts, and `assigned[i]` is the vehicle, from 1, of `order[i]`.
"""

import math
from collections import Counter

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.start_order import Timeline, clear, makespan_so_far, start_next
from stcvrp.reference_solvers.evaluator.tours import Memory
from stcvrp.reference_solvers.jit import by_reference, inner
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Longs
from stcvrp.schemas.errors import quote


@inner
def time_order(p: Problem, memory: Memory, order: Longs, assigned: Longs) -> float:
    """The makespan, or infinity if it is not a solution. Leaves the start times, by place, in memory.floats[0]."""
    if len(order) != p.tasks or len(assigned) != p.tasks:
        return math.inf
    served = memory.ints[4]
    for task in range(p.tasks + 1):
        served[task] = False
    for i in range(p.tasks):
        task, vehicle = order[i], assigned[i]  # read once, since another thread may change the caller's arrays
        if not (0 < task <= p.tasks and 0 < vehicle <= p.vehicles) or served[task]:
            return math.inf
        served[task] = True
        memory.ints[0, i], memory.ints[1, i] = task, vehicle - 1
    timeline = Timeline(
        task=memory.ints[0],
        vehicle=memory.ints[1],
        position=memory.ints[2],
        rivals=memory.ints[3],
        start=memory.floats[0],
        latest=memory.floats[1],
        free=memory.floats[2],
    )
    return _time(by_reference(p), by_reference(timeline))


@inner
def _time(p: Problem, t: Timeline) -> float:
    clear(p, t)
    for place in range(p.tasks):
        start_next(p, t, place, t.task[place], t.vehicle[place])
    for k in range(p.vehicles):
        if t.position[k] == 0:
            return math.inf
    return makespan_so_far(p, t)


def refuse_unless_solution(order: list[int], assigned: list[int], tasks: int, vehicles: int) -> None:
    """Raises InputError with the first reason why `time_order` would give infinity."""
    for name, values, noun, most in (("order", order, "task", tasks), ("assigned", assigned, "vehicle", vehicles)):
        if len(values) != tasks:
            raise InputError(f"{name}: expected one entry for each of {tasks:,} tasks, found {len(values):,}")
        for index, value in enumerate(values):
            if not 0 < value <= most:
                raise InputError(f"{name}[{index}]: expected a {noun} from 1 to {most:,}, found {quote(value)}")
    if missing := set(range(1, tasks + 1)).difference(order):
        raise InputError(
            f"order: task {Counter(order).most_common(1)[0][0]} is repeated, and {min(missing)} is missing"
        )
    if idle := set(range(1, vehicles + 1)).difference(assigned):
        raise InputError(f"assigned: vehicle {min(idle)} serves no task")
