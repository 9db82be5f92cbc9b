"""stcvrp plot."""

from typing import Annotated

import typer

from stcvrp._verify import report_or_instance
from stcvrp.cli.condition_flags import OF_MAPS, Flags, taking
from stcvrp.cli.console import note
from stcvrp.cli.shared_options import InstanceOption, Output
from stcvrp.schemas import InputError, Instance


def plot(
    subject: Annotated[str, typer.Argument(metavar="SOLUTION", help="A solution, or an instance's name or path.")],
    output: Output,
    instance: InstanceOption = None,
    kind: Annotated[str, typer.Option(metavar="NAME", help="all, instance, routes, timeline or separation.")] = "all",
    *,
    flags: Flags,
) -> None:
    """Draw a solution or an instance as PNG, SVG or PDF.

    A plan is drawn on its own map. For a map for each truck, see `stcvrp timetable`.
    """
    from stcvrp.cli.condition_values import conditions_from_flags
    from stcvrp.planning.earlier_plan import conditions_from
    from stcvrp.planning.figures.overview import save_plot
    from stcvrp.plots.saving import check_plot_path

    check_plot_path(output)
    drawn = report_or_instance(subject, instance)
    conditions = None
    if flags:
        problem, own = (drawn, None) if isinstance(drawn, Instance) else (drawn.instance, drawn.solution)
        if not problem.has_map:
            raise InputError(f"{problem.name}: it has no map to draw on. Give only --kind timeline.")
        conditions = conditions_from_flags(problem, conditions_from(own), flags, note)
    save_plot(drawn, output, kind.lower(), conditions=conditions, notify=note)
    note(f"Written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(taking(OF_MAPS, plot))
