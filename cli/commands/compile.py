"""stcvrp compile."""

import typer

from ..console import note, result
from ..options import Quiet


def compile_ahead(quiet: Quiet = False) -> None:
    """Compile every solver and bound now, so that no later run has to. For images and clusters."""
    from ...reference_solvers.precompile import compile_all

    compile_all((lambda line: None) if quiet else note)
    result("Every solver and bound is compiled.")


def register(app: typer.Typer) -> None:
    app.command("compile")(compile_ahead)
