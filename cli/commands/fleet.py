"""stcvrp fleet."""

import json
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from stcvrp.cli.condition_flags import EVERY, DropBlocked, Flags, files_in, taking
from stcvrp.cli.console import EXIT_INTERRUPTED, note, result, table
from stcvrp.cli.progress import showing_progress
from stcvrp.cli.shared_options import (
    InstanceArgument,
    Iterations,
    Json,
    PlotFile,
    Quiet,
    Seed,
    Workers,
    file_to_write,
    parse_numbers,
    refuse_overwriting,
)
from stcvrp.data import load
from stcvrp.planning.durations import hours_and_minutes
from stcvrp.reference_solvers.interrupts import deferring_interrupts
from stcvrp.schemas.files import check_writable, written_together

if TYPE_CHECKING:
    from stcvrp.planning.fleet import FleetRow
    from stcvrp.planning.forecast import Forecast


def fleet(
    instance: InstanceArgument,
    vehicles: Annotated[str, typer.Option(metavar="SIZES", help="Such as 4..16, 4..16..2 or 4,8,12.")],
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For each size.  [default: 10]")] = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    workers: Workers = 1,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", parser=file_to_write, help="Write the table as .csv, or the plot."
        ),
    ] = None,
    plot: PlotFile = None,
    keep: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep each size's instance and solution here.")
    ] = None,
    field: Annotated[
        bool, typer.Option("--field", help="Plan and forecast under field conditions. Any condition implies it.")
    ] = False,
    *,
    flags: Flags,
    drop_blocked: DropBlocked = False,
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Compare sizes of fleet: makespan, points an hour and waiting."""
    from stcvrp.cli.condition_values import conditions_from_flags
    from stcvrp.planning import fleet as study
    from stcvrp.planning import fleet_files
    from stcvrp.planning.figures.fleet_curves import save_fleet_plot
    from stcvrp.plots.saving import check_plot_path

    problem, sheet = load(instance), output if output and output.suffix.lower() == ".csv" else None
    pictures = [path for path in (plot, None if sheet else output) if path]
    refuse_overwriting(output, instance, *files_in(flags))
    for path in pictures:
        check_plot_path(path)
    for path in filter(None, (sheet, keep and keep / "instance.json")):
        check_writable(path)
    sizes = parse_numbers(vehicles, "--vehicles")
    limit = study.DEFAULT_TIME_LIMIT if time_limit is None and iterations is None else time_limit
    conditions = conditions_from_flags(problem, None, flags, note) if field or drop_blocked or flags else None
    settings: dict[str, Any] = {"time_limit": limit, "iterations": iterations, "seed": seed, "workers": workers}
    settings |= {"conditions": conditions, "drop_blocked": drop_blocked, "notify": cache(note)}
    with deferring_interrupts():
        with showing_progress(quiet) as progress:
            rows = study.fleet(problem, sizes, **settings, progress=progress)
        if len(rows) < len(sizes):
            note(f"Interrupted after {len(rows)} of {len(sizes)} sizes.")
        if not rows:
            raise typer.Exit(EXIT_INTERRUPTED)
        if as_json:
            print(*(json.dumps(fleet_files.figures(row)) for row in rows), sep="\n")
        else:
            _print(rows)
        with written_together():
            if sheet:
                fleet_files.write_table(rows, sheet)
            if keep:
                fleet_files.write_solutions(rows, keep)
            for path in pictures:
                save_fleet_plot(problem.name, rows, path)


def _print(rows: "list[FleetRow]") -> None:
    lines = []
    for before, row in zip([None, *rows], rows, strict=False):
        saved = f"{(before.makespan - row.makespan) / (row.vehicles - before.vehicles):.1f}" if before else "-"
        rate = f"{row.points_per_hour:.0f}" if row.points_per_hour else "-"
        lines.append([row.vehicles, f"{row.makespan:.1f}", rate, f"{row.wait_share:.1%}", saved])
        lines[-1] += _finish(row.forecast).values() if row.forecast else []
    header = ["vehicles", "makespan (s)", "points an hour", "waiting", "saved by each added (s)"]
    if forecast := rows[0].forecast:
        result(f"Conditions: {forecast.conditions}")
        header += _finish(forecast)
    table(header, lines, 0)


def _finish(forecast: "Forecast") -> dict[str, str]:
    """The columns that a forecast adds. A percentile is shown only if the conditions were fitted."""
    times = forecast.finish or {key: hours_and_minutes(getattr(forecast, key)) for key in ("mean", "p90")}
    return {"mean finish": times["mean"]} | ({"90% by": times["p90"]} if forecast.conditions.fitted else {})


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(taking(EVERY, fleet))
