"""The exact search as a solver."""

from stcvrp.reference_solvers.bounds.quick import quick_bound
from stcvrp.reference_solvers.exact.proof import most_tasks, prove
from stcvrp.reference_solvers.run import Run, refuse_over
from stcvrp.schemas import Instance


def search(instance: Instance, run: Run) -> None:
    """An iteration is one step of either search. A run that is cut short also tries the quick bounds."""
    refuse_over(most_tasks(instance), instance, "the exact search" + " with matrices" * instance.has_matrices)
    if prove_optimum(instance, run) is None:
        run.prove(quick_bound(instance))


def prove_optimum(instance: Instance, run: Run) -> float | None:
    """Offers an optimal solution to the run and returns the bound that proves it, unless the run ends first."""
    proof = prove(instance, run)
    return proof.lower_bound if proof and proof.complete else None
