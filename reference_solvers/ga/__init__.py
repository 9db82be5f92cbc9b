"""The paper's genetic algorithm, with EDSSC as its fitness."""

from .search import search

__all__ = ["search"]
