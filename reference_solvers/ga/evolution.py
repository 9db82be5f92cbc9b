"""The GA's loop: Algorithm 4 of the paper."""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.core.simulation import Simulation, simulate
from stcvrp.reference_solvers.ga.operators import order_crossover, reinsert, tournament, two_opt
from stcvrp.reference_solvers.jit import hot, inner
from stcvrp.schemas.array_types import Floats, Ints

CROSSOVER_RATE = 0.8
MUTATION_RATE = 0.2
PATIENCE = 1000  # generations without improvement that end the search


class Population(NamedTuple):
    """One chromosome in each row."""

    #: All the tasks, with the routes laid end to end.
    order: Ints
    #: Where each route begins in `order`, and lastly the number of tasks.
    cuts: Ints
    #: The makespan under EDSSC, so lower is fitter.
    fitness: Floats


class Workspace(NamedTuple):
    children: Population
    sim: Simulation
    #: By vehicle: its first task, while a chromosome is timed.
    first: Ints
    #: Scratch space: each task's successor while a chromosome is timed, marks in crossover, and the elites' rows.
    by_task: Ints


def new_population(p: Problem, size: int) -> Population:
    order, cuts = np.zeros((size, p.tasks), np.int32), np.zeros((size, p.vehicles + 1), np.int32)
    return Population(order, cuts, np.full(size, math.inf))


@hot
def fitness_of(p: Problem, work: Workspace, order: Ints, cuts: Ints) -> float:
    for i in range(p.tasks - 1):
        work.by_task[order[i]] = order[i + 1]
    for k in range(p.vehicles):
        work.first[k], work.by_task[order[cuts[k + 1] - 1]] = order[cuts[k]], 0
    return simulate(p, work.sim, work.first, work.by_task)


@hot
def evolve(
    p: Problem, rng: Rng, population: Population, work: Workspace, elites: int, generations: int, stalled: int
) -> tuple[int, int]:
    """Runs up to `generations`. Returns how many it ran, and how many in a row have not improved the best fitness.

    `stalled` is that second count from the call before. Every chromosome's fitness is up to date before and after.
    """
    for generation in range(generations):
        best = population.fitness[_fittest(population)]
        _breed(p, rng, population, work, elites)
        for i in range(len(population.fitness)):
            _copy(work.children, i, population, i)
        stalled = 0 if population.fitness[_fittest(population)] < best - 1e-9 else stalled + 1
        if stalled >= PATIENCE:
            return generation + 1, stalled
    return generations, stalled


@inner
def _breed(p: Problem, rng: Rng, parents: Population, work: Workspace, elites: int) -> None:
    """Fills `work.children` with the elites, and then with pairs of offspring of parents chosen by tournament."""
    children, size = work.children, len(parents.fitness)
    for i in range(elites):  # each elite's fitness is made infinite to find the next, and restored below
        work.by_task[i] = fittest = _fittest(parents)
        _copy(parents, fittest, children, i)
        parents.fitness[fittest] = math.inf
    for i in range(elites):
        parents.fitness[work.by_task[i]] = children.fitness[i]
    for i in range(elites, size, 2):
        mother, father = tournament(rng, parents.fitness), tournament(rng, parents.fitness)
        a, b = below(rng, p.tasks), below(rng, p.tasks)
        crossing = uniform(rng) < CROSSOVER_RATE
        for child in range(i, min(i + 2, size)):
            _copy(parents, mother, children, child)
            order, cuts = children.order[child], children.cuts[child]
            if crossing:
                first, second = parents.order[mother], parents.order[father]
                order_crossover(first, second, min(a, b), max(a, b) + 1, order, work.by_task)
            if uniform(rng) < MUTATION_RATE:
                if uniform(rng) < 0.5:
                    two_opt(p, rng, order, cuts)
                else:
                    reinsert(p, rng, order, cuts)
            if _same(children, child, parents, father):  # a clone needs no simulation
                children.fitness[child] = parents.fitness[father]
            elif not _same(children, child, parents, mother):
                children.fitness[child] = fitness_of(p, work, order, cuts)
            mother, father = father, mother


@inner
def _fittest(population: Population) -> int:
    fittest = 0
    for i in range(len(population.fitness)):
        if population.fitness[i] < population.fitness[fittest]:
            fittest = i
    return fittest


@inner
def _copy(source: Population, i: int, target: Population, j: int) -> None:
    for place in range(source.order.shape[1]):
        target.order[j, place] = source.order[i, place]
    for k in range(source.cuts.shape[1]):
        target.cuts[j, k] = source.cuts[i, k]
    target.fitness[j] = source.fitness[i]


@inner
def _same(one: Population, i: int, other: Population, j: int) -> bool:
    differences = 0
    for place in range(one.order.shape[1]):
        differences |= one.order[i, place] ^ other.order[j, place]
    for k in range(one.cuts.shape[1]):
        differences |= one.cuts[i, k] ^ other.cuts[j, k]
    return differences == 0
