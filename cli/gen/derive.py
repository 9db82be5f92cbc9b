"""stcvrp-gen derive."""

from functools import cache, partial
from typing import Annotated

import typer

from stcvrp import generator
from stcvrp.cli.console import note
from stcvrp.cli.gen._shared import Depot, Name, RuleCost, RuleScale, RuleText, parse_depot, save, with_scale
from stcvrp.cli.shared_options import DatumShiftOption, InstanceArgument, Output, PlotFile, refuse_overwriting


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
    rule_cost: RuleCost = None,
    rule_scale: RuleScale = None,
    speed: Annotated[float | None, typer.Option(help="Metres a second.")] = None,
    service_time: Annotated[float | None, typer.Option(metavar="SECONDS", help="How long a task takes.")] = None,
    depot: Depot = None,
    crs: Annotated[
        str | None, typer.Option("--crs", metavar="EPSG:N", help="The coordinate system of the instance's metres.")
    ] = None,
    datum_shift: DatumShiftOption = None,
    name: Name = None,
    plot: PlotFile = None,
) -> None:
    """An instance's tasks with another fleet, rule, depot or datum shift."""
    refuse_overwriting(output, rule)
    make = partial(
        generator.derive,
        instance,
        vehicles=vehicles,
        max_distance=max_distance,
        max_gap=max_gap,
        rule=rule,
        speed=speed,
        service_time=service_time,
        depot=parse_depot(depot),
        crs=crs,
        datum_shift=datum_shift,
        name=name,
        notify=cache(note),  # with --rule-cost the instance is derived twice, but each note is printed once
    )
    save(with_scale(lambda scale: make(rule_scale=scale), rule_cost, rule_scale), output, plot)


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(derive)
