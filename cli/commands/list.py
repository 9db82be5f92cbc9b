"""stcvrp list."""

import json
from typing import Annotated

import typer

from ...data import released
from ..console import table
from ..options import Json


def list_instances(
    suite: Annotated[str | None, typer.Option(metavar="NAME", help="Only tiny, paper or field.")] = None,
    as_json: Json = False,
) -> None:
    """List the released instances."""
    if as_json:
        for release in released(suite):
            print(json.dumps(release._asdict()))
        return
    rows = [(r.name, r.suite, r.tasks, r.vehicles) for r in released(suite)]
    table(["instance", "suite", "tasks", "vehicles"], rows, text_columns=2)


def register(app: typer.Typer) -> None:
    app.command("list")(list_instances)
