"""The kernels of the exact search for instances with matrices. docs/exact.md has the proof.

A label is a partial timetable, built in order of time. Its state has a row for each vehicle: in column 0 when the
vehicle is free to leave its last task, and in column j a time before which it may not start task j. Rows are sorted by
last task. A label is dominated by one with the same tasks and the same last tasks whose state is nowhere later.

A step starts one task, or else a group of tasks at one moment, which one-sided gaps in a circle need.
"""

import math
from typing import NamedTuple

from stcvrp.reference_solvers.core.problem import DenseTimes
from stcvrp.reference_solvers.jit import by_reference, hot, inner
from stcvrp.schemas.array_types import Flags, Floats, Ints

#: The entries of `Search.counts`: the labels made, the index in the layer of the one that is being extended, and the
#: depth in its groups, which is -1 between labels.
USED, POSITION, DEPTH = 0, 1, 2
#: A label is dropped if its bound is not below this share of the best makespan.
SLACK = 1 - 1e-13


class Outlook(NamedTuple):
    """An instance's times, and lower bounds on what is still to come. Task j is bit j - 1 of a set."""

    times: DenseTimes
    tasks: int
    vehicles: int
    #: [i, j]: the least time from leaving node i to reaching node j, by way of any tasks.
    quickest: Floats
    #: [set, j]: the least time from the start of task j until the end, if the set's tasks start after it.
    remainder: Floats
    #: By set: the least time that vehicles spend on driving to its tasks and serving them.
    work: Floats
    #: By task: the number of the tasks with which it could be in a circle of simultaneous starts, or -1.
    circle: Ints


class Labels(NamedTuple):
    """One label in each row."""

    #: The set of tasks that are left, a lower bound on the makespan, and False once another label dominates it.
    left: Ints
    bound: Floats
    alive: Flags
    #: (vehicles,) and (vehicles, 1 + tasks)
    last: Ints
    state: Floats
    #: By task that is served: its start, and the node before it on its route.
    start: Floats
    previous: Ints
    #: The next label with the same tasks and last tasks, or -1.
    peer: Ints


class Search(NamedTuple):
    labels: Labels
    #: By `_key`: the first of its labels, or -1.
    first_peer: Ints
    counts: Ints
    #: By depth in the group: the choice that is being tried, its task and row, and the time of the group up to there.
    choice: Ints
    task: Ints
    row: Ints
    time: Floats
    #: The best solution, as `Labels` has it, with its makespan in `best_start[0]`.
    best_start: Floats
    best_previous: Ints


@hot
def extend(o: Outlook, s: Search, layer: Ints, steps: int) -> None:
    """Extends the labels of a layer. It stops after so many steps or when there is no room, and may be called again."""
    _extend(by_reference(o), by_reference(s), by_reference(layer), steps)


@inner
def _extend(o: Outlook, s: Search, layer: Ints, steps: int) -> None:
    """A depth-first search over the groups that could start next. A single task is a group of depth 0."""
    position, depth = s.counts[POSITION], s.counts[DEPTH]
    for _ in range(steps):
        if position == len(layer) or s.counts[USED] == len(s.labels.left):
            break
        if depth < 0:
            depth, s.choice[0] = 0, -1
        s.choice[depth] += 1
        if s.choice[depth] == o.tasks * o.vehicles:
            depth -= 1
            position += depth < 0
        elif _join(o, s, layer[position], depth):
            if depth == 0 or _could_be_a_circle(o, s, depth + 1):
                _add_label(o, s, layer[position], depth + 1)
            if o.circle[s.task[depth]] >= 0:
                depth += 1
                s.choice[depth] = -1
    s.counts[POSITION], s.counts[DEPTH] = position, depth


@inner
def _join(o: Outlook, s: Search, parent: int, depth: int) -> bool:
    """Makes the current choice the group's member at this depth, if it can be. Members are in the order of rows."""
    labels, times = s.labels, o.times
    task, row = s.choice[depth] // o.vehicles + 1, s.choice[depth] % o.vehicles
    row_before = s.row[depth - 1] if depth else -1
    if not labels.left[parent] >> (task - 1) & 1 or row < row_before:
        return False
    # Idle vehicles are alike, and have the first rows. So they are taken in turn, by rising first tasks.
    begins_route = labels.last[parent, row] == 0 and row != row_before
    if begins_route and row > row_before + 1:
        return False
    tail = o.remainder[0, task]
    for member in range(depth):
        other = s.task[member]
        if other == task or o.circle[other] != o.circle[task]:
            return False
        if s.row[member] != row and min(times.gap[other, task], times.gap[task, other]) > 0:
            return False
        if begins_route and other > task and (member == 0 or s.row[member - 1] != s.row[member]):
            return False
        tail = max(tail, o.remainder[0, other])
    time = max(labels.state[parent, row, task], s.time[depth - 1] if depth else 0.0)
    if row != row_before:
        time = max(time, labels.state[parent, row, 0] + times.travel[labels.last[parent, row], task])
    elif times.service[s.task[depth - 1]] + times.travel[s.task[depth - 1], task] > 0:
        return False
    s.task[depth], s.row[depth], s.time[depth] = task, row, time
    return bool(time + tail < s.best_start[0] * SLACK)


@inner
def _could_be_a_circle(o: Outlook, s: Search, size: int) -> bool:
    """Whether each member must count as earlier than some other, and as later than some other."""
    earlier, later = 0, 0
    for a in range(size):
        for b in range(size):
            if a < b if s.row[a] == s.row[b] else o.times.gap[s.task[b], s.task[a]] > 0:
                earlier |= 1 << a
                later |= 1 << b
    return earlier == later == (1 << size) - 1


