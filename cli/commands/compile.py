"""stcvrp compile."""

import typer

from stcvrp.cli.console import note, result
from stcvrp.cli.shared_options import Quiet


def compile_ahead(quiet: Quiet = False) -> None:
    """Compile the solvers, the bounds and the planner now, so that no later run has to."""
    from stcvrp.planning.compile_planner import compile_planner
    from stcvrp.reference_solvers.compile_solvers import compile_all, stopping_on_request

    notify = (lambda line: None) if quiet else note
    with stopping_on_request():
        compile_all(notify)
        notify("Compiling the planner.")
        compile_planner()
    result("Everything is compiled.")


def register(app: typer.Typer) -> None:
    app.command("compile")(compile_ahead)
