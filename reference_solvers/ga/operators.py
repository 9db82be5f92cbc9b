"""Selection, crossover and mutation. Route k of a chromosome is order[cuts[k]:cuts[k + 1]], never empty."""

import math

from stcvrp.reference_solvers.core.problem import Problem, distance, has_matrices, travel
from stcvrp.reference_solvers.core.rng import Rng, below
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints

TOURNAMENT = 3  # chromosomes that are drawn for one selection


@inline
def leg_length(p: Problem, a: int, b: int) -> float:
    """What the paper's operators call distance: metres, or with matrices, the travel time."""
    return travel(p, a, b) if has_matrices(p) else distance(p, a, b)


@inner
def tournament(rng: Rng, fitness: Floats) -> int:
    winner = below(rng, len(fitness))
    for _ in range(TOURNAMENT - 1):
        rival = below(rng, len(fitness))
        if fitness[rival] < fitness[winner]:
            winner = rival
    return winner


@inner
def order_crossover(first: Ints, second: Ints, begin: int, end: int, child: Ints, taken: Ints) -> None:
    """OX1: first[begin:end] stays in place, and the other tasks follow it, wrapping round, in the order of `second`."""
    size = len(first)
    taken[:] = 0
    for i in range(begin, end):
        child[i], taken[first[i]] = first[i], 1
    place = end
    for i in range(end, end + size):
        task = second[i if i < size else i - size]
        if not taken[task]:
            child[place if place < size else place - size] = task
            place += 1


@inner
def two_opt(p: Problem, rng: Rng, order: Ints, cuts: Ints) -> None:
    """Reverses a random segment of a random route."""
    k = below(rng, p.vehicles)
    a, b = cuts[k] + below(rng, cuts[k + 1] - cuts[k]), cuts[k] + below(rng, cuts[k + 1] - cuts[k])
    low, high = min(a, b), max(a, b)
    for i in range((high - low + 1) // 2):
        order[low + i], order[high - i] = order[high - i], order[low + i]


@inner
def reinsert(p: Problem, rng: Rng, order: Ints, cuts: Ints) -> None:
    """Moves a random task to the place, in any route, where it adds the least distance. A route's only task stays."""
    index, home = below(rng, p.tasks), 0
    while cuts[home + 1] <= index:
        home += 1
    if cuts[home + 1] - cuts[home] == 1:
        return
    task = order[index]
    for i in range(index, p.tasks - 1):
        order[i] = order[i + 1]
    for k in range(home + 1, p.vehicles + 1):
        cuts[k] -= 1
    route, place = _cheapest_place(p, order, cuts, task)
    for i in range(p.tasks - 1, place, -1):
        order[i] = order[i - 1]
    order[place] = task
    for k in range(route + 1, p.vehicles + 1):
        cuts[k] += 1


@inner
def _cheapest_place(p: Problem, order: Ints, cuts: Ints, task: int) -> tuple[int, int]:
    route, place, least = 0, 0, math.inf
    for k in range(p.vehicles):
        for i in range(cuts[k], cuts[k + 1] + 1):
            before = order[i - 1] if i > cuts[k] else 0
            after = order[i] if i < cuts[k + 1] else 0
            added = leg_length(p, before, task) + leg_length(p, task, after) - leg_length(p, before, after)
            if added < least:
                route, place, least = k, i, added
    return route, place
