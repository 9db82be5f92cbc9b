"""stcvrp timetable."""

from typing import Annotated

import typer

from ... import verify
from ...data import locate_instance
from ...schemas import read_solution
from ..console import EXIT_INVALID, error, note, result
from ..options import InstanceOption, Output, SolutionArgument, refuse_overwriting


def timetable(
    solution: SolutionArgument,
    output: Output,
    instance: InstanceOption = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--start", "--start-of-day", metavar="TIME", help='Add clock times from 07:30 or "2027-03-01 07:30".'
        ),
    ] = None,
    crs: Annotated[
        str | None, typer.Option("--crs", metavar="EPSG:N", help="For GeoJSON: the instance's coordinate system.")
    ] = None,
) -> None:
    """Write run sheets (.csv, .xlsx) or the routes for QGIS (.geojson)."""
    from ...planning.exports.timetable import write_timetable

    report = verify(solution, instance)
    if output.exists() and solution.is_file():  # a pipe cannot be read twice
        refuse_overwriting(output, solution, instance or locate_instance(read_solution(solution), solution)[0])
    if not report.valid:
        error(f"{solution}: an invalid solution gets no timetable: {report.violations[0].message}")
        raise typer.Exit(EXIT_INVALID)
    write_timetable(report, output, start=start, crs=crs, notify=note)
    result(f"{report.instance.name}: the timetable of {len(report.vehicles)} vehicles, written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(timetable)
