"""Interleaves the search by time, the search by route and the annealer, until the best solution is proven optimal."""

import math
from contextlib import suppress

from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.exact.by_time import horizons
from stcvrp.reference_solvers.exact.search_basics import ProofProgress, Steps, Tables, TooLargeError, tables_of
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_BY_TIME
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Instance

_HEAD_START = 150_000  # steps that the search by time runs alone, which is all that the smallest instances need
_HEAD_START_TASKS = 18  # larger instances get no head start, since most of it would go on finding a first solution
_ANNEALING = 300  # the first annealing has this many iterations, times the square of the number of tasks
#: The annealer runs again when each search has taken this many steps, and then whenever that number has doubled.
_FIRST_ROUND = 20_000_000
_STEPS_AN_ITERATION = 30  # of a search, for each iteration of the annealer, which so gets about a tenth of the time


def exhaust(instance: Instance, run: Run, anneal: bool) -> ProofProgress:
    """Offers the run ever better solutions, until it ends, none is left to find, or both searches are too large.

    If `anneal` is False, the run must already have a finite makespan to beat.
    """
    t, proved = untimed_tables(instance, run), ProofProgress(run)
    searches: dict[Steps[None], int] = {}
    if t.tasks <= MAX_TASKS_BY_TIME:
        with run.compiling():
            horizons.warm_up(t.tasks)
        searches[horizons.search(t, run, proved)] = 0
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
    """The instance's tables, made while the run's clock is stopped, since that may compile a kernel."""
    with run.compiling():
        return tables_of(problem_of(instance))


def _ended(proved: ProofProgress) -> bool:
    return proved.reaches(proved.run.makespan) or proved.run.over()


def _interleave(searches: dict[Steps[None], int], proved: ProofProgress, until: float) -> None:
    """Advances the search that has taken the fewest steps, until each has taken `until` steps.

    `searches` maps each search to its steps so far. A search that ends or becomes too large is removed.
    """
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
