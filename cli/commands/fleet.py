"""stcvrp fleet."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ...data import load
from ...planning import fleet as study
from ...reference_solvers.interrupts import deferring_interrupts
from ...schemas import write_instance, write_solution
from ...schemas.files import check_writable, write_atomic
from ...schemas.tables import csv_bytes
from ...schemas.text import file_stem
from ..console import EXIT_INTERRUPTED, note, table
from ..options import (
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
from ..progress import showing_progress

_COLUMNS = ("vehicles", "makespan", "points_per_hour", "total_wait", "wait_share")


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
    as_json: Json = False,
    quiet: Quiet = False,
) -> None:
    """Compare sizes of fleet: makespan, points an hour and waiting."""
    from ...plots import check_plot_path

    problem, sheet = load(instance), output if output and output.suffix.lower() == ".csv" else None
    pictures = [path for path in (plot, None if sheet else output) if path]
    refuse_overwriting(output, instance)
    for path in pictures:
        check_plot_path(path)
    for path in filter(None, (sheet, keep and keep / "instance.json")):
        check_writable(path)
    sizes = parse_numbers(vehicles, "--vehicles")
    limit = study.DEFAULT_TIME_LIMIT if time_limit is None and iterations is None else time_limit
    with deferring_interrupts():
        with showing_progress(quiet) as progress:
            rows = study.fleet(
                problem, sizes, time_limit=limit, iterations=iterations, seed=seed, workers=workers, progress=progress
            )
        if len(rows) < len(sizes):
            note(f"Interrupted after {len(rows)} of {len(sizes)} sizes.")
        if not rows:
            raise typer.Exit(EXIT_INTERRUPTED)
        values = [[getattr(row, column) for column in _COLUMNS] for row in rows]
        if as_json:
            print(*(json.dumps(dict(zip(_COLUMNS, row, strict=True))) for row in values), sep="\n")
        else:
            _print(rows)
        if sheet:
            write_atomic(sheet, csv_bytes([_COLUMNS, *values]))
        if keep:
            for row in rows:
                _keep(row, keep)
        for path in pictures:
            _draw(problem.name, rows, path)


def _print(rows: list[study.FleetRow]) -> None:
    lines = []
    for before, row in zip([None, *rows], rows, strict=False):
        saved = f"{(before.makespan - row.makespan) / (row.vehicles - before.vehicles):.1f}" if before else "-"
        rate = f"{row.points_per_hour:.0f}" if row.points_per_hour else "-"
        lines.append([row.vehicles, f"{row.makespan:.1f}", rate, f"{row.wait_share:.1%}", saved])
    table(["vehicles", "makespan (s)", "points an hour", "waiting", "saved by each added (s)"], lines, 0)


def _keep(row: study.FleetRow, folder: Path) -> None:
    stem = f"{file_stem(row.instance.name.rpartition('_')[0])}_fleet{row.vehicles}"
    write_instance(row.instance, folder / f"{stem}.json")
    solution = row.solution.model_copy(update={"instance_file": f"{stem}.json"})
    write_solution(solution, folder / f"{stem}_solution.json")


def _draw(name: str, rows: list[study.FleetRow], path: Path) -> None:
    from matplotlib.figure import Figure

    from ...plots import plot_fleet, save_figure
    from ...plots.style import plain

    figure = Figure((12, 4), layout="constrained")
    for ax, measure in zip(figure.subplots(1, 3), ("makespan", "points_per_hour", "wait_share"), strict=True):
        plot_fleet(rows, measure, ax)
    figure.suptitle(f"{plain(name)}: sizes of fleet")
    save_figure(figure, path)


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(fleet)
