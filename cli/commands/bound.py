"""stcvrp bound."""

import json
from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import EXIT_INVALID, note, result, table
from stcvrp.cli.progress import showing_progress
from stcvrp.cli.shared_options import InstanceArgument, Json, Quiet, file_to_write, refuse_overwriting
from stcvrp.data import instance_file_reference, load, released_as
from stcvrp.reference_solvers.bounds.best_bound import ALL_METHODS, DEFAULT_TIME_LIMIT, lower_bound
from stcvrp.reference_solvers.interrupts import deferring_interrupts
from stcvrp.reference_solvers.run import Run
from stcvrp.reference_solvers.solve import check_limits
from stcvrp.schemas import InputError, Instance, Solution, write_solution
from stcvrp.schemas.files import check_writable


def bound(
    instance: InstanceArgument,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Stop after this long.")] = DEFAULT_TIME_LIMIT,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=f"Only one of {', '.join(ALL_METHODS)}.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", parser=file_to_write, help="Save the bound and its certificate."
        ),
    ] = None,
    solution: Annotated[
        Path | None,
        typer.Option(metavar="FILE", parser=file_to_write, help="Save the best solution that the exact search finds."),
    ] = None,
    check: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Check a saved bound, from its certificate if it has one.")
    ] = None,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Prove a lower bound on an instance's makespan."""
    from stcvrp.leaderboard.bound_files import BoundFile

    problem = load(instance)
    refuse_overwriting(output, instance)
    refuse_overwriting(solution, instance)
    if solution and (check or method not in (None, "exact")):
        raise InputError("--solution: only a new search by the exact method finds solutions")
    if solution and output and solution.resolve() == output.resolve():
        raise InputError(f"{solution}: --output and --solution need different files")
    if check:
        _check(problem, check, time_limit, as_json, quiet)
        return
    for path in filter(None, (output, solution)):
        check_writable(path)
    with deferring_interrupts():
        with showing_progress(quiet) as progress:
            found = lower_bound(problem, time_limit=time_limit, method=method, progress=progress)
        if output:
            BoundFile.of(problem, found, instance, time_limit).write(output)
        if found.cut_short:
            note("The search was cut short. A longer --time-limit may give a higher bound.")
        _show(problem, found.lower_bound, found.method, found.by_method, as_json)
        if kept := _keep_solution(problem, instance, found.solution, solution):
            note(kept)


def _keep_solution(problem: Instance, argument: str, found: Solution | None, path: Path | None) -> str | None:
    """Writes the solution to `path`, or without one to the current folder if it is a record. Returns what to say."""
    from stcvrp.leaderboard.found_records import keep_if_record
    from stcvrp.leaderboard.standings import standing_of

    if found is None:
        return f"{path} is not written, since no exact search found a solution." if path else None
    if path:
        write_solution(found.model_copy(update={"instance_file": instance_file_reference(argument, path)}), path)
        return f"The best solution found, of {found.makespan:.4f} s, is written to {path}"
    if (release := released_as(problem)) and (standing := standing_of(problem)):
        return keep_if_record(found, release.name, standing.best_known, Path())
    return f"The search found a solution of {found.makespan:.4f} s. Give --solution FILE to keep it."


def _check(problem: Instance, path: Path, time_limit: float, as_json: bool, quiet: bool) -> None:
    from stcvrp.leaderboard.bound_files import read_bound

    check_limits(time_limit)
    saved = read_bound(path)
    with showing_progress(quiet or saved.method != "exact") as progress:
        fault = saved.reproof_fault(problem, Run(time_limit, on_progress=progress))
    if fault:
        result(f"{path}: {fault}")
        raise typer.Exit(EXIT_INVALID)
    _show(problem, saved.lower_bound, saved.method, {}, as_json)


def _show(problem: Instance, value: float, method: str, by_method: dict[str, float], as_json: bool) -> None:
    if as_json:
        print(json.dumps({"instance": problem.name, "lower_bound": value, "method": method, "by_method": by_method}))
        return
    result(f"{problem.name}: lower bound {value:.4f} s, by {method}")
    if len(by_method) > 1:
        table(["method", "bound"], [(name, f"{value:.4f}") for name, value in by_method.items()], indent="  ")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(bound)
