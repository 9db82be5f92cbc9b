"""Arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import EXIT_BAD_INPUT, error
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import check_file_name

_LONGEST_RANGE = 100_000


def file_to_write(text: str) -> Path:
    """The Typer `parser` of every option that names a file to write. It refuses a folder.

    It needs the raw text, because pathlib would turn the folder "new/" into the file "new".
    """
    try:
        check_file_name(text)
    except InputError as problem:  # Typer would treat it as a usage error, and print the usage too
        error(str(problem))
        raise typer.Exit(EXIT_BAD_INPUT) from None
    return Path(text)


InstanceArgument = Annotated[str, typer.Argument(metavar="INSTANCE", help="A released name or a path.")]
SolutionArgument = Annotated[Path, typer.Argument(metavar="SOLUTION", help="A solution: JSON or VRPLIB text.")]
InstanceOption = Annotated[
    str | None,
    typer.Option("--instance", metavar="INSTANCE", help="A released name or a path. Overrides the solution's."),
]
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", parser=file_to_write, help="The file to write.")
]
DatumShiftOption = Annotated[
    str | None,
    typer.Option(
        "--datum-shift",
        metavar="DX,DY,DZ",
        help="From the survey's datum to WGS 84, in metres. For seven parameters add RX,RY,RZ in arc-seconds, PPM, and "
        "position_vector or coordinate_frame. Or an operation's EPSG code, a PROJ pipeline, or auto.",
    ),
]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop after this long.")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop after N iterations: repeatable from the seed.")]
Seed = Annotated[int, typer.Option(help="The random seed.")]
Workers = Annotated[int, typer.Option(help="How many cores to use.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, one object a line.")]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")]
PlotFile = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE", parser=file_to_write, help="Also draw it, as PNG, SVG or PDF.")
]


def parse_numbers(text: str, flag: str, examples: str = "4..16, 4..16..2 or 4,8,12") -> list[int]:
    """The sorted, distinct whole numbers in text like 4..16, 4..16..2 (in steps of 2) or 4,8,12.

    `flag` and `examples` are for the error message.
    """
    numbers: set[int] = set()
    for part in text.replace(" ", "").split(","):
        match = re.fullmatch(r"(\d{1,10})(?:(?:\.\.|-)(\d{1,10})(?:\.\.([1-9]\d{0,9}))?)?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1)) if match else range(0)
        if not 0 < len(span) <= _LONGEST_RANGE:
            raise InputError(f"{flag}: expected numbers such as {examples}, found {quote(part)}")
        numbers.update(span)
    return sorted(numbers)


def refuse_overwriting(output: Path | None, *inputs: str | Path | None) -> None:
    """Raises InputError if `output` is the same file as one of the `inputs`. Inputs that are not files are ignored."""
    for path in inputs:
        if output and path and output.exists() and Path(path).exists() and output.samefile(path):
            raise InputError(f"{output}: this is also the input. Write to another file.")
