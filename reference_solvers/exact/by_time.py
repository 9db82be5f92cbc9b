"""Branches on which task starts next and on which vehicle, each at its earliest legal time.

Any timetable, read in the order of its starts and moved as early as that order allows, is one of the leaves.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.kernel import Floats, Ints, as_int, hot, inner, kernel
from .common import SHRINK, Incumbent, Tables

MAX_TASKS = 18


class Tree(NamedTuple):
    """The path from the root, by depth. The search can stop after any node and go on from here."""

    #: The next (task, vehicle) pair to try, as task × K + vehicle.
    choice: Ints
    task: Ints
    vehicle: Ints
    start: Floats
    #: The tasks that are left, and each vehicle's last task and the time at which that ends.
    left: Ints
    at: Ints
    free: Floats
    #: In one cell.
    depth: Ints
    #: By set and task: the least time from that task's start until the set is served and the last is home.
    rest: Floats


def new_tree(t: Tables) -> Tree:
    size = t.tasks + 1
    choice, task, vehicle = (np.zeros(size, np.int32) for _ in range(3))
    left, at = np.full(size, 2**t.tasks - 1, np.int32), np.full((size, t.vehicles), t.tasks, np.int32)
    return Tree(choice, task, vehicle, np.zeros(size), left, at, np.zeros(at.shape), np.zeros(1, np.int32), _rest(t))


@kernel
def _rest(t: Tables) -> Floats:
    """Shortest paths, where two starts in a row are apart by their gap or by one vehicle's leg."""
    rest = np.empty((1 << t.tasks, t.tasks))
    for tasks in range(1 << t.tasks):
        for a in range(t.tasks):
            least = math.inf if tasks else t.service + t.travel[a, t.tasks]
            for b in range(t.tasks):
                if tasks >> b & 1:
                    least = min(least, min(t.gap[a, b], t.service + t.travel[a, b]) + rest[tasks ^ 1 << b, b])
            rest[tasks, a] = least
    return rest


@hot
def explore(t: Tables, tree: Tree, best: Incumbent, nodes: int) -> bool:
    """Tries up to `nodes` branches. Returns True once there are none left."""
    depth = as_int(tree.depth[0])
    for _ in range(nodes):
        if tree.choice[depth] == t.tasks * t.vehicles:
            if depth == 0:
                tree.depth[0] = 0
                return True
            depth -= 1
            continue
        task, k = divmod(as_int(tree.choice[depth]), t.vehicles)
        tree.choice[depth] += 1
        unused_before = k > 0 and tree.at[depth, k - 1] == t.tasks  # vehicles are alike: use them in order
        if unused_before or not tree.left[depth] >> task & 1:
            continue
        bound = _branch(t, tree, depth, task, k, best.makespan[0] * SHRINK)
        if bound >= best.makespan[0] * SHRINK:
            continue
        if depth + 1 < t.tasks:
            depth += 1
            tree.choice[depth] = 0
        else:
            best.makespan[0] = bound
            for i in range(t.tasks):
                best.task[i], best.vehicle[i], best.start[i] = tree.task[i], tree.vehicle[i], tree.start[i]
    tree.depth[0] = depth
    return False


@inner
def _branch(t: Tables, tree: Tree, depth: int, task: int, k: int, cutoff: float) -> float:
    """Books the task and returns a bound on the makespan, which is exact at a leaf."""
    start = tree.free[depth, k] + t.travel[tree.at[depth, k], task]
    for i in range(depth):
        start = max(start, tree.start[i] + (t.gap[tree.task[i], task] if tree.vehicle[i] != k else 0.0))
    left = tree.left[depth] ^ 1 << task
    bound = start + tree.rest[left, task]
    if bound >= cutoff:
        return float(bound)
    tree.task[depth], tree.vehicle[depth], tree.start[depth], tree.left[depth + 1] = task, k, start, left
    at, free = tree.at[depth + 1], tree.free[depth + 1]
    for v in range(t.vehicles):
        at[v], free[v] = tree.at[depth, v], tree.free[depth, v]
    at[k], free[k] = task, start + t.service
    work, unused = (t.tasks - depth - 1) * t.service, 0
    for v in range(t.vehicles):
        finish = free[v] + t.travel[at[v], t.tasks]
        bound, work, unused = max(bound, finish), work + finish, unused + (at[v] == t.tasks)
    for other in range(t.tasks):
        if left >> other & 1:
            arrival = math.inf
            for v in range(t.vehicles):
                arrival = min(arrival, free[v] + t.travel[at[v], other])
            bound = max(bound, max(arrival, start) + t.service + t.travel[other, t.tasks])
    return math.inf if unused > t.tasks - depth - 1 else float(max(bound, work / t.vehicles))
