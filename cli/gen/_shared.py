"""The options that every recipe takes, and saving what it made."""

from pathlib import Path
from typing import Annotated

import typer

from ...schemas import InputError, Instance, Point, write_instance
from ...schemas.errors import quote
from ..console import result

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
Speed = Annotated[float | None, typer.Option(help="Metres a second.  [default: 5]")]
ServiceTime = Annotated[float | None, typer.Option(metavar="SECONDS", help="How long each task takes.  [default: 8]")]
Spacing = Annotated[float, typer.Option(metavar="METRES", help="The mean distance to the nearest neighbour.")]
Depot = Annotated[str | None, typer.Option(metavar="X,Y", help="The depot, in metres.")]
Name = Annotated[str | None, typer.Option(help="The instance's name.  [default: like G50_5k_150d]")]


def parse_depot(text: str | None) -> Point | None:
    if text is None:
        return None
    try:
        x, y = map(float, text.strip("()[] ").split(","))
    except ValueError:
        raise InputError(f"--depot: expected X,Y such as 100,-50, found {quote(text)}") from None
    return x, y


def save(instance: Instance, output: Path, plot: Path | None) -> None:
    write_instance(instance, output)
    result(f"{instance.name}: {instance.num_tasks} tasks, {instance.vehicles} vehicles, written to {output}")
    if plot:
        from ...plots import save_plot

        save_plot(instance, plot)
