"""The exact search for instances with matrices. It needs neither symmetry nor the triangle inequality."""

import math

import numpy as np
from scipy.sparse.csgraph import connected_components

from stcvrp.reference_solvers.core.problem import DenseTimes, dense_times, problem_of
from stcvrp.reference_solvers.core.shortcuts import steps
from stcvrp.reference_solvers.exact.matrix_labels import DEPTH, POSITION, SLACK, USED, Labels, Outlook, Search, extend
from stcvrp.reference_solvers.run import Run, Timetable
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Floats, Ints

#: Each pass extends at most this many labels with each number of tasks, those with the lowest bounds. The narrow
#: passes find a solution to beat, and the first pass that leaves no label out proves it optimal.
_WIDTHS = (1, 100, 3_000, None)
_STEPS = 100_000  # between two looks at the clock
_MOST_BYTES = 2_000_000_000


def optimum(instance: Instance, run: Run) -> float | None:
    """Offers the run an optimal solution and returns a bound that proves it, or None if time or room runs out."""
    outlook = _outlook(dense_times(problem_of(instance)), instance.vehicles)
    with run.compiling():
        extend(outlook, _new_search(outlook, run.makespan), np.zeros(0, np.int32), 1)
    without_circles = outlook._replace(circle=np.full_like(outlook.circle, -1))
    for width in _WIDTHS:
        complete = _search(without_circles, width, run)
        if complete is not False:
            break
    if complete and outlook.circle.max() >= 0:  # groups are costly, so they wait for the best solution without them
        complete = _search(outlook, None, run)
    return run.makespan * SLACK**4 if complete else None  # the share covers the rounding in a label's sums too


def _search(o: Outlook, width: int | None, run: Run) -> bool | None:
    """One pass. Returns whether it left no label out, or None if it could not finish."""
    s, complete = _new_search(o, run.makespan), True
    sizes = np.array([tasks.bit_count() for tasks in range(2**o.tasks)])
    for tasks_left in range(o.tasks, 0, -1):
        labels, used = s.labels, slice(s.counts[USED])
        promising = labels.alive[used] & (labels.bound[used] < run.makespan * SLACK)
        layer = np.flatnonzero(promising & (sizes[labels.left[used]] == tasks_left))
        complete &= width is None or len(layer) <= width
        chosen = layer[np.argsort(labels.bound[layer], kind="stable")][:width].astype(np.int32)
        if (extended := _extend_all(o, s, chosen, run)) is None:
            return None
        s = extended
    return complete


def _extend_all(o: Outlook, s: Search, layer: Ints, run: Run) -> Search | None:
    """Returns the search, which may have been given more room, or None if it could not finish."""
    s.counts[POSITION], s.counts[DEPTH] = 0, -1
    while s.counts[POSITION] < len(layer):
        if run.over():
            return None
        if (made := int(s.counts[USED])) == len(s.labels.left):
            if 2 * sum(array.nbytes for array in s.labels) > _MOST_BYTES:
                run.say("The exact search stops here, since it would need more labels than it may hold.")
                return None
            s = s._replace(labels=Labels._make(np.concatenate([array, array]) for array in s.labels))
        extend(o, s, layer, _STEPS)
        run.iterations += run.allowed(1 + int(s.counts[USED]) - made)
        if s.best_start[0] < run.makespan:
            _offer(s, run)
    return s


def _offer(s: Search, run: Run) -> None:
    previous = s.best_previous.tolist()
    following = {before: task for task, before in enumerate(previous) if before}
    routes = [[task] for task in range(1, len(previous)) if not previous[task]]
    for route in routes:
        while route[-1] in following:
            route.append(following[route[-1]])
    timetable: Timetable = routes, [s.best_start[route].tolist() for route in routes]
    run.offer(float(s.best_start[0]), lambda: timetable)


def _new_search(o: Outlook, to_beat: float) -> Search:
    """A search that holds the empty label."""
    nodes, room = o.tasks + 1, 256
    labels = Labels(
        left=np.zeros(room, np.int32),
        bound=np.zeros(room),
        alive=np.zeros(room, np.bool_),
        last=np.zeros((room, o.vehicles), np.int32),
        state=np.zeros((room, o.vehicles, nodes)),
        start=np.zeros((room, nodes)),
        previous=np.zeros((room, nodes), np.int32),
        peer=np.zeros(room, np.int32),
    )
    labels.left[0], labels.alive[0] = 2**o.tasks - 1, True
    choice, task, row, best_previous = np.zeros((4, nodes), np.int32)
    first_peer, counts = np.full(3**o.tasks, -1, np.int32), np.array([1, 0, -1], np.int32)
    return Search(
        labels, first_peer, counts, choice, task, row, np.zeros(nodes), np.full(nodes, to_beat), best_previous
    )


def _outlook(times: DenseTimes, vehicles: int) -> Outlook:
    tasks, quickest = len(times.service) - 1, times.travel.copy()
    for via in range(1, tasks + 1):  # Floyd and Warshall's shortest paths
        quickest = np.minimum(quickest, quickest[:, [via]] + times.service[via] + quickest[via])
    on_one_route = times.service[:, None] + quickest
    lags = on_one_route if vehicles == 1 else np.minimum(on_one_route, times.gap)
    members = (np.arange(2**tasks)[:, None] >> np.arange(tasks) & 1).astype(bool)
    legs_in = np.where(np.eye(tasks + 1, dtype=bool), math.inf, times.travel).min(axis=0)
    work = members @ (legs_in + times.service)[1:] + np.sort(times.travel[1:, 0])[:vehicles].sum()
    remainder = _remainders(lags, on_one_route[:, 0])
    return Outlook(times, tasks, vehicles, quickest, remainder, work, _circles(times, vehicles))


def _remainders(lags: Floats, tails: Floats) -> Floats:
    """`Outlook.remainder`: the shortest path through the set, where each start is at least its lag after the last."""
    tasks = len(tails) - 1
    remainder = np.tile(tails, (2**tasks, 1))
    for left in range(1, 2**tasks):
        nexts = np.array([task for task in range(1, tasks + 1) if left >> (task - 1) & 1])
        onward = lags[:, nexts] + remainder[left ^ 1 << (nexts - 1), nexts]
        remainder[left] = np.maximum(tails, onward.min(axis=1))
    return remainder


def _circles(times: DenseTimes, vehicles: int) -> Ints:
    """`Outlook.circle`, from the strongly connected components of one-sided gaps and of legs that take no time."""
    one_sided = (times.gap == 0) & (times.gap.T > 0) & (vehicles > 1)
    instant = steps(times) == 0
    instant[0] = instant[:, 0] = False
    component = connected_components(one_sided | instant, connection="strong")[1]
    has_one_sided = (one_sided & (component[:, None] == component)).any(axis=1)
    return np.where(np.isin(component, component[has_one_sided]), component, -1).astype(np.int32)
