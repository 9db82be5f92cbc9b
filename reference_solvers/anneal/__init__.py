"""The annealer: simulated annealing over routes and start times. docs/anneal.md explains the method."""

from stcvrp.reference_solvers.anneal.search import search

__all__ = ["search"]
