"""stcvrp plot."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp._verify import report_or_instance
from stcvrp.cli.console import note
from stcvrp.cli.shared_options import InstanceOption, Output


def plot(
    subject: Annotated[str, typer.Argument(metavar="SOLUTION", help="A solution, or an instance's name or path.")],
    output: Output,
    instance: InstanceOption = None,
    kind: Annotated[str, typer.Option(metavar="NAME", help="all, instance, routes, timeline or separation.")] = "all",
    obstacles: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons to draw and to drive round.  [default: a plan's own]")
    ] = None,
    clearance: Annotated[float | None, typer.Option(metavar="METRES", help="Widens the obstacles.")] = None,
) -> None:
    """Draw a solution or an instance as PNG, SVG or PDF.

    For a map for each truck, see `stcvrp timetable`.
    """
    from stcvrp.planning.figures.overview import save_plot
    from stcvrp.plots.saving import check_plot_path

    check_plot_path(output)
    drawn = report_or_instance(subject, instance)
    save_plot(drawn, output, kind.lower(), obstacles=obstacles, clearance=clearance, notify=note)
    note(f"Written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(plot)
