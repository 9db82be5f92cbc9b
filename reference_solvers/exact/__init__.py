"""Exact search: two compiled branch and bounds, one strong on waiting and one on routing."""

from .search import MAX_TASKS, prove_optimum, search

__all__ = ["MAX_TASKS", "prove_optimum", "search"]
