"""The paper's genetic algorithm, with EDSSC as its fitness."""

from stcvrp.reference_solvers.ga.ga_solver import search, search_with_restarts

__all__ = ["search", "search_with_restarts"]
