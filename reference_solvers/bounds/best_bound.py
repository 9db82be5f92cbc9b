"""Runs the bounding methods and keeps the best."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from stcvrp.data.loader import InstanceLike, load
from stcvrp.reference_solvers.bounds.certified import FOR_MATRICES, MethodBound, check_applies, recompute, search
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.run import Progress, Run
from stcvrp.reference_solvers.solve import check_limits, result_of
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.limits import MAX_TIME
from stcvrp.schemas.options import option

#: In the order in which they run: the quick ones first.
METHODS = ("round_trip", "interference", "crossing", "workload", "exact", "covering", "triples")
#: The same for an instance with matrices. They hold for any instance, and run on others when they are named.
MATRIX_METHODS = (*FOR_MATRICES, "exact")
ALL_METHODS = tuple(dict.fromkeys(METHODS + MATRIX_METHODS))
DEFAULT_TIME_LIMIT = 60.0
#: The share of the remaining time that a method gets when others are to follow, and the exact search's share.
_SHARE, _EXACT_SHARE = 0.5, 0.7


class NoBoundError(InputError):
    """The one method that was asked for does not apply, found nothing, or had too little time."""


@dataclass(frozen=True)
class Bound:
    """No solution has a makespan under `lower_bound`."""

    lower_bound: float
    method: str
    #: The data from which a check recomputes the bound. None for a proof by "exact" that only a new search can confirm.
    certificate: dict[str, Any] | None = field(repr=False)
    #: Every method that gave a bound, and its value.
    by_method: dict[str, float]
    runtime: float
    #: True if the time limit or Ctrl-C cut a search short, so that another run may give another value.
    cut_short: bool
    #: The best solution that the exact search found on the way, if it ran.
    solution: Solution | None = field(default=None, repr=False)


def lower_bound(
    instance: InstanceLike,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    method: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Bound:
    """The best lower bound that the methods, or the one named, prove in the time. Ctrl-C keeps the best."""
    from stcvrp.reference_solvers.bounds.certificate_values import NothingFoundError
    from stcvrp.reference_solvers.core.problem import problem_of

    check_limits(time_limit)
    check_method(method)
    problem = load(instance)
    methods = [method] if method else MATRIX_METHODS if problem.has_matrices else METHODS
    check_applies(problem, methods[0])
    p, run = problem_of(problem), Run(time_limit, on_progress=progress)
    clock = Clock(run)
    found: dict[str, MethodBound] = {}
    cause = "does not apply"
    with run.catching_interrupts():
        for name in methods:
            if found and not clock.allows():
                break
            share = _EXACT_SHARE if name == "exact" else _SHARE
            try:
                with run.share(1.0 if name == methods[-1] else share):
                    proved = _exact(problem, clock) if name == "exact" else search(p, name, clock)
            except NothingFoundError as error:
                proved, cause = None, str(error)
            if proved:
                found[name] = proved
                run.prove(proved.lower_bound)
                if name == "exact" and run.proven():
                    clock.cut_short = False
                    break
    solution = result_of(problem, run, "exact").solution if run.makespan <= MAX_TIME else None
    if solution and not found:  # the exact search has no bound yet, but its solution must not be lost
        found["round_trip"] = MethodBound(recompute(problem, "round_trip", {}), {})
    if not found and run.interrupted:
        raise KeyboardInterrupt
    if not found:
        cause = "did not finish in the time" if clock.cut_short else cause
        raise NoBoundError(f"{problem.name}: the {method} method {cause}")
    values = {name: proved.lower_bound for name, proved in found.items()}
    best = "exact" if "exact" in found and run.proven() else max(values, key=lambda name: values[name])
    cut_short = clock.cut_short or run.interrupted
    return Bound(values[best], best, found[best].certificate, values, run.elapsed(), cut_short, solution)


def check_method(method: str | None) -> None:
    if method is not None and method not in ALL_METHODS:
        raise InputError(f"{option('method')}: {method!r} is not one of {', '.join(ALL_METHODS)}")


def _exact(instance: Instance, clock: Clock) -> MethodBound | None:
    from stcvrp.reference_solvers.exact.proof import most_tasks, prove

    if instance.num_tasks > most_tasks(instance):
        return None
    proof = prove(instance, clock.run)
    clock.cut_short |= not (proof and proof.complete)
    return MethodBound(proof.lower_bound, proof.certificate) if proof else None
