"""stcvrp bound."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ...data import load
from ...reference_solvers.bounds.best import DEFAULT_TIME_LIMIT, METHODS, lower_bound
from ...schemas import InputError
from ...schemas.files import check_writable
from ..console import note, result, table
from ..options import InstanceArgument, Json, Quiet, refuse_overwriting
from ..progress import showing_progress


def bound(
    instance: InstanceArgument,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Stop after this long.")] = DEFAULT_TIME_LIMIT,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=f"Only one of {', '.join(METHODS)}.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save the bound and its certificate.")
    ] = None,
    check: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Recompute a saved bound from its certificate.")
    ] = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Prove a lower bound on an instance's makespan."""
    from ...leaderboard.bound_files import BoundFile, read_bound

    problem = load(instance)
    refuse_overwriting(output, instance)
    if output:
        check_writable(output)
    if check:
        saved = read_bound(check)
        if saved.certificate is None:
            raise InputError(f"{check}: this bound has no certificate. To confirm it, run: {saved.command}")
        if fault := saved.fault(problem):
            result(f"{check}: {fault}")
            raise typer.Exit(1)
        value, method, by_method = saved.lower_bound, saved.method, {}
    else:
        with showing_progress(quiet) as progress:
            found = lower_bound(problem, time_limit=time_limit, method=method, progress=progress)
        value, method, by_method = found.lower_bound, found.method, found.by_method
        if found.cut_short:
            note("The search was cut short. A longer --time-limit may give a higher bound.")
        if output:
            BoundFile.of(problem, found, instance, time_limit).write(output)
    if as_json:
        print(json.dumps({"instance": problem.name, "lower_bound": value, "method": method, "by_method": by_method}))
        return
    result(f"{problem.name}: lower bound {value:.4f} s, by {method}")
    if len(by_method) > 1:
        table(["method", "bound"], [(name, f"{value:.4f}") for name, value in by_method.items()], indent="  ")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(bound)
