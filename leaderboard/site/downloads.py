"""The files that the site offers one by one, and in its archive."""

from collections.abc import Mapping
from pathlib import Path

from stcvrp import schemas
from stcvrp.data import released
from stcvrp.data.export import CREDITS
from stcvrp.leaderboard.board import Row
from stcvrp.leaderboard.ranking import RANKED_SUITES, ranking
from stcvrp.leaderboard.ranking_terms import BASELINES
from stcvrp.schemas.json_files import json_text
from stcvrp.schemas.tables import csv_bytes

Files = dict[str, str | bytes]


def data_files(rows: Mapping[str, Row]) -> Files:
    """The content of each download, by its path in the site. No path contains a submitter's text."""
    files: Files = {CREDITS.name: CREDITS.read_bytes(), "results.csv": _results(rows), "ranking.csv": _ranking(rows)}
    for path in sorted((Path(schemas.__file__).parent / "json").glob("*.json")):
        files[f"schemas/{path.name}"] = path.read_bytes()
    for release in released():
        name, row = release.name, rows[release.name]
        files[f"instances/{name}.json"] = release.path.read_bytes()
        if row.record:
            files[f"solutions/{name}.json"] = json_text(row.record.submission)
        if row.bound:
            files[f"bounds/{name}.json"] = json_text(row.bound)
        if row.no_rule:
            files[f"no_rule/{row.no_rule.path.name}"] = json_text(row.no_rule.solution)
    return files


def _results(rows: Mapping[str, Row]) -> bytes:
    lines = []
    for release in released():
        s = rows[release.name].standing()
        lines.append(
            {
                "instance": release.name,
                "suite": release.suite,
                "tasks": release.tasks,
                "vehicles": release.vehicles,
                "best_known": s.best_known,
                "lower_bound": s.lower_bound,
                "gap": s.gap,
                "optimal": int(s.proven),
                "without_rule": s.without_rule,
                "rule_cost": s.rule_cost,
                "authors": "; ".join(s.authors),
                "method": s.method,
                "bound_method": s.bound_method,
                **{f"mean_{solver.replace('-', '_')}": (s.at_budget or {}).get(solver) for solver in BASELINES},
                "instance_sha256": release.instance_sha256,
            }
        )
    return csv_bytes([list(lines[0]), *(list(line.values()) for line in lines)])


def _ranking(rows: Mapping[str, Row]) -> bytes:
    lines = [
        [suite, place if r.complete else None, r.solver, r.mean_gap, int(r.measured), r.solved, r.seeds]
        for suite in RANKED_SUITES
        for place, r in enumerate(ranking(rows, suite), 1)
    ]
    return csv_bytes([["suite", "rank", "solver", "mean_gap", "measured", "instances", "seeds"], *lines])
