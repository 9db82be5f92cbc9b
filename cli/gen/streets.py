"""stcvrp-gen streets."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import note
from stcvrp.cli.gen._recipe import add_recipe
from stcvrp.cli.gen._shared import Crs, Layers, Tasks, Units, parse_placed_depot
from stcvrp.cli.shared_options import DatumShiftOption, Seed
from stcvrp.generator.sites import SPACING, Sites
from stcvrp.generator.streets import streets as along_roads


def streets(
    file: Annotated[
        Path,
        typer.Argument(metavar="ROADS", help="Lines in a GIS file, or an OpenStreetMap .osm.pbf or .osm extract."),
    ],
    tasks: Tasks,
    seed: Seed = 0,
    spacing: Annotated[float, typer.Option(metavar="METRES", help="Between tasks along a road.")] = SPACING,
    depot: Annotated[
        str | None,
        typer.Option(
            metavar="X,Y",
            help="In the file's coordinates, and the tasks lie round it. Or corner, centre or outside.  "
            "[default: centre]",
        ),
    ] = None,
    layer: Layers = None,
    all_roads: Annotated[bool, typer.Option("--all-roads", help="Drive on footways, paths and the like too.")] = False,
    ignore_oneway: Annotated[bool, typer.Option("--ignore-oneway", help="Open every road both ways.")] = False,
    join_crossings: Annotated[
        bool, typer.Option("--join-crossings", help="Lines that cross without a shared vertex are junctions.")
    ] = False,
    credit: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Whose roads these are. Give osm for OpenStreetMap's.")
    ] = None,
    units: Units = None,
    crs: Crs = None,
    datum_shift: DatumShiftOption = None,
) -> Sites:
    """Tasks along a road network, with travel times by road and the rule by straight distance."""
    return along_roads(
        file,
        tasks=tasks,
        seed=seed,
        spacing=spacing,
        depot=parse_placed_depot(depot),
        layer=layer,
        all_roads=all_roads,
        ignore_oneway=ignore_oneway,
        join_crossings=join_crossings,
        credit=credit,
        units=units,
        crs=crs,
        datum_shift=datum_shift,
        notify=note,
    )


def register(app: typer.Typer) -> None:
    add_recipe(app, streets)
