"""The report as one Markdown page."""

from collections.abc import Iterator, Sequence

from stcvrp.leaderboard.campaigns import report_tables, report_text
from stcvrp.leaderboard.campaigns.findings import Findings
from stcvrp.leaderboard.campaigns.new_records import HOW_TO_FILE
from stcvrp.schemas.tables import markdown_table
from stcvrp.schemas.text import counted, markdown_text

_SUMMARY = """\
This table has each run's best solution, whether or not it counts. Makespans and times are in seconds. Time and total
wait are means, and std is the sample's. The gap is that of the best run to the best known, or to the campaign's best if
that is lower. The primal integral is as in the ranking."""
_FIGURES = """\
A convergence plot gives the mean primal gap against time. A performance profile, after Dolan and Moré, gives the share
of the instances on which all of a solver's runs count, and their mean makespan is at most τ times the best solver's.
Each picture has a PDF beside it."""


def markdown_report(findings: Findings, suite_figures: Sequence[str], instance_plots: Sequence[str]) -> str:
    """The page. The pictures are given by their paths relative to it."""
    ranking, tests = (
        report_tables.ranking_table(findings.placings),
        report_tables.comparison_table(findings.comparisons),
    )
    optima = report_tables.optimum_table(findings)
    cautions = list(map(markdown_text, report_text.ranking_cautions(findings)))
    sections = {
        "# Campaign report": list(_introduction(findings)),
        "## New records": list(_records(findings)),
        "## Ranking": [markdown_table(*ranking), report_text.RANKING] * bool(ranking.rows) + cautions,
        "## Paired tests": [markdown_table(*tests), report_text.TESTS] * bool(tests.rows),
        "## Each suite": [_FIGURES] * bool(suite_figures) + [f"![]({path})" for path in suite_figures],
        "## Where the optimum is proven": [markdown_table(*optima)] * bool(optima.rows),
        "## Each instance": [markdown_table(*report_tables.summary_table(findings.summaries)), _SUMMARY],
        "## Runs that do not count": list(_not_counted(findings)),
        "## Convergence": [f"![]({path})" for path in instance_plots],
    }
    blocks = (block.rstrip("\n") for heading, body in sections.items() if body for block in (heading, *body))
    return "\n\n".join(blocks) + "\n"


def _introduction(findings: Findings) -> Iterator[str]:
    done = f"{len(findings.own)} of {len(findings.campaign.run_keys())} runs are done."
    yield markdown_text(f"{done} {report_text.conditions(findings)}")
    yield from map(markdown_text, filter(None, [report_text.about_stored(findings), *findings.warnings]))
    lost = report_text.count_by_reason(findings.finished)
    yield report_text.COUNTING
    yield f"**Not counted: {lost}.** They are listed below." if lost else "Every run counts."
    if improved := sum(run.ranked_makespan not in (None, run.makespan) for run in findings.finished):
        yield f"In {counted(improved, 'run')}, a better solution came after the budget. The earlier one counts."


def _records(findings: Findings) -> Iterator[str]:
    for record in findings.records:
        yield markdown_text(record.sentence())
        yield f"    {record.command()}"  # an indented block is code, whatever it holds
    if findings.records:
        yield HOW_TO_FILE


def _not_counted(findings: Findings) -> Iterator[str]:
    if (runs := report_tables.not_counted_table(findings)).rows:
        yield markdown_table(*report_tables.reasons_table(findings))
        yield markdown_table(*runs)
