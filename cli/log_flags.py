"""The flags that say how to read a log, for every command that takes one. A value that is not given is None."""

from typing import Annotated

import typer

PointColumn = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The log's points: a header or a number, or two as in Line,VP.")
]
TruckColumn = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The log's trucks. Or sheet, or none if truck 1 did all.")
]
TimeColumn = Annotated[
    str | None, typer.Option(metavar="COLUMN", help="The log's real times, or several as in Date,Time. Or none.")
]
TickColumn = Annotated[
    str | None,
    typer.Option(metavar="COLUMN[=MARKS]", help="What marks the finished rows, as in Tick or Status=ok,good. Or none."),
]
TruckNames = Annotated[
    str | None,
    typer.Option(metavar="NAMES", help="What the log calls trucks 1, 2 and so on, as in 21,22 or 22=1,21=2."),
]
DateOrder = Annotated[str | None, typer.Option(metavar="ORDER", help="Of the log's dates: dmy, mdy or ymd.")]
OrderBy = Annotated[
    str | None, typer.Option(metavar="rows|times", help="What to trust where the log's rows and times disagree.")
]
