"""Lower bounds on the makespan. docs/bounds.md proves each."""

from stcvrp.reference_solvers.bounds.best_bound import METHODS, Bound, lower_bound
from stcvrp.reference_solvers.bounds.certified import recompute

__all__ = ["METHODS", "Bound", "lower_bound", "recompute"]
