"""The reference solvers and the lower bounds. Importing this package compiles and loads nothing heavy."""

from stcvrp.reference_solvers.result import Result
from stcvrp.reference_solvers.run import Progress
from stcvrp.reference_solvers.solve import SOLVERS, solve

__all__ = ["SOLVERS", "Progress", "Result", "solve"]
