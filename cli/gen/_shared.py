"""The options that the `stcvrp-gen` commands share, and the helpers that parse them and save the instance."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import note, result
from stcvrp.schemas import InputError, Instance, Point, write_instance
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import plain_suffix, written_together

Tasks = Annotated[int, typer.Option(help="The number of tasks.")]
Vehicles = Annotated[int, typer.Option(help="The number of vehicles.")]
MaxDistance = Annotated[
    float | None, typer.Option(metavar="METRES", help="The distance at which the gap has fallen to 0.")
]
MaxGap = Annotated[float | None, typer.Option(metavar="SECONDS", help="The gap at distance 0.  [default: 8]")]
RuleText = Annotated[
    str | None,
    typer.Option(
        "--rule",
        metavar="D:GAP,...",
        help='Any rule, in place of --max-distance: "0:20,500:20,500:10,2000:0", "none", '
        "or a file with two columns, distance and gap.",
    ),
]
RuleCost = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="Scale the rule until it adds this share to the makespan, such as 0.2."),
]
RuleScale = Annotated[float | None, typer.Option(metavar="X", help="Scale the rule by what --rule-cost found before.")]
Speed = Annotated[float | None, typer.Option(help="Metres a second.  [default: 5]")]
ServiceTime = Annotated[float | None, typer.Option(metavar="SECONDS", help="How long each task takes.  [default: 8]")]
Spacing = Annotated[float, typer.Option(metavar="METRES", help="The mean distance to the nearest neighbour.")]
Depot = Annotated[str | None, typer.Option(metavar="X,Y", help="The depot, in metres.")]
PlacedDepot = Annotated[str | None, typer.Option(metavar="X,Y", help="In metres, or corner, centre or outside.")]
Units = Annotated[
    str | None, typer.Option(metavar="NAME", help="m, km, ft, us-ft, degrees, or the metres in one unit.")
]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="EPSG:N", help="The file's coordinate system, or one to project degrees to."),
]
Layers = Annotated[list[str] | None, typer.Option(metavar="NAME", help="The GIS file's layer. Repeat it, or use *.")]
Name = Annotated[str | None, typer.Option(help="The instance's name.  [default: like G50_5k_150d]")]


def parse_depot(text: str | None) -> Point | None:
    if text is None:
        return None
    try:
        x, y = map(float, text.strip("()[] ").split(","))
    except ValueError:
        raise InputError(f"--depot: expected X,Y such as 100,-50, found {quote(text)}") from None
    return x, y


def parse_placed_depot(text: str | None) -> Point | str | None:
    """Like `parse_depot`, but a word such as "corner" is passed on for the layout to interpret."""
    return text if text and text.strip().isalpha() else parse_depot(text)


def with_scale(make: Callable[[float | None], Instance], rule_cost: float | None, scale: float | None) -> Instance:
    """Returns `make(scale)`, the instance with its rule scaled.

    If `rule_cost` is given in place of `scale`, short searches first find the scale at which the rule adds that
    fraction to the makespan.
    """
    if rule_cost is None:
        return make(scale)
    if scale is not None:
        raise InputError("--rule-cost finds the scale: leave out --rule-scale")
    from stcvrp.reference_solvers.rule_cost import aim_rule

    unscaled = make(None)
    note("Searching for the rule's scale.")
    aimed = aim_rule(unscaled, rule_cost)
    rule = "matrix of gaps" if aimed.instance.gaps else f"rule {aimed.instance.rule()}"
    note(
        f"The {rule} costs {aimed.rule_cost:.1%} in short searches. To make this again without "
        f"them, give --rule-scale {aimed.rule_scale:g} in place of --rule-cost."
    )
    return make(aimed.rule_scale)


def save(instance: Instance, output: Path, plot: Path | None) -> None:
    with written_together():
        write_instance(instance, output)
        if plot:
            from stcvrp.planning.figures.overview import save_plot

            save_plot(instance, plot)
    result(f"{instance.name}: {instance.num_tasks} tasks, {instance.vehicles} vehicles, written to {output}")
    if plain_suffix(output) in (".vrp", ".csv") and (instance.labels or "crs" in (instance.source or {})):
        note("Only .json keeps a survey's coordinate system, and only .json and .csv keep its points' names.")
