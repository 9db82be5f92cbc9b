"""Drives the compiled GA in short bursts, between which it can report and be stopped."""

from itertools import accumulate, chain

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, problem_of
from stcvrp.reference_solvers.core.rng import Rng, new_rng
from stcvrp.reference_solvers.core.simulation import new_simulation
from stcvrp.reference_solvers.ga.evolution import PATIENCE, Population, Workspace, evolve, fitness_of, new_population
from stcvrp.reference_solvers.ga.initial import initialise, positions_from
from stcvrp.reference_solvers.run import Run, refuse_over
from stcvrp.schemas import Instance

MAX_TASKS = 10_000  # the initialisations take time quadratic in the number of tasks
SMALL = 100  # the paper's small instances have up to this many tasks
BURST_TASKS = 200_000  # tasks simulated between two looks at the clock


def search(instance: Instance, run: Run) -> None:
    """An iteration is a generation. Workers run populations of their own."""
    p = _prepared(instance, run)
    run.on_every_worker(lambda own, worker: _evolve(p, own, new_rng(run.seed, worker)))


def search_with_restarts(instance: Instance, run: Run) -> None:
    """Runs as `search` does, but starts again from a new population whenever one stalls, until the run's limit."""
    run.limit_by_default(instance)
    p = _prepared(instance, run)

    def work(own: Run, worker: int) -> None:
        rng = new_rng(run.seed, worker)
        _evolve(p, own, rng)
        while not own.over():
            _evolve(p, own, rng)

    run.on_every_worker(work)


def _prepared(instance: Instance, run: Run) -> Problem:
    refuse_over(MAX_TASKS, instance, "the GA")
    p = problem_of(instance)
    if p.dense and not instance.has_map:
        p = p._replace(xy=positions_from(p.dense.travel))
    with run.compiling():
        _evolve(p._replace(tasks=1, vehicles=1), Run(iteration_limit=1), new_rng(0, 0))
    return p


def _evolve(p: Problem, run: Run, rng: Rng) -> None:
    size, elites = (50, 2) if p.tasks <= SMALL else (100, 5)
    population = new_population(p, size)
    scratch = np.zeros(p.vehicles, np.int32), np.zeros(p.tasks + 1 + elites, np.int32)
    work = Workspace(new_population(p, size), new_simulation(p), *scratch)
    for i, (order, cuts) in enumerate(zip(population.order, population.cuts, strict=True)):
        if i == 0 and run.initial:
            order[:] = list(chain(*run.initial.routes))
            cuts[1:] = list(accumulate(map(len, run.initial.routes)))
        else:
            initialise(p, rng, i % 4, order, cuts)
        population.fitness[i] = fitness_of(p, work, order, cuts)
        _offer(run, population)
        if run.over():
            return
    stalled = 0
    while stalled < PATIENCE and not run.over():
        burst = run.allowed(max(1, BURST_TASKS // (size * p.tasks)))
        generations, stalled = evolve(p, rng, population, work, elites, burst, stalled)
        run.iterations += generations
        _offer(run, population)


def _offer(run: Run, population: Population) -> None:
    best = int(population.fitness.argmin())
    order, cuts = population.order[best].copy(), population.cuts[best, 1:-1].copy()
    run.offer(float(population.fitness[best]), lambda: ([r.tolist() for r in np.split(order, cuts)], None))
