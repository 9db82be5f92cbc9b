"""Exact search: a portfolio of a search by time, for when waiting decides, and one by route, for when routing does."""

from stcvrp.reference_solvers.exact.exact_solver import prove_optimum, search
from stcvrp.reference_solvers.exact.proof import (
    MAX_TASKS,
    MAX_TASKS_WITHOUT_CERTIFICATE,
    Proof,
    prove,
    recheck,
    refusal,
)

__all__ = [
    "MAX_TASKS",
    "MAX_TASKS_WITHOUT_CERTIFICATE",
    "Proof",
    "prove",
    "prove_optimum",
    "recheck",
    "refusal",
    "search",
]
