"""Writes the docs' tables from the data on file: python benchmarks/tables.py.

A table stands between the lines <!-- table: NAME --> and <!-- end -->.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import fmean, stdev

import stcvrp
import suites
from stcvrp.leaderboard.bound_files import read_bound
from stcvrp.leaderboard.campaigns.results import Outcome, read_outcomes
from stcvrp.leaderboard.campaigns.statistics import by_instance, makespans
from stcvrp.leaderboard.reported import reported
from stcvrp.leaderboard.standings import standings
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.tables import markdown_table, shown

ROOT = Path(__file__).parent.parent
PAPER = stcvrp.released("paper")


@cache
def campaign(name: str) -> dict[str, dict[str, list[Outcome]]]:
    return by_instance(read_outcomes(ROOT / "leaderboard" / "results" / name))


def ga_table(small: bool) -> str:
    rows = []
    for name in (release.name for release in PAPER if (release.tasks <= 100) == small):
        runs, r = campaign("paper-ga")[name]["ga"], reported()[name]
        values = makespans(runs)
        ours = min(values), max(values), fmean(values), stdev(values), fmean(run.runtime for run in runs)
        milp = campaign("milp")[name]["milp"][0].makespan if small else None
        for source, (best, worst, mean, std, seconds), wait, mip in (
            ("ours", ours, fmean(run.total_wait for run in runs), milp),
            ("reported", r[1:6], r.ga_wait, r.milp),
        ):
            figures = (f"{best:.1f}", f"{worst:.1f}", f"{mean:.2f} ± {std:.2f}", f"{seconds:.2f}", f"{wait:.2f}")
            against = [shown(mip), shown(best / mip - 1 if mip else None, ".2%")] * small
            rows.append([name * (source == "ours"), source, *figures, *against])
    header = ["Instance", "Source", "Best", "Worst", "Mean ± std", "Time", "Total wait", *["MILP", "Gap"] * small]
    return markdown_table(header, rows, (0, 1))


def exact_table() -> str:
    rows = []
    for name, runs in campaign("exact").items():
        exact, milp, r = runs["exact"][0], campaign("milp")[name]["milp"][0], reported()[name]
        ours = (
            shown(exact.makespan, ".4f"),
            shown(exact.runtime),
            shown(milp.makespan, ".4f"),
            shown(milp.runtime, ".1f"),
        )
        proved = milp.message if milp.makespan else "no incumbent"
        rows.append([name, *ours, proved, shown(r.milp), shown(r.milp_seconds, ",.2f")])
    header = ["Instance", "Optimum", "Exact time", "MILP", "MILP time", "MILP proved"]
    return markdown_table([*header, "Gurobi (reported)", "Its time (reported)"], rows, (0, 5))


def bounds_table() -> str:
    """A row for each method that holds a bound on file."""
    held = defaultdict(list)
    for release in stcvrp.released():
        bound = read_bound(ROOT / "leaderboard" / "bounds" / f"{release.name}.json")
        held[bound.method].append((release.tasks, standings()[release.name].gap, bound.runtime))
    rows = []
    for method, bounds in held.items():
        tasks, gaps, seconds = zip(*bounds, strict=True)
        sizes = f"{min(tasks):,} to {max(tasks):,}"
        rows.append([method, len(bounds), sizes, f"{fmean(gaps):.1%}", f"{max(gaps):.1%}", f"{max(seconds):,.0f}"])
    return markdown_table(["Method", "Instances", "Tasks", "Mean gap", "Widest gap", "Longest time (s)"], rows)


def comparison_table() -> str:
    rows = []
    for release in PAPER:
        anneal, ga, ortools = (campaign("equal-time")[release.name][s][0] for s in ("anneal", "ga", "ortools"))
        caught_up = next((seconds for seconds, value in anneal.history if value <= ga.makespan + 1e-6), None)
        leads = (shown(1 - anneal.makespan / other.makespan + 1e-12, ".1%") for other in (ga, ortools))
        figures = (shown(run.makespan) for run in (anneal, ga, ortools))
        rows.append([release.name, *figures, *leads, shown(ga.runtime), shown(caught_up)])
    header = ["Instance", "Annealer", "GA", "OR-Tools", "Lead on GA", "Lead on OR-Tools", "GA's time"]
    return markdown_table([*header, "Time to match the GA"], rows)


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
    }
    rows = []
    for label, releases in groups.items():
        own = [standings()[r.name] for r in releases]
        leads = [1 - s.best_known / s.reference["ga"] + 1e-12 for s in own if "ga" in s.reference]
        means = fmean(s.rule_cost for s in own), fmean(s.gap for s in own), fmean(leads) if leads else None
        rows.append([label, len(own), sum(s.proven for s in own), *(shown(mean, ".1%") for mean in means)])
    header = ["Suite and tasks", "Instances", "Proven optimal", "Mean rule cost", "Mean gap to the bound"]
    return markdown_table([*header, "Mean lead on our GA's best"], rows)


def measured(name: str) -> str:
    table = json.loads((ROOT / "benchmarks" / "results" / f"{name}.json").read_text())
    return markdown_table(table["header"], table["rows"]) + f"\nMeasured on {table['hardware']}.\n"


TABLES = {
    "ga-small": lambda: ga_table(True),
    "ga-medium": lambda: ga_table(False),
    "exact": exact_table,
    "bounds": bounds_table,
    "comparison": comparison_table,
    "field": field_table,
    "coupled": suites.coupled_table,
    "levels": suites.levels_table,
    "headline": headline,
}


def pages() -> Iterator[tuple[Path, str]]:
    """Each page, and what it should hold."""

    def filled(match: re.Match[str]) -> str:
        table = TABLES[match[1]]() if match[1] in TABLES else measured(match[1])
        return f"<!-- table: {match[1]} -->\n{table}<!-- end -->"

    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        yield (path, re.sub(r"<!-- table: (\S+) -->.*?<!-- end -->", filled, path.read_text("utf-8"), flags=re.DOTALL))


if __name__ == "__main__":
    for page, text in pages():
        if page.read_text("utf-8") != text:
            write_atomic(page, text)
