"""stcvrp timetable."""

from typing import Annotated, Any

import typer

from stcvrp import verify
from stcvrp.cli.console import EXIT_INVALID, error, note, result
from stcvrp.cli.shared_options import (
    DatumShiftOption,
    InstanceOption,
    Output,
    SolutionArgument,
    parse_numbers,
    refuse_overwriting,
)
from stcvrp.data import locate_instance
from stcvrp.schemas import read_solution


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
        str | None,
        typer.Option("--crs", metavar="EPSG:N", help="The coordinate system of the instance's metres, if it has none."),
    ] = None,
    datum_shift: DatumShiftOption = None,
    truck: Annotated[
        list[str] | None, typer.Option(metavar="N", help="Only these trucks, such as 3 or 1,4..6.")
    ] = None,
    each_truck: Annotated[
        bool, typer.Option("--each-truck", help="A file for each truck: route.gpx becomes route-1.gpx and so on.")
    ] = False,
    day: Annotated[
        list[str] | None, typer.Option(metavar="N", help="Only these days of a plan with shifts, such as 1 or 1..3.")
    ] = None,
    each_day: Annotated[
        bool, typer.Option("--each-day", help="A file for each day: route.gpx becomes route-2027-03-01.gpx and so on.")
    ] = False,
) -> None:
    """Write run sheets (.csv, .xlsx), routes (.gpx, .kml, .geojson) or a map to print for each truck (.pdf)."""
    from stcvrp.planning.exports.timetable import write_timetable
    from stcvrp.schemas.text import counted

    report = verify(solution, instance)
    if output.exists() and solution.is_file():  # a pipe cannot be read twice
        refuse_overwriting(output, solution, instance or locate_instance(read_solution(solution), solution)[0])
    if not report.valid:
        error(f"{solution}: an invalid solution gets no timetable: {report.violations[0].message}")
        raise typer.Exit(EXIT_INVALID)
    write = write_timetable
    if is_map := output.suffix.lower() == ".pdf":
        from stcvrp.planning.figures.truck_maps import write_truck_maps as write
    trucks = parse_numbers(",".join(truck), "--truck") if truck else None
    days = parse_numbers(",".join(day), "--day") if day else None
    shares: dict[str, Any] = {"trucks": trucks, "each_truck": each_truck, "days": days, "each_day": each_day}
    files = write(report, output, start=start, crs=crs, datum_shift=datum_shift, **shares, notify=note)
    count = len(files) if each_truck and not each_day else len(trucks or report.vehicles)
    written = f"{files[0]} and so on, up to {files[-1].name}" if len(files) > 1 else files[0]
    what = f"the {'maps' if is_map else 'timetable'} of {counted(count, 'vehicle')}"
    result(f"{report.instance.name}: {what}, written to {written}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(timetable)
