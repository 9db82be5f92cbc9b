"""stcvrp-gen solomon and tsplib."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import note
from stcvrp.cli.gen._recipe import add_recipe
from stcvrp.cli.gen._shared import Spacing, parse_depot
from stcvrp.generator.sites import SPACING, Sites
from stcvrp.generator.solomon import solomon as read_solomon
from stcvrp.generator.tsplib import tsplib as read_tsplib

File = Annotated[Path, typer.Argument(metavar="FILE", help="The file to read. It may be gzipped.")]
FirstTasks = Annotated[int | None, typer.Option(help="Keep only the first N.  [default: all]")]
Rescale = Annotated[bool, typer.Option(help="Rescale to --spacing, or keep the file's coordinates.")]
FileDepot = Annotated[str | None, typer.Option(metavar="X,Y", help="The depot, in the file's coordinates.")]


def solomon(
    file: File, tasks: FirstTasks = None, spacing: Spacing = SPACING, rescale: Rescale = True, depot: FileDepot = None
) -> Sites:
    """The depot and customers of a Solomon file, rescaled."""
    return read_solomon(file, tasks=tasks, spacing=spacing, rescale=rescale, depot=parse_depot(depot), notify=note)


def tsplib(
    file: File,
    tasks: FirstTasks = None,
    spacing: Spacing = SPACING,
    rescale: Rescale = True,
    depot: FileDepot = None,
    depot_node: Annotated[int | None, typer.Option(metavar="ID", help="Make this node the depot.")] = None,
    weights: Annotated[
        bool, typer.Option("--weights", help="Take the file's own weights as the travel times, with no rescaling.")
    ] = False,
) -> Sites:
    """The nodes of a TSPLIB or VRPLIB file, rescaled. The depot is the one it declares, or (0, 0)."""
    return read_tsplib(
        file,
        tasks=tasks,
        spacing=spacing,
        rescale=rescale,
        depot=parse_depot(depot),
        depot_node=depot_node,
        weights=weights,
        notify=note,
    )


def register(app: typer.Typer) -> None:
    for recipe in (solomon, tsplib):
        add_recipe(app, recipe)
