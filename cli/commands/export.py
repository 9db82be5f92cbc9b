"""stcvrp export."""

from typing import Annotated

import typer

from stcvrp.cli.console import result
from stcvrp.data.export import export as write_instances
from stcvrp.data.manifest import suite_named


def export(
    output: Annotated[str, typer.Option("--output", "-o", metavar="DIR", help="A folder, or a .zip file.")],
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE]...", help="Names, paths or suites.  [default: all but streets and solved]"),
    ] = None,
    suites: Annotated[
        list[str] | None,
        typer.Option(
            "--suite", metavar="NAME", help="tiny, paper, field, coupled, streets or solved. Repeat for several."
        ),
    ] = None,
    format: Annotated[str, typer.Option(metavar="NAME", help="json, vrplib or csv.")] = "json",
    solutions: Annotated[
        bool, typer.Option("--solutions", help="Also write each one's best solution, in solutions/.")
    ] = False,
) -> None:
    """Write instances as files for other tools."""
    chosen = [*(instances or []), *map(suite_named, suites or [])] or None
    if solutions:
        from stcvrp.leaderboard.best_solution import export_with_solutions

        count = len(export_with_solutions(output, chosen, format))
    else:
        count = len(write_instances(output, chosen, format=format))
    plural = "" if count == 1 else "s"
    result(f"{count} instance{plural}{f' and {count} solution{plural}' * solutions} written to {output}")


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(export)
