"""stcvrp list."""

import json
from typing import Annotated

import typer

from ...data import released
from ...leaderboard.standings import Standing, standings
from ...schemas.tables import shown
from ..console import table
from ..options import Json


def list_instances(
    suite: Annotated[str | None, typer.Option(metavar="NAME", help="Only tiny, paper or field.")] = None,
    as_json: Json = False,
) -> None:
    """List the released instances, with their best known makespans and lower bounds."""
    rows = []
    for release in released(suite):
        s = standings().get(release.name) or Standing(None, [], None, None, None, {})
        if as_json:
            figures = {"best_known": s.best_known, "lower_bound": s.lower_bound, "gap": s.gap, "optimal": s.proven}
            print(json.dumps(release._asdict() | figures))
        rows.append(
            [*release[:4], shown(s.best_known), shown(s.lower_bound), "optimal" if s.proven else shown(s.gap, ".2%")]
        )
    if not as_json:
        table(["instance", "suite", "tasks", "vehicles", "best known", "lower bound", "gap"], rows, text_columns=2)


def register(app: typer.Typer) -> None:
    app.command("list")(list_instances)
