"""EDSSC and the checker, in plain Python. They share no code with the compiled solvers."""

from .checker import check
from .edssc import edssc
from .report import Report, VehicleReport, Violation

__all__ = ["Report", "VehicleReport", "Violation", "check", "edssc"]
