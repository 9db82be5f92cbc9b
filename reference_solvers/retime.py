"""Finds the best timetable for given routes."""

from collections.abc import Callable

from stcvrp.data.loader import InstanceLike, instance_for, load
from stcvrp.reference_solvers.result import Result
from stcvrp.reference_solvers.run import Progress, Run
from stcvrp.reference_solvers.solve import check_limits, result_of
from stcvrp.schemas import InputError, Instance, Solution, Times, read_solution
from stcvrp.schemas.files import PathLike
from stcvrp.verifier import Report, check

DEFAULT_TIME_LIMIT = 30.0
# Pairs of tasks that could clash: up to the first number HiGHS usually finishes at once, and so runs before the
# annealer. Over the second it is not run at all.
_MILP_FIRST = 600
_MILP_PAIRS = 100_000


def retime(
    solution: Solution | PathLike,
    instance: InstanceLike | None = None,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Keeps the routes and searches their start times, by annealing and with the MILP.

    The annealing begins from the order of the given starts, even if they break a rule. The result is never worse than
    EDSSC's timetable, or than the given one if that is legal. Its status and lower bound hold for these routes only.
    """
    from stcvrp.reference_solvers.anneal.annealer import anneal_times

    check_limits(time_limit, seed=seed)
    path = None if isinstance(solution, Solution) else solution
    given = solution if isinstance(solution, Solution) else read_solution(solution)
    problem = instance_for(given, path) if instance is None else load(instance)
    greedy = check(problem, given.model_copy(update={"start_times": None, "makespan": None}))
    if not greedy.valid:
        raise InputError(f"{path or 'the solution'}: it cannot be retimed: {greedy.violations[0].message}")
    run = Run(time_limit, seed=seed, on_progress=progress)
    as_given = check(problem, given.model_copy(update={"makespan": None}))
    for report in (as_given, greedy):
        _offer(run, report)
    run.prove(max(v.sweep + v.move for v in greedy.vehicles))
    with run.catching_interrupts():
        with run.share(0.5):
            _milp(problem, greedy, run, _MILP_FIRST)
        with run.share(0.7):
            if not (run.proven() or run.over()):
                anneal_times(problem, run, first=(as_given.routes, as_given.start_times) if as_given.vehicles else None)
        _milp(problem, greedy, run, _MILP_PAIRS)
    return result_of(problem, run, "retime")


def _offer(run: Run, report: Report) -> None:
    if report.valid and report.makespan is not None:
        run.offer(report.makespan, lambda: (report.routes, report.start_times))


def _milp(instance: Instance, greedy: Report, run: Run, max_pairs: int) -> None:
    """Solves the MILP with the routes fixed, and only the pairs that could clash without worsening the makespan."""
    import numpy as np

    from stcvrp.reference_solvers.milp.formulation import Model, by_task, overlapping
    from stcvrp.reference_solvers.milp.highs import optimise

    if run.proven() or run.over() or run.best is None or run.failure:
        return
    earliest, latest = [], []
    for v in greedy.vehicles:
        unhurried = np.array(v.start_times) - np.cumsum(np.subtract(v.start_times, v.arrivals))
        earliest.append(unhurried.tolist())
        latest.append((unhurried + run.makespan - v.sweep - v.move + 1e-3).tolist())
    windows = by_task(greedy.routes, earliest), by_task(greedy.routes, latest) + Times(instance).max_gap
    if (pairs := overlapping(*windows, max_pairs)) is not None:
        model = Model(instance, run.makespan + 1e-3, greedy.routes, pairs)
        routes, starts = run.best()
        optimise(model, run, model.values_of(routes, starts or greedy.start_times, run.makespan))
