"""The bounds that need no long search. Their work is fixed, so they do not depend on the machine's speed."""

from stcvrp.reference_solvers.bounds.certified import FOR_MATRICES, MethodBound, search
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Instance

QUICK = ("round_trip", "interference", "crossing", "workload")


def best_quick(instance: Instance) -> tuple[str, MethodBound]:
    """The name of the quick method that gives the highest bound, and that bound with its certificate."""
    from stcvrp.reference_solvers.core.problem import problem_of

    p = problem_of(instance)
    methods = FOR_MATRICES if instance.has_matrices else QUICK
    found = {method: proved for method in methods if (proved := search(p, method, Clock(Run(), quick=True)))}
    return max(found.items(), key=lambda item: item[1].lower_bound)


def quick_bound(instance: Instance) -> float:
    return best_quick(instance)[1].lower_bound
