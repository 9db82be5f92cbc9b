"""The leaderboard's derived files: its Markdown table and its standings."""

from collections.abc import Mapping

from ..data import released
from ..schemas.tables import markdown_table, shown
from . import standings
from .board import Row
from .ranking import BUDGET, RANKED_SUITES, ranking
from .reported import reported

SUITES = {
    "paper": "The paper's 26 instances, rebuilt from its description.",
    "coupled": "40 designed instances of 15 to 1,000 tasks, on which both the rule and the routes matter.",
    "tiny": "The paper's exact experiments.",
    "field": "Generated surveys of real size, with illustrative rules.",
}
COLUMNS = (
    "Makespans are in seconds. The gap is (best known − lower bound) / best known. The rule cost is the best known "
    "over the best known without the rule, less 1. GA and MILP are the best runs of our own GA and MILP, and a dash "
    "means that there is none."
)
REPORTED = "The paper's figures are as it reports them, on its own instance files. They are not verified or ranked."
RANKING = f"Mean gap to the best known, on each suite by itself. The budget is {BUDGET}."
UNRANKED = "No solver is ranked on this suite yet. To enter one, file its solutions with their times."


def derived_files(rows: Mapping[str, Row]) -> dict[str, str]:
    """Each file's name in the leaderboard's folder, and what it should hold."""
    by_name = {name: row.standing() for name, row in rows.items()}
    return {"README.md": _markdown(rows, by_name), standings.FILE: standings.standings_text(by_name)}


def missing_text(names: list[str]) -> str:
    return ", ".join(names) or "none"


def _markdown(rows: Mapping[str, Row], by_name: Mapping[str, standings.Standing]) -> str:
    parts = ["# Leaderboard\n", "Written by `stcvrp leaderboard build` from the files in this folder.", COLUMNS + "\n"]
    header = [
        "Instance",
        "Best known",
        "Lower bound",
        "Gap",
        "Optimal",
        "Rule cost",
        "GA",
        "MILP",
        "Found by",
        "Method",
    ]
    for suite, about in SUITES.items():
        lines = []
        for release in released(suite):
            s = by_name[release.name]
            figures = shown(s.best_known, ".3f"), shown(s.lower_bound, ".3f"), shown(s.gap, ".2%")
            ours = (shown(s.reference.get(solver), ".3f") for solver in ("ga", "milp"))
            credit = ", ".join(s.authors), s.method or ""
            lines.append([release.name, *figures, "proven" * s.proven, shown(s.rule_cost, ".1%"), *ours, *credit])
        parts += [f"## The {suite} suite\n", about + "\n", markdown_table(header, lines, (0, 4, 8, 9))]
    parts += ["## Solvers\n", RANKING + "\n"]
    for suite in RANKED_SUITES:
        parts += [f"### On the {suite} suite\n", _ranks(rows, suite)]
    theirs = [(name, shown(r.milp), shown(r.ga_best, ".1f")) for name, r in reported().items()]
    parts += ["## Reported by the paper\n", REPORTED + "\n"]
    parts += [markdown_table(["Instance", "MILP (reported)", "GA best (reported)"], theirs)]
    return "\n".join(parts)


def _ranks(rows: Mapping[str, Row], suite: str) -> str:
    ranks = enumerate(ranking(rows, suite), 1)
    lines = [(i, r.solver, f"{r.mean_gap:.2%}", r.solved, missing_text(r.missing)) for i, r in ranks]
    if not lines:
        return UNRANKED + "\n"
    return markdown_table(["Rank", "Solver", "Mean gap", "Instances", "Missing"], lines, (1, 4))
