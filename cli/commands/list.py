"""stcvrp list."""

import json
from typing import Annotated

import typer

from stcvrp.cli.console import table
from stcvrp.cli.shared_options import Json
from stcvrp.data import released
from stcvrp.leaderboard.standings import Standing, standing_named
from stcvrp.schemas.tables import shown


def list_instances(
    suite: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="tiny, paper, field, coupled, streets or solved.  [default: the first four]"),
    ] = None,
    as_json: Json = False,
) -> None:
    """List the released instances, with their best known makespans, lower bounds and rule costs."""
    rows = []
    for release in released(suite):
        s = standing_named(release.name) or Standing(None, [], None, None, None, {})
        if as_json:
            figures = {"best_known": s.best_known, "lower_bound": s.lower_bound, "gap": s.gap, "optimal": s.proven}
            print(json.dumps(release._asdict() | figures | {"without_rule": s.without_rule, "rule_cost": s.rule_cost}))
        gap = "optimal" if s.proven else shown(s.gap, ".2%")
        rows.append([*release[:4], shown(s.best_known), shown(s.lower_bound), gap, shown(s.rule_cost, ".1%")])
    if not as_json:
        header = ["instance", "suite", "tasks", "vehicles", "best known", "lower bound", "gap", "rule cost"]
        table(header, rows, text_columns=2)


def register(app: typer.Typer) -> None:
    app.command("list")(list_instances)
