"""The paper's MILP on HiGHS: as a solver, as a second judge, and as a file for other solvers."""

from stcvrp.reference_solvers.milp.judge import judge
from stcvrp.reference_solvers.milp.milp_solver import search, write_model

__all__ = ["judge", "search", "write_model"]
