"""stcvrp-gen points."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import note
from stcvrp.cli.gen._recipe import add_recipe
from stcvrp.cli.gen._shared import Crs, Layers, Units, parse_depot
from stcvrp.cli.shared_options import DatumShiftOption
from stcvrp.generator.sites import Sites
from stcvrp.generator.survey import points as read_points

Text = str | None
Texts = list[str] | None


def points(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="SPS, CSV, TSV, xlsx, GeoJSON, KML, KMZ, GPX, shapefile or GeoPackage."),
    ],
    depot: Annotated[
        Text, typer.Option(metavar="X,Y", help="In the file's coordinates.  [default: the points' centre]")
    ] = None,
    x_column: Annotated[Text, typer.Option(metavar="COLUMN", help="Easting or longitude: a name or number.")] = None,
    y_column: Annotated[Text, typer.Option(metavar="COLUMN", help="Northing or latitude.")] = None,
    label_column: Annotated[
        Text, typer.Option(metavar="COLUMN", help="The points' names, such as VP or Line,VP.")
    ] = None,
    service_column: Annotated[Text, typer.Option(metavar="COLUMN", help="The seconds that each point takes.")] = None,
    sweeps_column: Annotated[
        Text, typer.Option(metavar="COLUMN", help="Each point's sweeps. --service-time is then that of one.")
    ] = None,
    where: Annotated[
        Texts,
        typer.Option(
            metavar="COLUMN=VALUE",
            help="Keep only these rows, as in Type=S, Line=5..9,12 or Code!=KL. Repeat it, and all must hold.",
        ),
    ] = None,
    merge_by: Annotated[
        Texts, typer.Option(metavar="COLUMN", help="Rows with one value here are one point, at their median.")
    ] = None,
    skip_hidden: Annotated[bool, typer.Option("--skip-hidden", help="Leave out a workbook's hidden rows.")] = False,
    drop_strays: Annotated[bool, typer.Option("--drop-strays", help="Leave out points far from the others.")] = False,
    units: Units = None,
    crs: Crs = None,
    datum_shift: DatumShiftOption = None,
    encoding: Annotated[Text, typer.Option(metavar="NAME", help="Such as cp1252 or gbk.")] = None,
    delimiter: Annotated[
        Text, typer.Option(metavar="CHARACTER", help="Between cells: a character, tab or space.")
    ] = None,
    decimal: Annotated[Text, typer.Option(metavar="MARK", help='The decimal mark: "." or ",".')] = None,
    sheet: Annotated[Text, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
    layer: Layers = None,
    sps_revision: Annotated[Text, typer.Option(metavar="N", help="The SPS file's revision: 0 or 2.1.")] = None,
) -> Sites:
    """A real survey's source points, with their names, in metres on the ground."""
    return read_points(
        file,
        depot=parse_depot(depot),
        x_column=x_column,
        y_column=y_column,
        label_column=label_column,
        service_column=service_column,
        sweeps_column=sweeps_column,
        where=where,
        merge_by=merge_by,
        skip_hidden=skip_hidden,
        drop_strays=drop_strays,
        units=units,
        crs=crs,
        datum_shift=datum_shift,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        sheet=sheet,
        layer=layer,
        sps_revision=sps_revision,
        notify=note,
    )


def register(app: typer.Typer) -> None:
    add_recipe(app, points)
