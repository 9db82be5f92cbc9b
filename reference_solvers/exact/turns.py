"""Runs the two searches in turn, from a good first solution, until one of them has seen everything."""

from collections.abc import Callable
from functools import partial

from ...schemas import Instance
from ..core.problem import Problem, problem_of
from ..run import Run
from . import by_route, by_time
from .common import SHRINK, exchange, new_incumbent, tables_of
from .tours import tours_within

_STEPS = 200_000  # between two looks at the clock
_HEAD_START = 100  # bursts of the search by time, which is all that the smallest instances need
_ANNEALING = 2_000  # iterations for each pair of tasks


def exhaust(instance: Instance, run: Run, anneal: bool) -> bool:
    """Offers the run ever better solutions. Returns True once none is left that beats its makespan."""
    p = problem_of(instance)
    with run.compiling():
        _warm_up(p)
    t = tables_of(p)
    best = new_incumbent(t)

    def finishes(searches: list[Callable[[int], bool]]) -> bool:
        for explore in searches:
            exchange(t, best, run)
            steps = run.allowed(_STEPS)
            done = explore(steps)
            run.iterations += steps
            exchange(t, best, run)
            if done:
                return True
        return False

    searches: list[Callable[[int], bool]] = []
    if t.tasks <= by_time.MAX_TASKS:
        searches.append(partial(by_time.explore, t, by_time.new_tree(t), best))
        for _ in range(_HEAD_START):
            if finishes(searches):
                return True
            if run.over():
                return False
    if anneal:
        _anneal(instance, run)
    if (tours := tours_within(t, run.makespan * SHRINK, run)) is None:
        return False
    searches.append(partial(by_route.explore, t, tours, by_route.new_search(t), best))
    while not run.over():
        if finishes(searches):
            return True
    return False


def _anneal(instance: Instance, run: Run) -> None:
    """The better the first solution, the fewer routes there are to look at."""
    from ..anneal.search import anneal_within

    with run.share(0.5):
        anneal_within(instance, run, _ANNEALING * instance.num_tasks**2)


def _warm_up(p: Problem) -> None:
    t = tables_of(p._replace(tasks=1, vehicles=1))
    by_time.explore(t, by_time.new_tree(t), new_incumbent(t), 1)
    if tours := tours_within(t, 1.0, Run()):
        by_route.explore(t, tours, by_route.new_search(t), new_incumbent(t), 1)
