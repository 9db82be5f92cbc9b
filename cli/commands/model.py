"""stcvrp model."""

import typer

from stcvrp.cli.console import result
from stcvrp.cli.shared_options import InstanceArgument, Output


def model(instance: InstanceArgument, output: Output) -> None:
    """Write the MILP as an .lp or .mps file, for Gurobi or CPLEX."""
    from stcvrp.reference_solvers.milp import write_model

    write_model(instance, output)
    result(f"Written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(model)
