"""stcvrp-gen derive."""

from typing import Annotated

import typer

from ... import generator
from ..console import note
from ..options import InstanceArgument, Output, PlotFile, refuse_overwriting
from ._shared import Depot, Name, RuleText, parse_depot, save


def derive(
    instance: InstanceArgument,
    output: Output,
    vehicles: Annotated[int | None, typer.Option(help="The number of vehicles.")] = None,
    max_distance: Annotated[
        float | None, typer.Option(metavar="METRES", help="Stretch the rule to end at this distance.")
    ] = None,
    max_gap: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stretch the rule to start at this gap.")
    ] = None,
    rule: RuleText = None,
    speed: Annotated[float | None, typer.Option(help="Metres a second.")] = None,
    service_time: Annotated[float | None, typer.Option(metavar="SECONDS", help="How long a task takes.")] = None,
    depot: Depot = None,
    name: Name = None,
    plot: PlotFile = None,
) -> None:
    """An instance's tasks with another fleet, rule or depot."""
    refuse_overwriting(output, rule)
    derived = generator.derive(
        instance,
        vehicles=vehicles,
        max_distance=max_distance,
        max_gap=max_gap,
        rule=rule,
        speed=speed,
        service_time=service_time,
        depot=parse_depot(depot),
        name=name,
        notify=note,
    )
    save(derived, output, plot)


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(derive)
