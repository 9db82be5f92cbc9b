"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas import InputError

InstanceArgument = Annotated[str, typer.Argument(metavar="INSTANCE", help="A released name or a path.")]
SolutionArgument = Annotated[
    Path, typer.Argument(metavar="SOLUTION", help="A solution: JSON or VRPLIB text.")
]
InstanceOption = Annotated[
    str | None,
    typer.Option(
        "--instance", metavar="INSTANCE", help="A released name or a path. Overrides the solution's."
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop after this long.")]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Stop after N iterations: repeatable from the seed.")
]
Seed = Annotated[int, typer.Option(help="The random seed.")]
Workers = Annotated[int, typer.Option(help="How many cores to use.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", help="Also draw it, as PNG, SVG or PDF.")
]


def refuse_overwriting(output: Path | None, *inputs: str | Path | None) -> None:
    """Stops a slip of the hand from replacing an input with a file of another kind."""
    for path in inputs:
        if output and path and output.exists() and Path(path).exists() and output.samefile(path):
            raise InputError(f"{output}: this is also the input. Write to another file.")
