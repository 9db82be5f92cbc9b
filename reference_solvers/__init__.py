"""The reference solvers and the lower bounds. Importing this package compiles and loads nothing heavy."""

from .result import Result
from .run import Progress
from .solve import SOLVERS, solve

__all__ = ["SOLVERS", "Progress", "Result", "solve"]
