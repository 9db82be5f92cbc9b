"""The annealer: simulated annealing over routes and start times. docs/anneal.md explains the method."""

from .search import search

__all__ = ["search"]
