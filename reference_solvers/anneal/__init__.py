"""The annealer: simulated annealing over routes and start times. docs/anneal.md explains the method."""

from stcvrp.reference_solvers.anneal.annealer import search

__all__ = ["search"]
