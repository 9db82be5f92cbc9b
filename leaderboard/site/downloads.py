"""The files that the site offers one by one, and in its archive.

No two files of an instance have the same name, since a browser saves them all in one folder. No path contains a
submitter's text.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from stcvrp import data, schemas
from stcvrp.data import Release, load, on_board, released
from stcvrp.data.export import CREDITS, no_rule_files, no_rule_paths
from stcvrp.data.manifest import SOLVED
from stcvrp.data.rule_free import rule_free_name
from stcvrp.data.solved import optimal_solution, optimal_without_rule
from stcvrp.generator import derive
from stcvrp.leaderboard.board import Row
from stcvrp.leaderboard.ranking import RANKED_SUITES, ranking
from stcvrp.leaderboard.ranking_terms import BASELINES
from stcvrp.leaderboard.standings import Standing, standing_named
from stcvrp.schemas import Instance, Solution
from stcvrp.schemas.json_files import json_text
from stcvrp.schemas.tables import csv_bytes

Files = dict[str, str | bytes]


class Downloads(NamedTuple):
    """The paths of one instance's files."""

    instance: str
    solution: str
    bound: str
    #: The same tasks and fleet without the rule, and their best known solution.
    no_rule_instance: str
    no_rule_solution: str


def downloads_of(release: Release) -> Downloads:
    name, rule_free = release.name, rule_free_name(release.name)
    return Downloads(
        f"instances/{name}.json",
        f"solutions/{name}.solution.json",
        f"bounds/{name}.bound.json",
        *no_rule_paths(rule_free, f"{rule_free}.solution.json"),
    )


def data_files(rows: Mapping[str, Row]) -> Files:
    """The content of each of the leaderboard's downloads, by its path in the site and in the archive."""
    files: Files = {CREDITS.name: CREDITS.read_bytes(), "ranking.csv": _ranking(rows)}
    files["results.csv"] = _results(on_board(), {name: row.standing() for name, row in rows.items()})
    for path in sorted((Path(schemas.__file__).parent / "json").glob("*.json")):
        files[f"schemas/{path.name}"] = path.read_bytes()
    for release in on_board():
        paths, row = downloads_of(release), rows[release.name]
        files[paths.instance] = release.path.read_bytes()
        if row.record:
            files[paths.solution] = json_text(row.record.submission)
        if row.bound:
            files[paths.bound] = json_text(row.bound)
        if row.no_rule and paths.no_rule_solution not in files:
            files |= _without_rule(row.instance, row.no_rule.solution, paths)
    return files


def solved_files() -> Files:
    """The solved suite, which only the archive holds. Its folder is laid out like the leaderboard's files."""
    releases = released(SOLVED)
    standings = {release.name: standing for release in releases if (standing := standing_named(release.name))}
    files: Files = {"results.csv": _results(releases, standings)}
    for release in releases:
        paths, instance = downloads_of(release), load(release.name)
        files |= {paths.instance: json_text(instance), paths.solution: json_text(optimal_solution(release))}
        files |= _without_rule(instance, optimal_without_rule(release), paths)
    return {f"{SOLVED}/{path}": content for path, content in files.items()}


def conformance_files() -> Files:
    """The test cases for a port of the scoring, which only the archive holds."""
    folder = Path(data.__file__).parent
    paths = sorted(path for path in (folder / "conformance").rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def _without_rule(instance: Instance, solution: Solution, paths: Downloads) -> Files:
    rule_free = derive(instance, rule="none", name=Path(paths.no_rule_instance).stem)
    return no_rule_files(rule_free, solution, Path(paths.no_rule_solution).name)


def _results(releases: Sequence[Release], standings: Mapping[str, Standing]) -> bytes:
    lines = []
    for release in releases:
        s = standings[release.name]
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
