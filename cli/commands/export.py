"""stcvrp export."""

from typing import Annotated

import typer

from ...data.export import export as write_instances
from ..console import result


def export(
    output: Annotated[str, typer.Option("--output", "-o", metavar="DIR", help="A folder, or a .zip file.")],
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE]...", help="Released names or paths.  [default: all released]"),
    ] = None,
    format: Annotated[str, typer.Option(metavar="NAME", help="json, vrplib or csv.")] = "json",
) -> None:
    """Write instances as files for other tools."""
    count = len(write_instances(output, instances or None, format=format))
    result(f"{count} instance{'' if count == 1 else 's'} written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(export)
