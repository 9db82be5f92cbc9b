"""Lower bounds on the makespan. docs/bounds.md proves each."""

from .best import METHODS, Bound, lower_bound
from .certified import recompute

__all__ = ["METHODS", "Bound", "lower_bound", "recompute"]
