"""stcvrp solve."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from stcvrp import reference_solvers
from stcvrp.cli.console import EXIT_INTERRUPTED, EXIT_INVALID, EXIT_SOLVER_FAILED, note, result
from stcvrp.cli.progress import showing_progress
from stcvrp.cli.shared_options import (
    InstanceArgument,
    Iterations,
    Json,
    PlotFile,
    Quiet,
    Seed,
    TimeLimit,
    Workers,
    file_to_write,
    refuse_overwriting,
)
from stcvrp.data import instance_file_reference, load
from stcvrp.reference_solvers.interrupts import deferring_interrupts
from stcvrp.reference_solvers.repeating import repeat_keys
from stcvrp.schemas import write_solution
from stcvrp.schemas.files import check_writable
from stcvrp.verifier import check
from stcvrp.verifier.remarks import unchecked_in_instance

_JSON_KEYS = (
    "solver",
    "status",
    "makespan",
    "total_wait",
    "lower_bound",
    "runtime",
    "iterations",
    "interrupted",
    "failure",
)


def solve(
    instance: InstanceArgument,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            parser=file_to_write,
            help="The solution to write: JSON, or VRPLIB if .sol.",
        ),
    ] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help="anneal, ga, ga-restarts, milp or exact.")] = "anneal",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = 1,
    initial: Annotated[Path | None, typer.Option(metavar="SOLUTION", help="Improve this solution.")] = None,
    plot: PlotFile = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Solve an instance. Ctrl-C or SIGTERM stops the search and keeps its best solution."""
    problem = load(instance)
    refuse_overwriting(output, instance)
    for line in unchecked_in_instance(problem):
        note(line)
    if output:
        check_writable(output)
    if plot:
        from stcvrp.planning.figures.overview import save_plot
        from stcvrp.plots.saving import check_plot_path

        check_plot_path(plot)
    settings: dict[str, Any] = {"time_limit": time_limit, "iterations": iterations, "seed": seed, "workers": workers}
    settings["initial"] = initial
    with deferring_interrupts():
        with showing_progress(quiet) as progress:
            found = reference_solvers.solve(problem, solver.lower(), **settings, progress=progress)
        if found.solution and output:
            repeatable = not (found.interrupted or found.failure)
            origin = repeat_keys(problem, instance, found.solver, **settings) if repeatable else {}
            origin["instance_file"] = instance_file_reference(instance, output)
            write_solution(found.solution.model_copy(update=origin), output)
        _print(problem.name, found, output, as_json)
        if found.solution and plot:
            save_plot(check(problem, found.solution), plot)
    if found.failure:
        raise typer.Exit(EXIT_SOLVER_FAILED)
    if found.solution is None:
        raise typer.Exit(EXIT_INTERRUPTED if found.interrupted else EXIT_INVALID)


def _print(name: str, found: reference_solvers.Result, output: Path | None, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"instance": name} | {key: getattr(found, key) for key in _JSON_KEYS}))
    else:
        result(f"{name}: {_summary(found)}")
    if found.solution:
        note(f"Written to {output}" if output else "Not saved: give -o FILE to keep the solution.")


def _summary(found: reference_solvers.Result) -> str:
    parts = ["no solution found" if found.makespan is None else f"makespan {found.makespan:.4f} s"]
    if found.status == "optimal":
        parts.append("proven optimal")
    elif found.lower_bound is not None:
        parts.append(f"lower bound {found.lower_bound:.4f} s")
    ending = ", interrupted" if found.interrupted else ""
    ending += f", cut short: {found.failure}" if found.failure else ""
    return f"{', '.join(parts)} ({found.solver}, {found.runtime:.1f} s{ending})"


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(solve)
