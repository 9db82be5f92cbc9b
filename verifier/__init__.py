"""EDSSC and the checker, in plain Python. They share no code with the compiled solvers."""

from stcvrp.verifier.checker import check
from stcvrp.verifier.edssc import edssc
from stcvrp.verifier.report import Report, VehicleReport, Violation

__all__ = ["Report", "VehicleReport", "Violation", "check", "edssc"]
