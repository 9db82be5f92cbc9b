"""Searches ng-routes (Baldacci, Mingozzi and Roberti) for prize, in exact time.

An ng-route may come back to a task only after visiting one that does not have it among its nearest few.
Every real route is an ng-route, so what no ng-route can do, no real route can.
"""

import heapq
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.bounds.walks import Walks, prize_at
from stcvrp.reference_solvers.core.problem import Problem, matrices
from stcvrp.reference_solvers.jit import as_int, inline, kernel
from stcvrp.schemas.array_types import Floats, Ints

MAX_LABELS = 4_000_000
#: A rough cost of trying to extend one label by one task.
SECONDS_AN_ARC = 5e-8


class NgGraph(NamedTuple):
    travel: Floats
    service: float
    #: Row j holds the tasks that j remembers, and bit[j, i] is i's bit in that memory, or 0.
    remembered: Ints
    bit: Ints


def graph_of(p: Problem, memory: int) -> NgGraph:
    travel, _ = matrices(p)
    apart = travel + np.diag(np.full(p.tasks + 1, np.inf))
    remembered = (np.argsort(apart[:, 1:], axis=1, kind="stable")[:, : min(memory, p.tasks - 1)] + 1).astype(np.int32)
    bit = np.zeros(travel.shape, np.int32)
    np.put_along_axis(bit, remembered, 1 << np.arange(remembered.shape[1]), axis=1)
    return NgGraph(travel, p.service_time, remembered, bit)


@kernel
def rich_routes(
    g: NgGraph, w: Walks, prize: Floats, horizon: float, need: float, wanted: int, exact: bool, arcs: float
) -> tuple[Ints, Floats, bool]:
    """Up to `wanted` ng-routes that collect `need` within `horizon`: their visits by task, and durations.

    The flag is False if there were too many labels to finish, or more than `arcs` to try. `w` must be filled for
    these prizes: it bounds what a partial route can still collect.
    Unless `exact`, a label beats another whatever they remember.
    """
    nodes, memories = len(prize), 1 << g.remembered.shape[1]
    # Labels leave the heap in order of time, so one is dominated if an earlier one with no more in its memory
    # had at least its prize. This table holds that prize.
    richest = np.full((nodes, memories), -1.0, np.float32)
    task_of, parent_of = np.zeros(MAX_LABELS, np.int32), np.zeros(MAX_LABELS, np.int32)
    visits, durations = np.zeros((wanted, nodes), np.int32), np.zeros(wanted)
    heap, labels, found, ended = [(0.0, 0.0, 0, 0)], 1, 0, np.zeros(nodes, np.int32)
    while heap and found < wanted:
        time, collected, memory, label = heapq.heappop(heap)
        here = task_of[label]
        if richest[here, memory if exact else 0] >= collected:
            continue
        _record(richest[here], memory if exact else 0, collected)
        if collected >= need and label and ended[here] <= wanted // nodes:
            durations[found], step = time + g.travel[here, 0], label
            while step:
                visits[found, task_of[step]] += 1
                step = parent_of[step]
            found += 1
            ended[here] += 1
        arcs -= nodes
        if arcs < 0:
            return visits[:found], durations[:found], False
        for task in range(1, nodes):
            end = time + g.travel[here, task] + g.service
            if task == here or prize[task] == 0 or memory & g.bit[here, task] or end + g.travel[task, 0] > horizon:
                continue
            if collected + prize_at(w, task, int((horizon - end + g.service) / w.tick + 1e-6)) < need:
                continue
            kept = as_int(g.bit[task, here])
            for slot in range(g.remembered.shape[1]):
                kept |= g.bit[task, g.remembered[here, slot]] * (memory >> slot & 1)
            if richest[task, kept if exact else 0] < collected + prize[task]:
                if labels == MAX_LABELS:
                    return visits[:found], durations[:found], False
                task_of[labels], parent_of[labels] = task, label
                heapq.heappush(heap, (end, collected + prize[task], kept, labels))
                labels += 1
    return visits[:found], durations[:found], True


@inline
def _record(richest: Floats, memory: int, collected: float) -> None:
    superset = memory
    while superset < len(richest):
        richest[superset] = max(richest[superset], collected)
        superset = (superset + 1) | memory
