"""The bounds that need no long search. Their work is fixed, so they do not depend on the machine's speed."""

from ...schemas import Instance
from ..run import Run
from .certified import Proved, search
from .clock import Clock

QUICK = ("round_trip", "interference", "crossing", "workload")


def best_quick(instance: Instance) -> tuple[str, Proved]:
    """The method that gives the highest bound, and what it proves."""
    from ..core.problem import problem_of

    p = problem_of(instance)
    found = {method: proved for method in QUICK if (proved := search(p, method, Clock(Run(), quick=True)))}
    return max(found.items(), key=lambda item: item[1].lower_bound)


def quick_bound(instance: Instance) -> float:
    return best_quick(instance)[1].lower_bound
