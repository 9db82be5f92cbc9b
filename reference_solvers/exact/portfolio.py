"""Runs the two searches in turn, from a good first solution, until one of them has seen everything."""

import math
from contextlib import suppress

from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.exact.by_time import label_layers
from stcvrp.reference_solvers.exact.search_basics import ProofProgress, Steps, Tables, TooLargeError, tables_of
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_BY_TIME
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Instance

_HEAD_START = 150_000  # steps of the search by time, which is all that the smallest instances need
_HEAD_START_TASKS = 18  # on more, it would take most of that to find a first solution
_ANNEALING = 300  # iterations for each pair of tasks
_FIRST_ROUND = 20_000_000  # steps. After them, and whenever the steps have doubled, the annealer tries again
_STEPS_AN_ITERATION = 30  # which gives it about a tenth of the time


def exhaust(instance: Instance, run: Run, anneal: bool) -> ProofProgress:
    """Offers the run ever better solutions, until it ends, none is left to find, or both searches are too large.

    Unless it is to `anneal`, the run needs a makespan to beat.
    """
    t, proved = untimed_tables(instance, run), ProofProgress(run)
    searches: dict[Steps[None], int] = {}
    if t.tasks <= MAX_TASKS_BY_TIME:
        with run.compiling():
            label_layers.warm_up()
        searches[label_layers.search(t, run, proved)] = 0
    if t.tasks <= _HEAD_START_TASKS:
        _interleave(searches, proved, _HEAD_START)
    if anneal and not _ended(proved):
        _anneal(instance, run, _ANNEALING * t.tasks**2)
    if run.makespan < math.inf and not _ended(proved):
        from stcvrp.reference_solvers.exact.by_route import tree

        with run.compiling():
            tree.warm_up()
        searches[tree.search(t, run, proved)] = 0
    steps = _FIRST_ROUND
    while searches and not _ended(proved):
        _interleave(searches, proved, steps)
        if anneal and searches and not _ended(proved):
            _anneal(instance, run, steps // _STEPS_AN_ITERATION)
        steps *= 2
    if not _ended(proved):
        run.say("The exact search stops here, since it would need more labels or routes than it may hold.")
    return proved


def untimed_tables(instance: Instance, run: Run) -> Tables:
    with run.compiling():
        return tables_of(problem_of(instance))


def _ended(proved: ProofProgress) -> bool:
    return proved.reaches(proved.run.makespan) or proved.run.over()


def _interleave(searches: dict[Steps[None], int], proved: ProofProgress, until: float) -> None:
    """The search that has taken the fewest steps goes next. One that is too large drops out."""
    while searches and min(searches.values()) < until and not _ended(proved):
        search = min(searches, key=searches.__getitem__)
        taken = searches.pop(search)
        with suppress(StopIteration, TooLargeError):
            steps = next(search)
            searches[search] = taken + steps
            proved.run.iterations += proved.run.allowed(steps)


def _anneal(instance: Instance, run: Run, iterations: int) -> None:
    from stcvrp.reference_solvers.anneal.annealer import anneal_within

    with run.share(0.5):
        anneal_within(instance, run, iterations)
