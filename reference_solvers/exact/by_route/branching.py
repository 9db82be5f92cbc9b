"""Chooses a set of tasks to branch on: the number of legs inside it is whole in every solution.

For two tasks, that is branching on an edge. For a cluster, it settles how often vehicles enter it. Each candidate
is tried with quick pricing (strong branching), since the parent's routes alone say little about a child's LP.
"""

import math
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import linkage

from stcvrp.reference_solvers.exact.by_route.cuts import used_routes
from stcvrp.reference_solvers.exact.by_route.master import Master
from stcvrp.reference_solvers.exact.by_route.prices import Branch
from stcvrp.reference_solvers.exact.by_route.relaxation import Relaxation
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables
from stcvrp.schemas.array_types import Floats

_TRIED = 4  # candidates of each kind: clusters by distance, clusters by the LP's flow, and edges
_FRACTION = 0.02  # a number of legs is fractional if it is farther than this from a whole number
_LARGE_RISE = 0.1  # the least rise in a child's LP value, in routes, that can earn the full score of 1
_OBVIOUS = 0.2  # a branch is obvious if the product of its two children's scores is above this

Tasks = tuple[int, ...]


def choose_children(lp: Relaxation, obvious: bool) -> Steps[list[Master]]:
    """The two children's LPs for the best branch, or an empty list if no candidate qualifies.

    A child's score is the rise in its LP's value, as a share of a large rise, and the best branch has the largest
    product of scores. With `obvious`, only clusters by distance are tried, and the product must exceed _OBVIOUS.
    """
    value, flow = lp.master.value, _flow(lp.master)
    candidates = _promising(lp.t, flow, _clusters(lp.t.travel[:-1, :-1]), by_fraction=False)
    if not obvious:
        edges: dict[Tasks, float] = dict.fromkeys(map(tuple, np.argwhere(np.triu(flow) > _FRACTION).tolist()), 1)
        for sets in _clusters(2 - flow), edges:
            candidates |= _promising(lp.t, flow, sets, by_fraction=True)
    enough = max(1.2 * (lp.t.vehicles - value), _LARGE_RISE)  # the rise that earns the full score
    best, chosen = _OBVIOUS if obvious else 0.0, []
    for tasks, legs in candidates.items():
        score, children = 1.0, []
        sides = Branch(tasks, math.floor(legs), True), Branch(tasks, math.ceil(legs), False)
        for branch in sides if legs % 1 < 0.5 else sides[::-1]:  # the likely lower rise first
            child = lp.child(branch)
            yield from child.estimate(hopeless=value + enough * best / score)
            score *= min(max((child.master.value - value) / enough, 1e-3), 1)
            children.append(child.master)
            if score <= best:
                break
        else:
            best, chosen = score, children
    return sorted(chosen, key=lambda master: not master.branches[-1].at_most)


def _flow(master: Master) -> Floats:
    """By pair of tasks: the LP's legs between them."""
    flow = np.zeros((master.tasks, master.tasks))
    for route, share in used_routes(master):
        for a, b in pairwise(route):
            flow[a, b] += share
    return flow + flow.T


def _promising(t: Tables, flow: Floats, sets: dict[Tasks, float], by_fraction: bool) -> dict[Tasks, float]:
    """A few of the sets whose number of legs is fractional, each with that number.

    Sets are ranked by their mean travel time from the depot, since far ones cost most to enter. That time is weighted
    by how fractional the number is if `by_fraction`, and otherwise by the set's value in `sets`.
    """
    legs = {tasks: float(flow[np.ix_(tasks, tasks)].sum() / 2) for tasks in sets}
    fraction = {tasks: min(count % 1, -count % 1) for tasks, count in legs.items()}
    weight = fraction if by_fraction else sets
    ranked = [tasks for tasks in sets if fraction[tasks] > _FRACTION]
    ranked.sort(key=lambda tasks: -weight[tasks] * t.travel[tasks, t.tasks].mean())
    return {tasks: legs[tasks] for tasks in ranked[:_TRIED]}


def _clusters(distance: Floats) -> dict[Tasks, float]:
    """The clusters of up to half the tasks that average linkage forms, and how far each stands apart.

    That is the linkage distance at which the cluster is merged into another, minus the one at which it was formed.
    """
    count = len(distance)
    sets: list[Tasks] = [(task,) for task in range(count)]
    formed = [0.0] * count
    lasts: dict[Tasks, float] = {}
    pairs = np.maximum(distance[np.triu_indices(count, 1)], 0)
    for a, b, height, _ in linkage(pairs, "average").tolist() if count > 1 else []:
        lasts |= {sets[i]: height - formed[i] for i in (int(a), int(b)) if 1 < len(sets[i]) <= count / 2}
        sets.append(tuple(sorted(sets[int(a)] + sets[int(b)])))
        formed.append(height)
    return lasts
