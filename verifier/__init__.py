"""The checker and the paper's greedy scheduler, EDSSC, in plain Python.

They share no code with the compiled solvers, so that each tests the other.
"""

from stcvrp.verifier.checker import check
from stcvrp.verifier.edssc import edssc
from stcvrp.verifier.report import Report, VehicleReport, Violation

__all__ = ["Report", "VehicleReport", "Violation", "check", "edssc"]
