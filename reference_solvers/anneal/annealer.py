"""The annealer's entry points, for `solve`, for other solvers and for `retime`."""

from stcvrp.reference_solvers.anneal import stages
from stcvrp.reference_solvers.anneal.compile_annealer import warm_up
from stcvrp.reference_solvers.anneal.meetings import Team
from stcvrp.reference_solvers.anneal.preparation import Prepared, prepare
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.run import Run, Timetable
from stcvrp.schemas import Instance

_RETIMING = 20_000  # iterations for each task, at most, when only the start times are searched


def search(instance: Instance, run: Run) -> None:
    run.limit_by_default(instance)
    prepared = _prepared(instance, run)
    team = Team(run.workers) if run.workers > 1 else None

    def work(own: Run, number: int) -> None:
        try:
            stages.follow(Worker(prepared, own, number, team))
        finally:
            if team:
                team.leave(number)

    run.on_every_worker(work)


def anneal_within(instance: Instance, run: Run, iterations: int) -> None:
    """A short search on another solver's behalf, which leaves that solver's iterations alone."""
    prepared = _prepared(instance, run)
    stages.follow(Worker(prepared, run.helper(iterations)))


def anneal_times(
    instance: Instance, run: Run, iterations_a_task: int = _RETIMING, first: Timetable | None = None
) -> None:
    """Searches only the start times of the run's best routes. Without a rule there is nothing to search.

    It begins from the order of the starts in `first`, which need not be legal, or else from the run's best.
    """
    if problem_of(instance).max_gap == 0:
        return
    prepared = _prepared(instance, run)
    assert run.best is not None
    w = Worker(prepared, run.helper(iterations_a_task * instance.num_tasks))
    stages.retime(w, *w.linked(first or run.best()))


def _prepared(instance: Instance, run: Run) -> Prepared:
    p = problem_of(instance)
    with run.compiling():
        warm_up(packing=p.max_gap > 0, matrices=instance.has_matrices)
    return prepare(p)
