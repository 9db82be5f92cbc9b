"""stcvrp-gen points."""

from pathlib import Path
from typing import Annotated

import typer

from ...generator.sites import Sites
from ...generator.survey.points import points as read_points
from ..console import note
from ._recipe import add_recipe
from ._shared import parse_depot

Text = str | None


def points(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="SPS, CSV, TSV or xlsx.")],
    depot: Annotated[
        Text, typer.Option(metavar="X,Y", help="In the file's coordinates.  [default: the points' centre]")
    ] = None,
    x_column: Annotated[Text, typer.Option(metavar="COLUMN", help="Easting or longitude: a name or number.")] = None,
    y_column: Annotated[Text, typer.Option(metavar="COLUMN", help="Northing or latitude.")] = None,
    label_column: Annotated[Text, typer.Option(metavar="COLUMN", help="The points' names.")] = None,
    units: Annotated[Text, typer.Option(metavar="NAME", help="m, km, ft, us-ft or degrees.")] = None,
    crs: Annotated[
        Text,
        typer.Option("--crs", metavar="EPSG:N", help="The file's coordinate system, or one to project degrees to."),
    ] = None,
    encoding: Annotated[Text, typer.Option(metavar="NAME", help="Such as cp1252 or gbk.")] = None,
    delimiter: Annotated[
        Text, typer.Option(metavar="CHARACTER", help="Between cells: a character, tab or space.")
    ] = None,
    decimal: Annotated[Text, typer.Option(metavar="MARK", help='The decimal mark: "." or ",".')] = None,
    sheet: Annotated[Text, typer.Option(metavar="NAME", help="The workbook's sheet.")] = None,
) -> Sites:
    """A real survey's source points, with their names, never rescaled."""
    return read_points(
        file,
        depot=parse_depot(depot),
        x_column=x_column,
        y_column=y_column,
        label_column=label_column,
        units=units,
        crs=crs,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        sheet=sheet,
        notify=note,
    )


def register(app: typer.Typer) -> None:
    add_recipe(app, points)
