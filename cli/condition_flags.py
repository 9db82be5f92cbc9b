"""The flags for field conditions, which simulate, plan and fleet share. A value that is not given is None."""

from typing import Annotated

import typer

TurnTime = Annotated[float | None, typer.Option(metavar="SECONDS", help="To turn by 180 degrees.  [standard: 30]")]
Spread = Annotated[
    float | None, typer.Option(metavar="X", help="A move's standard deviation, over its time.  [standard: 0.2]")
]
Stops = Annotated[
    str | None,
    typer.Option(metavar="N,MINUTES", help="Long stops: N for each truck and hour, of that mean length. Or none."),
]
Obstacles = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Polygons to drive round: GeoJSON, KML, shapefile or GeoPackage. Or none."),
]
Clearance = Annotated[float | None, typer.Option(metavar="METRES", help="Widen the obstacles by this much.")]
DropBlocked = Annotated[
    bool, typer.Option("--drop-blocked", help="Leave out the tasks that are inside an obstacle or cut off.")
]
