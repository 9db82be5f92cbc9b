"""stcvrp show."""

import json
from typing import Any

import typer

from stcvrp.cli.console import result
from stcvrp.cli.shared_options import InstanceArgument, Json
from stcvrp.data import load, released_as
from stcvrp.leaderboard.standings import standing_named


def show(instance: InstanceArgument, as_json: Json = False) -> None:
    """Describe an instance."""
    problem = load(instance)
    release = released_as(problem)
    standing = standing_named(release.name) if release else None
    extent = problem.tasks and [round(max(axis) - min(axis), 3) for axis in zip(*problem.tasks, strict=True)]
    facts = {
        "name": problem.name,
        "suite": release.suite if release else None,
        "tasks": problem.num_tasks,
        "vehicles": problem.vehicles,
        "speed": problem.speed,
        "service_time": problem.service_time,
        "rule": None if problem.gaps else str(problem.rule()),
        **{key: _summary(key, getattr(problem, key)) for key in problem.matrix_keys()},
        "depot": problem.depot and list(problem.depot),
        "extent": extent,
        "best_known": standing.best_known if standing else None,
        "lower_bound": standing.lower_bound if standing else None,
        "without_rule": standing.without_rule if standing else None,
        "rule_cost": standing.rule_cost if standing else None,
        "instance_sha256": problem.sha256(),
        "source": problem.source,
        "unchecked_keys": problem.unchecked_keys() or None,
    }
    if as_json:
        print(json.dumps(facts))
        return
    if isinstance(roads := (problem.source or {}).get("roads"), dict) and isinstance(roads.get("links"), list):
        facts["source"] = (problem.source or {}) | {"roads": f"{len(roads['links']):,} links for drawing"}
    units = {"speed": " m/s", "service_time": " s", "rule": " (metres:seconds)", "depot": " m", "extent": " m"}
    for key, value in facts.items():
        if value is not None:
            text = f"{value:.1%}" if key == "rule_cost" else _in_words(value)
            result(f"{key:<16} {text}{units.get(key, '')}")


def _summary(key: str, values: list[Any]) -> dict[str, float | bool]:
    """A matrix's least, mean and greatest seconds, of the entries that mean something, and whether it is symmetric."""
    import numpy as np

    array = np.array(values)[1:, 1:] if key == "gaps" else np.array(values)
    used = array if array.ndim == 1 else array[~np.eye(len(array), dtype=bool)]
    used = used if used.size else np.zeros(1)
    seconds = {name: round(float(getattr(used, name)()), 3) for name in ("min", "mean", "max")}
    return seconds if array.ndim == 1 else seconds | {"symmetric": bool((array == array.T).all())}


def _in_words(value: object) -> str:
    if not isinstance(value, dict):
        return str(value)
    return ", ".join(f"{k} ({_in_words(v)})" if isinstance(v, dict) else f"{k} {v}" for k, v in value.items())


def register(app: typer.Typer) -> None:
    app.command(no_args_is_help=True)(show)
