"""The STCVRP benchmark: load or generate an instance, solve it, verify the solution, and plot it."""

from importlib import import_module
from typing import TYPE_CHECKING

from stcvrp._verify import verify
from stcvrp.data import load, released
from stcvrp.schemas import InputError, Instance, Rule, Solution, read_solution, write_instance, write_solution
from stcvrp.verifier import Report, Violation, edssc

if TYPE_CHECKING:
    from stcvrp.data.export import export
    from stcvrp.generator import derive, generate
    from stcvrp.reference_solvers import Progress, Result, solve

# Imported on first use, so that verifying starts at once.
_LAZY = {
    "data.export": ["export"],
    "generator": ["derive", "generate"],
    "reference_solvers": ["Progress", "Result", "solve"],
}

__all__ = [
    "InputError",
    "Instance",
    "Progress",
    "Report",
    "Result",
    "Rule",
    "Solution",
    "Violation",
    "derive",
    "edssc",
    "export",
    "generate",
    "load",
    "read_solution",
    "released",
    "solve",
    "verify",
    "write_instance",
    "write_solution",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(import_module(f"stcvrp.{module}"), name)
        if name == "__version__":
            return import_module("importlib.metadata").version("stcvrp")
        raise AttributeError(f"module 'stcvrp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
