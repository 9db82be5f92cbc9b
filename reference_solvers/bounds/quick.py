"""The bounds that need no long search. Their work is fixed, so they do not depend on the machine's speed."""

from ...schemas import Instance
from ..run import Run
from .certified import Proved, search
from .clock import Clock

QUICK = ("round_trip", "interference", "workload")


def quick_bounds(instance: Instance) -> dict[str, Proved]:
    """By method, for those that apply."""
    from ..core.problem import problem_of

    p = problem_of(instance)
    return {method: proved for method in QUICK if (proved := search(p, method, Clock(Run(), quick=True)))}


def quick_bound(instance: Instance) -> float:
    """The best of them."""
    return max(proved.lower_bound for proved in quick_bounds(instance).values())