@inner
def _add_label(o: Outlook, s: Search, parent: int, size: int) -> None:
    labels, new = s.labels, s.counts[USED]
    _start_group(o, s, parent, new, size)
    cutoff = s.best_start[0] * SLACK
    labels.bound[new] = max(labels.bound[parent], _bound(o, labels, new, cutoff))
    if labels.bound[new] >= cutoff:
        return
    if labels.left[new] == 0:
        s.best_start[0] = labels.bound[new]
        for task in range(1, o.tasks + 1):
            s.best_start[task], s.best_previous[task] = labels.start[new, task], labels.previous[new, task]
        return
    _delay_harmlessly(o, labels, new)
    _sort_rows(o, labels, new)
    if _enter(o, s, new):
        s.counts[USED] += 1


@inner
def _start_group(o: Outlook, s: Search, parent: int, new: int, size: int) -> None:
    """Makes `new` the parent with the group started. No later start may be before the group's."""
    labels, times, time = s.labels, o.times, s.time[size - 1]
    labels.left[new] = labels.left[parent]
    for node in range(o.tasks + 1):
        labels.start[new, node], labels.previous[new, node] = labels.start[parent, node], labels.previous[parent, node]
    for row in range(o.vehicles):
        labels.last[new, row], labels.state[new, row, 0] = labels.last[parent, row], labels.state[parent, row, 0]
        for task in range(1, o.tasks + 1):
            labels.state[new, row, task] = max(labels.state[parent, row, task], time)
    for member in range(size):
        task, own = s.task[member], s.row[member]
        labels.left[new] &= ~(1 << (task - 1))
        labels.start[new, task], labels.previous[new, task] = time, labels.last[new, own]
        labels.last[new, own], labels.state[new, own, 0] = task, time + times.service[task]
        for row in range(o.vehicles):
            for other in range(1, o.tasks + 1 if row != own else 0):
                labels.state[new, row, other] = max(labels.state[new, row, other], time + times.gap[task, other])


@inner
def _bound(o: Outlook, labels: Labels, new: int, cutoff: float) -> float:
    """A lower bound on the makespan, which is the makespan once no task is left.

    It also raises each entry of the state to when the vehicle could be there, or to infinity if that is too late.
    """
    left, bound, some_next, spare = labels.left[new], 0.0, math.inf, 0
    for task in range(1, o.tasks + 1):
        is_left, earliest = left >> (task - 1) & 1, math.inf
        for row in range(o.vehicles):
            time = max(
                labels.state[new, row, task], labels.state[new, row, 0] + o.quickest[labels.last[new, row], task]
            )
            labels.state[new, row, task] = time if is_left and time + o.remainder[0, task] < cutoff else math.inf
            earliest = min(earliest, time)
        if is_left:
            spare += 1
            bound = max(bound, earliest + o.remainder[0, task])
            some_next = min(some_next, earliest + o.remainder[left ^ 1 << (task - 1), task])
    total = o.work[left]
    for row in range(o.vehicles):
        last, free = labels.last[new, row], labels.state[new, row, 0]
        bound = max(bound, free + (o.quickest[last, 0] if left else o.times.travel[last, 0]))
        total += free
        spare -= last == 0
    if spare < 0:  # some vehicle would get no task
        return math.inf
    return max(bound, some_next, total / o.vehicles) if left else bound


@inner
def _delay_harmlessly(o: Outlook, labels: Labels, new: int) -> None:
    """Makes each vehicle free as late as delays neither its next task nor the makespan, so that more labels compare."""
    for row in range(o.vehicles):
        last = labels.last[new, row]
        latest = labels.bound[new] - o.times.travel[last, 0]
        for task in range(1, o.tasks + 1):
            latest = min(latest, labels.state[new, row, task] - o.times.travel[last, task])
        labels.state[new, row, 0] = max(labels.state[new, row, 0], latest)


@inner
def _sort_rows(o: Outlook, labels: Labels, new: int) -> None:
    last, state = labels.last, labels.state
    for row in range(1, o.vehicles):
        for k in range(row, 0, -1):
            if last[new, k - 1] > last[new, k]:
                last[new, k - 1], last[new, k] = last[new, k], last[new, k - 1]
                for node in range(o.tasks + 1):
                    state[new, k - 1, node], state[new, k, node] = state[new, k, node], state[new, k - 1, node]


@inner
def _enter(o: Outlook, s: Search, new: int) -> bool:
    """Lists the new label among its peers and drops those that it dominates, unless one of them dominates it."""
    labels, key = s.labels, _key(o, s.labels, new)
    before, peer = -1, s.first_peer[key]
    while peer >= 0:
        if _dominates(o, labels, peer, new):
            return False
        if _dominates(o, labels, new, peer):
            labels.alive[peer] = False
            if before < 0:
                s.first_peer[key] = labels.peer[peer]
            else:
                labels.peer[before] = labels.peer[peer]
        else:
            before = peer
        peer = labels.peer[peer]
    labels.alive[new], labels.peer[new], s.first_peer[key] = True, s.first_peer[key], new
    return True


@inner
def _key(o: Outlook, labels: Labels, label: int) -> int:
    """A digit in base 3 for each task: whether it is left, served, or some vehicle's last."""
    lasts, key = 0, 0
    for row in range(o.vehicles):
        lasts |= 1 << labels.last[label, row]
    for task in range(1, o.tasks + 1):
        key = 3 * key + (labels.left[label] >> (task - 1) & 1) + 2 * (lasts >> task & 1)
    return key


@inner
def _dominates(o: Outlook, labels: Labels, one: int, other: int) -> bool:
    for node in range(o.tasks + 1):
        for row in range(o.vehicles):
            if labels.state[one, row, node] > labels.state[other, row, node]:
                return False
    return True
