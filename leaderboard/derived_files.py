"""Makes the leaderboard's two derived files, README.md and standings.json. The site reuses the wording and rows."""

from collections.abc import Mapping, Sequence

from stcvrp.data import released
from stcvrp.leaderboard import standings
from stcvrp.leaderboard.board import Row
from stcvrp.leaderboard.ranking import RANKED_SUITES, Rank, ranking
from stcvrp.leaderboard.ranking_terms import BASELINES, BUDGET, SEEDS
from stcvrp.leaderboard.reported import reported
from stcvrp.leaderboard.standings import Standing
from stcvrp.schemas.tables import markdown_table, shown

SUITES = {
    "paper": "The paper's 26 instances, rebuilt from its description.",
    "coupled": "40 designed instances of 15 to 1,000 tasks, on which both the rule and the routes matter.",
    "tiny": "The paper's exact experiments.",
    "field": "Generated surveys of real size, with illustrative rules.",
    "streets": "Twelve instances on real streets, with travel times by road. © OpenStreetMap contributors, ODbL.",
}
#: Marks a MILP result that is no better than the nearest-neighbour solution from which it started.
UNIMPROVED = "†"
COLUMNS = (
    "Makespans are in seconds. The best known may have taken any time to find. The gap is (best known − lower bound) / "
    "best known. The rule cost is the best known over the best known without the rule, less 1. Annealer, GA, PyVRP "
    "and C++ example are means at the ranking's budget, where the GA restarts until its time is up. The MILP is one "
    f"run on HiGHS, and {UNIMPROVED} marks one that ended no better than its nearest-neighbour start."
)
REPORTED = "The paper's figures are as it reports them, on its own instance files. They are not verified or ranked."
RANKING = (
    f"Mean gap to the best known, on each suite by itself. The budget is {BUDGET}. A rank needs {SEEDS} seeds on every "
    "instance. Times are measured by a campaign, or self-reported by a submitter and taken on trust."
)
UNRANKED = "No solver is ranked on this suite yet. To enter one, file its solutions with their times."
RANK_HEADER = ("Rank", "Solver", "Mean gap", "Times", "Instances", "Seeds", "Missing")


def derived_files(rows: Mapping[str, Row]) -> dict[str, str]:
    """Each file's name in the leaderboard's folder, and what it should hold."""
    by_name = {name: row.standing() for name, row in rows.items()}
    return {"README.md": _markdown(rows, by_name), standings.FILE: standings.standings_text(by_name)}


def rank_rows(ranks: Sequence[Rank]) -> list[list[object]]:
    """The rows of a ranking's table, under RANK_HEADER. A solver that lacks instances or seeds gets no place."""
    return [
        [
            place if rank.complete else "-",
            rank.solver,
            f"{max(rank.mean_gap, 0.0):.2%}",
            "measured" if rank.measured else "self-reported",
            rank.solved,
            rank.seeds,
            ", ".join(rank.missing) or "none",
        ]
        for place, rank in enumerate(ranks, 1)
    ]


def solver_cells(s: Standing) -> dict[str, str]:
    """The table cells of the baselines and the MILP on one instance, by column heading, for those with a result."""
    cells = {BASELINES[solver]: f"{mean:.2f}" for solver, mean in (s.at_budget or {}).items()}
    if "milp" in s.reference:
        cells["MILP"] = f"{s.reference['milp']:.2f}" + UNIMPROVED * s.milp_unimproved
    return cells


def solver_headings(of: Sequence[Standing]) -> list[str]:
    """The column headings of the solvers that have a result on any of these instances, in the table's order."""
    present = {heading for s in of for heading in solver_cells(s)}
    return [heading for heading in (*BASELINES.values(), "MILP") if heading in present]


def _markdown(rows: Mapping[str, Row], by_name: Mapping[str, Standing]) -> str:
    parts = ["# Leaderboard\n", "Written by `stcvrp leaderboard build` from the files in this folder.\n"]
    parts += ["## Solvers\n", RANKING + "\n"]
    for suite in RANKED_SUITES:
        lines = rank_rows(ranking(rows, suite))
        parts.append(f"### On the {suite} suite\n")
        parts.append(markdown_table(RANK_HEADER, lines, (1, 3, 6)) if lines else UNRANKED + "\n")
    parts += ["## Records\n", COLUMNS + "\n"]
    for suite, about in SUITES.items():
        own = {release.name: by_name[release.name] for release in released(suite)}
        parts += [f"### The {suite} suite\n", about + "\n", _records(own)]
    theirs = [(name, shown(r.milp), shown(r.ga_best, ".1f")) for name, r in reported().items()]
    parts += ["## Reported by the paper\n", REPORTED + "\n"]
    parts += [markdown_table(["Instance", "MILP (reported)", "GA best (reported)"], theirs)]
    return "\n".join(parts)


def _records(by_name: Mapping[str, Standing]) -> str:
    solvers = solver_headings(list(by_name.values()))
    header = ["Instance", "Best known", "Lower bound", "Gap", "Optimal", "Rule cost", *solvers, "Found by", "Method"]
    lines = []
    for name, s in by_name.items():
        figures = shown(s.best_known, ".3f"), shown(s.lower_bound, ".3f"), shown(s.gap, ".2%")
        results = (solver_cells(s).get(heading, "-") for heading in solvers)
        credit = ", ".join(s.authors), s.method or ""
        lines.append([name, *figures, "proven" * s.proven, shown(s.rule_cost, ".1%"), *results, *credit])
    return markdown_table(header, lines, (0, 4, len(header) - 2, len(header) - 1))
