"""Runs a solver by name, and has the checker score what it found."""

import math
from collections.abc import Callable
from importlib import import_module

from stcvrp.data.loader import InstanceLike, load
from stcvrp.reference_solvers.hardware import hardware
from stcvrp.reference_solvers.result import Result, Status
from stcvrp.reference_solvers.run import Progress, Run, optimality_tolerance
from stcvrp.schemas import InputError, Instance, Solution, read_solution
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_TIME
from stcvrp.schemas.options import check_seed, option
from stcvrp.verifier import Report, check

#: Each solver's subpackage, and its function of an instance and a run.
_SEARCHES = {
    "anneal": ("anneal", "search"),
    "ga": ("ga", "search"),
    "milp": ("milp", "search"),
    "exact": ("exact", "search"),
    "ga-restarts": ("ga", "search_with_restarts"),
}
SOLVERS = tuple(_SEARCHES)

MAX_WORKERS = 256
_HISTORY_POINTS = 200


def solve(
    instance: InstanceLike,
    solver: str = "anneal",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int = 1,
    initial: Solution | PathLike | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Solves an instance, given as an object, a released name or a path.

    The search ends at `time_limit` seconds, after `iterations`, or by the solver's own rule. Without a time
    limit, a seed and an iteration limit give the same result every time. Ctrl-C returns the best so far.
    With an `initial` solution, the result is never worse than it.
    """
    if solver not in SOLVERS:
        raise InputError(f"{option('solver')}: {solver!r} is not one of {', '.join(SOLVERS)}")
    check_limits(time_limit, iterations, seed, workers)
    problem = load(instance)
    start = None if initial is None else _checked_initial(problem, initial)
    package, function = _SEARCHES[solver]
    search = getattr(import_module(f"{__package__}.{package}"), function)
    run = Run(time_limit, iterations, seed, workers, start, progress)
    if start is not None and start.makespan is not None:
        run.offer(start.makespan, lambda: (start.routes, start.start_times))
    with run.catching_interrupts():
        try:
            search(problem, run)
        except KeyboardInterrupt:
            run.interrupted = True
        return result_of(problem, run, solver)


def check_limits(time_limit: float | None, iterations: int | None = None, seed: int = 0, workers: int = 1) -> None:
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"{option('time_limit')}: expected a finite number of seconds above 0, found {time_limit:g}")
    if iterations is not None and not 1 <= iterations < 2**62:
        raise InputError(f"{option('iterations')}: expected 1 to 2^62, found {iterations}")
    check_seed(seed)
    if not 1 <= workers <= MAX_WORKERS:
        raise InputError(f"{option('workers')}: expected 1 to {MAX_WORKERS}, found {workers}")


def result_of(instance: Instance, run: Run, solver: str) -> Result:
    """The run's best solution, as the checker scores it."""
    runtime = run.elapsed()
    course = runtime, run.iterations, run.interrupted
    if run.best is None:
        return Result(solver, "no_solution", None, None, None, run.lower_bound, *course, [], run.failure, instance)
    if not run.makespan <= MAX_TIME:
        raise InputError(
            f"{instance.name}: the best makespan found, {run.makespan:.3g} s, is over the limit of {MAX_TIME:g} s. "
            "Check the units of the speed and the coordinates."
        )
    routes, start_times = run.best()
    report = check(instance, Solution(routes=routes, start_times=start_times, makespan=run.makespan))
    if not report.valid or report.makespan is None:
        raise RuntimeError(f"a fault in the {solver} solver: {report.violations[0].message}")
    history = _thinned(run.history)
    solution = Solution(
        instance=instance.name,
        instance_sha256=instance.sha256(),
        makespan=report.makespan,
        method=f"stcvrp {solver}"
        + (f", {run.workers} workers" if run.workers > 1 else "")
        + (", from a given solution" if run.initial else ""),
        seed=run.seed,
        runtime=round(runtime, 3),
        hardware=hardware(),
        routes=report.routes,
        start_times=report.start_times,
        history=history,
    )
    bound, makespan = run.lower_bound, report.makespan
    status: Status = "feasible"
    if bound is not None and abs(makespan - bound) <= optimality_tolerance(makespan):
        status, bound = "optimal", min(bound, makespan)
    elif bound is not None and bound > makespan:
        raise RuntimeError(f"a fault in the {solver} solver: its bound {bound} is above a solution, {makespan}")
    return Result(solver, status, solution, makespan, report.total_wait, bound, *course, history, run.failure, instance)


def _checked_initial(instance: Instance, initial: Solution | PathLike) -> Report:
    origin = "the initial solution" if isinstance(initial, Solution) else initial
    report = check(instance, initial if isinstance(initial, Solution) else read_solution(initial))
    if not report.valid:
        raise InputError(f"{origin}: not a valid solution of {instance.name}: {report.violations[0].message}")
    return report


def _thinned(history: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """At most about _HISTORY_POINTS entries, the first and the last among them."""
    kept = [*history[: -1 : len(history) // _HISTORY_POINTS + 1], history[-1]]
    return [(round(seconds, 4), makespan) for seconds, makespan in kept]
