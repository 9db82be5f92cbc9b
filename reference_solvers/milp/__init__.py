"""The paper's MILP on HiGHS: as a solver, as a second judge, and as a file for other solvers."""

from .judge import judge
from .search import search, write_model

__all__ = ["judge", "search", "write_model"]
