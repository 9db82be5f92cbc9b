"""stcvrp-gen suite."""

from pathlib import Path
from typing import Annotated

import typer

from stcvrp.cli.console import result
from stcvrp.generator.suites import write_suites


def suite(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    sources: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="A folder with C101.txt, R101.txt, rat575.tsp and rat783.tsp, or the maps.",
        ),
    ] = None,
    suite: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="tiny, paper, field, coupled, streets or solved.  [default: the first four]"),
    ] = None,
) -> None:
    """Rebuild the released instances and their manifest."""
    result(f"{len(write_suites(output, sources, suite))} instances written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(suite)
