"""Runs the bounding methods and keeps the best.

Each method is a module with two functions. `find(p, run)` searches for a certificate, such as dual values,
and returns None if the method does not apply. `evaluate(p, certificate)` gives the bound that it proves, and
is right whatever the numbers in it are. So no bound depends on a search or on an LP solver being right.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from ...data.loader import InstanceLike, load
from ...schemas import InputError, Instance
from ..run import Progress, Run
from ..solve import check_limits

Certificate = dict[str, Any]

#: In the order in which they run: the quick ones first.
METHODS = ("round_trip", "interference", "workload", "exact", "covering", "triples")
DEFAULT_TIME_LIMIT = 60.0
_ROUNDING = 1e-12  # the share given up to cover floating-point error
_SHARES = {"workload": 0.3, "exact": 0.7, "covering": 0.7}  # of the time left, when others are to follow


@dataclass(frozen=True)
class Bound:
    """No solution has a makespan under `lower_bound`."""

    lower_bound: float
    method: str
    #: What `recompute` needs. None for "exact", which only another search can confirm.
    certificate: Certificate | None = field(repr=False)
    #: Every method that gave a bound, and its value.
    by_method: dict[str, float]
    runtime: float
    #: True if the time limit or Ctrl-C cut a search short, so that another run may give another value.
    cut_short: bool


def lower_bound(
    instance: InstanceLike,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    method: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Bound:
    """The best lower bound that the methods, or the one named, prove in the time. Ctrl-C keeps the best."""
    from ..core.problem import problem_of

    check_limits(time_limit)
    if method is not None and method not in METHODS:
        raise InputError(f"--method: {method!r} is not one of {', '.join(METHODS)}")
    problem = load(instance)
    p, run = problem_of(problem), Run(time_limit, on_progress=progress)
    values: dict[str, float] = {}
    certificates: dict[str, Certificate] = {}
    cut_short = False
    with run.catching_interrupts():
        for name in [method] if method else METHODS:
            if values and run.over():
                cut_short = True
                break
            with run.share(1.0 if method else _SHARES.get(name, 1.0)):
                if name == "exact":
                    if (optimum := _optimum(problem, run)) is not None:
                        values[name] = optimum
                        break
                elif (certificate := _module(name).find(p, run)) is not None:
                    values[name], certificates[name] = recompute(problem, name, certificate), certificate
                    run.prove(values[name])
                cut_short |= run.over()
    if not values:
        raise InputError(f"{problem.name}: the {method} method does not apply, or did not finish in the time")
    best = "exact" if "exact" in values else max(values, key=lambda name: values[name])
    return Bound(values[best], best, certificates.get(best), values, run.elapsed(), cut_short)


def recompute(instance: Instance, method: str, certificate: Certificate) -> float:
    """The bound that a certificate proves for this instance."""
    from ..core.problem import problem_of

    if method not in METHODS or method == "exact":
        raise InputError(f"the method {method!r} has no certificate")
    try:
        return max(0.0, float(_module(method).evaluate(problem_of(instance), certificate)) * (1 - _ROUNDING))
    except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the {method} certificate does not fit {instance.name}: {error}") from None


def quick_bound(instance: Instance) -> float:
    """The best of the bounds that need no long search."""
    quick = (lower_bound(instance, method=name, time_limit=None) for name in ("round_trip", "workload"))
    return max(bound.lower_bound for bound in quick)


def _module(method: str) -> Any:
    return import_module(f"{__package__}.{method}")


def _optimum(instance: Instance, run: Run) -> float | None:
    from ..exact import MAX_TASKS, prove_optimum

    return prove_optimum(instance, run) if instance.num_tasks <= MAX_TASKS else None
