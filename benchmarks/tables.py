"""Writes the docs' tables from the data on file: python benchmarks/tables.py.

A table stands between the lines <!-- table: NAME --> and <!-- end -->.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import stcvrp
import streets
import suites
from campaign_tables import (
    PAPER,
    RESULTS,
    comparison_table,
    exact_table,
    ga_table,
    significance_table,
    size_range,
    strongest_rival_table,
)
from stcvrp.data import on_board
from stcvrp.leaderboard.bound_files import read_bound
from stcvrp.leaderboard.standings import standings
from stcvrp.leaderboard.upkeep import write_tables
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.tables import markdown_table, shown

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", RESULTS / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def bounds_table() -> str:
    """A row for each method that holds a bound on file."""
    held = defaultdict(list)
    for release in on_board():
        bound = read_bound(ROOT / "leaderboard" / "bounds" / f"{release.name}.json")
        held[bound.method].append((release.tasks, standings()[release.name].gap, bound.runtime))
    rows = []
    for method, bounds in held.items():
        tasks, gaps, seconds = zip(*bounds, strict=True)
        sizes = size_range(tasks)
        rows.append([method, len(bounds), sizes, f"{fmean(gaps):.1%}", f"{max(gaps):.1%}", f"{max(seconds):,.0f}"])
    return markdown_table(["Method", "Instances", "Tasks", "Mean gap", "Widest gap", "Longest time (s)"], rows)


def field_table() -> str:
    rows = []
    for release in stcvrp.released("field"):
        source = stcvrp.load(release.name).source
        rows.append([release.name, f"{source['line_spacing']:g}", f"{source['rotation']:g}", source["holes"]])
    return markdown_table(["Instance", "Line spacing (m)", "Rotation (°)", "Holes"], rows)


def headline() -> str:
    groups = {
        "tiny and paper, 6 to 25": [r for r in stcvrp.released("tiny") + PAPER if r.tasks <= 25],
        "paper, 50 and 100": [r for r in PAPER if 25 < r.tasks <= 100],
        "paper, 575 and 783": [r for r in PAPER if r.tasks > 100],
        "coupled, 15 to 1,000": stcvrp.released("coupled"),
        "field, 2,000 to 50,000": stcvrp.released("field"),
        "streets, 25 to 400": stcvrp.released("streets"),
    }
    rows = []
    for label, releases in groups.items():
        own = [standings()[r.name] for r in releases]
        means = fmean(s.rule_cost for s in own), fmean(s.gap for s in own)
        rows.append([label, len(own), sum(s.proven for s in own), *(shown(mean, ".1%") for mean in means)])
    header = ["Suite and tasks", "Instances", "Proven optimal", "Mean rule cost", "Mean gap to the bound"]
    return markdown_table(header, rows)


def measured(name: str) -> str:
    table = json.loads((ROOT / "benchmarks" / "results" / f"{name}.json").read_text())
    return markdown_table(table["header"], table["rows"]) + f"\nMeasured on {table['hardware']}.\n"


TABLES = {
    "ga-small": lambda: ga_table(True),
    "ga-medium": lambda: ga_table(False),
    "exact": exact_table,
    "bounds": bounds_table,
    "comparison": comparison_table,
    "strongest-rival": strongest_rival_table,
    "significance": significance_table,
    "field": field_table,
    "streets": streets.table,
    "coupled": suites.coupled_table,
    "levels": suites.levels_table,
    "headline": headline,
}


def pages() -> Iterator[tuple[Path, str]]:
    """Each page, and what it should hold."""

    def filled(match: re.Match[str]) -> str:
        table = TABLES[match[1]]() if match[1] in TABLES else measured(match[1])
        return f"<!-- table: {match[1]} -->\n{table}<!-- end -->"

    for path in PAGES:
        yield (path, re.sub(r"<!-- table: (\S+) -->.*?<!-- end -->", filled, path.read_text("utf-8"), flags=re.DOTALL))


if __name__ == "__main__":
    write_tables(ROOT / "leaderboard")  # the standings, which the docs' tables are made from
    for page, text in pages():
        if page.read_text("utf-8") != text:
            write_atomic(page, text)
