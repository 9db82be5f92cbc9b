"""The GA's four initialisations. Each fills a chromosome: `order`, and the `cuts` between its routes."""

import math

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.rng import Rng, below, shuffle, uniform
from stcvrp.reference_solvers.ga.operators import leg_length
from stcvrp.reference_solvers.jit import inner, kernel
from stcvrp.schemas.array_types import Floats, Ints

KMEANS_ROUNDS = 20


@kernel
def initialise(p: Problem, rng: Rng, strategy: int, order: Ints, cuts: Ints) -> None:
    """Strategies 0 to 3: k-means clusters, nearest neighbour, balanced load, and random."""
    for i in range(p.tasks):
        order[i] = i + 1
    shuffle(rng, order)
    for k in range(p.vehicles + 1):
        cuts[k] = k * p.tasks // p.vehicles
    if strategy == 0:
        _group(p, _clusters(p, order), order, cuts)
    elif strategy == 1:
        for k in range(p.vehicles):  # a random first task, then the nearest of all that are left
            _chain(p, order, order[cuts[k]], cuts[k] + 1, cuts[k + 1], p.tasks)
            pick = cuts[k + 1] + below(rng, p.tasks - cuts[k + 1])
            if pick < p.tasks:
                order[pick], order[cuts[k + 1]] = order[cuts[k + 1]], order[pick]
    elif strategy == 2:
        _order_by_bearing(p, rng, order)
    if strategy in (0, 2):
        for k in range(p.vehicles):
            _chain(p, order, 0, cuts[k], cuts[k + 1], cuts[k + 1])


@inner
def _chain(p: Problem, order: Ints, here: int, begin: int, end: int, pool_end: int) -> None:
    """Fills order[begin:end] by nearest neighbour from the node `here`, choosing among order[begin:pool_end]."""
    for i in range(begin, end):
        nearest, least = i, math.inf
        for j in range(i, pool_end):
            if leg_length(p, here, order[j]) < least:
                nearest, least = j, leg_length(p, here, order[j])
        order[i], order[nearest] = order[nearest], order[i]
        here = order[i]


@kernel
def _clusters(p: Problem, shuffled: Ints) -> Ints:
    """Each task's k-means cluster, seeded by the first K of `shuffled`. An empty cluster gets its seed task back."""
    centres, cluster = np.empty((p.vehicles, 2)), np.zeros(p.tasks + 1, np.int32)
    for k in range(p.vehicles):
        centres[k, 0], centres[k, 1] = p.xy[shuffled[k], 0], p.xy[shuffled[k], 1]
    for _ in range(KMEANS_ROUNDS):
        sums = np.zeros((p.vehicles, 3))
        for task in range(1, p.tasks + 1):
            k = cluster[task] = _nearest_centre(p, centres, task)
            sums[k, 0] += p.xy[task, 0]
            sums[k, 1] += p.xy[task, 1]
            sums[k, 2] += 1
        for k in range(p.vehicles):
            if sums[k, 2]:
                centres[k, 0], centres[k, 1] = sums[k, 0] / sums[k, 2], sums[k, 1] / sums[k, 2]
    for _ in range(p.vehicles):  # giving one cluster its seed back can empty another
        for k in range(p.vehicles):
            if not sums[k, 2]:
                sums[cluster[shuffled[k]], 2] -= 1
                cluster[shuffled[k]], sums[k, 2] = k, 1
    return cluster


@inner
def _nearest_centre(p: Problem, centres: Floats, task: int) -> int:
    nearest, least = 0, math.inf
    for k in range(p.vehicles):
        squared = (p.xy[task, 0] - centres[k, 0]) ** 2 + (p.xy[task, 1] - centres[k, 1]) ** 2
        if squared < least:
            nearest, least = k, squared
    return nearest


@inner
def _group(p: Problem, cluster: Ints, order: Ints, cuts: Ints) -> None:
    """Makes each cluster a route."""
    filled = 0
    for k in range(p.vehicles):
        for task in range(1, p.tasks + 1):
            if cluster[task] == k:
                order[filled] = task
                filled += 1
        cuts[k + 1] = filled


@kernel
def _order_by_bearing(p: Problem, rng: Rng, order: Ints) -> None:
    """Sorts the tasks by their bearing from the depot, from a random bearing on, so that each route is a sector."""
    offset, bearings = uniform(rng) * 2 * math.pi, np.empty(p.tasks)
    for i in range(p.tasks):
        bearing = math.atan2(p.xy[i + 1, 1] - p.xy[0, 1], p.xy[i + 1, 0] - p.xy[0, 0])
        bearings[i] = (bearing + offset) % (2 * math.pi)
    for i, index in enumerate(np.argsort(bearings)):
        order[i] = index + 1


def positions_from(travel: Floats) -> Floats:
    """Points in the plane whose distances resemble the travel times, for clusters and sectors without a map.

    This is FastMap (Faloutsos and Lin, 1995): each axis runs between two nodes that are far apart.
    """
    squared, axes = ((travel + travel.T) / 2) ** 2, []
    for _ in range(2):
        a = int(squared[0].argmax())
        b = int(squared[a].argmax())
        axes.append((squared[a] - squared[b]) / (2 * math.sqrt(squared[a, b]) or 1.0))
        squared = np.maximum(squared - (axes[-1][:, None] - axes[-1]) ** 2, 0.0)
    return np.column_stack(axes)
