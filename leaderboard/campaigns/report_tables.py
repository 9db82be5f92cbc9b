"""The report's tables as plain text cells, which Markdown, LaTeX and the terminal each lay out in their own way."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from stcvrp.leaderboard.campaigns.findings import Findings
from stcvrp.leaderboard.campaigns.results import FAILED, LATE, REASONS, FinishedRun
from stcvrp.leaderboard.campaigns.statistics import Comparison, Summary
from stcvrp.leaderboard.campaigns.suite_results import Placing
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN
from stcvrp.schemas.tables import shown


class ReportTable(NamedTuple):
    """The arguments of `markdown_table` and `latex_table`."""

    header: list[str]
    rows: list[list[object]]
    #: The indices of the columns that hold text.
    text_columns: tuple[int, ...] = (0, 1)


def signed(value: float | None, form: str) -> str:
    """Like `shown`, with a plus or a true minus sign before any value but 0."""
    return format(value, "+" + form).replace("-", "−") if value else shown(value, form)


def summary_table(rows: Sequence[Summary]) -> ReportTable:
    with_milp = any(row.gap_to_milp is not None for row in rows)
    header = ["Instance", "Solver", "Runs", "Failed", "Best", "Worst", "Mean ± std", "Time", "Total wait", "Gap"]
    lines: list[list[object]] = [
        [
            *row[:4],
            *map(shown, (row.best, row.worst)),
            shown(row.mean) + (f" ± {row.std:.2f}" if row.std is not None else ""),
            *map(shown, (row.seconds, row.total_wait)),
            shown(row.gap, ".2%"),
            *[shown(row.gap_to_milp, ".2%")] * with_milp,
            f"{row.primal_integral:.4f}",
        ]
        for row in rows
    ]
    return ReportTable([*header, *["Gap to MILP"] * with_milp, "Primal integral"], lines)


def ranking_table(placings: Sequence[Placing]) -> ReportTable:
    header = ["Suite", "Solver", "Instances", "Runs that count", "Wins", "Mean gap"]
    lines: list[list[object]] = [
        [
            *(row.suite, row.solver, row.instances, f"{row.runs - row.not_counted} of {row.runs}", row.wins),
            shown(row.mean_gap, ".2%"),
            *(f"{row.final_primal_gap:.2%}", row.rank_by_gap, f"{row.primal_integral:.4f}", row.rank_by_integral),
        ]
        for row in placings
    ]
    return ReportTable([*header, "Final primal gap", "Rank", "Primal integral", "Rank"], lines)


def comparison_table(tests: Sequence[Comparison]) -> ReportTable:
    lines: list[list[object]] = [
        [
            *test[:5],
            *(f"{test.p_value:.3g}", f"{test.p_adjusted:.3g}"),
            *(signed(test.rank_biserial, ".2f"), signed(test.median_lead, ".2%")),
        ]
        for test in tests
    ]
    header = ["A", "B", "Pairs", "A better", "B better", "p", "p, corrected", "Effect size", "Median lead"]
    return ReportTable(header, lines)


def optimum_table(findings: Findings) -> ReportTable:
    """How often each solver reaches the optimum within the budget, on the instances where that is proven."""
    optima = {name: s.best_known for name, s in findings.standings.items() if s.proven and s.best_known}
    lines: list[list[object]] = []
    for solver in findings.solvers:
        if own := [(run, optimum) for name, optimum in optima.items() for run in findings.runs[name].get(solver, [])]:
            over = [
                (max(0.0, run.ranked_makespan - best), best) for run, best in own if run.ranked_makespan is not None
            ]
            reached = sum(excess <= OPTIMAL_WITHIN for excess, _ in over)
            mean = fmean(excess / optimum for excess, optimum in over) if len(over) == len(own) else None
            lines.append([solver, len(own), reached, f"{reached / len(own):.1%}", shown(mean, ".2%")])
    return ReportTable(["Solver", "Runs", "Optimal", "Share", "Mean gap"], lines, (0,))


def reasons_table(findings: Findings) -> ReportTable:
    """How many of each solver's runs do not count, for each reason."""
    runs = Counter(run.solver for run in findings.finished)
    counts = Counter((run.solver, run.not_counted) for run in findings.finished)
    lines: list[list[object]] = [
        [name, runs[name], *(counts[name, why] for why in REASONS)] for name in findings.solvers
    ]
    return ReportTable(["Solver", "Runs", *map(str.capitalize, REASONS)], lines, (0,))


def not_counted_table(findings: Findings) -> ReportTable:
    """A row for each run that does not count."""
    lines: list[list[object]] = [
        [*run[:3], run.status, f"{run.not_counted}: {_details(run, findings)}"]
        for run in findings.finished
        if run.not_counted
    ]
    return ReportTable(["Solver", "Instance", "Seed", "Status", "Why"], lines, (0, 1, 3, 4))


def _details(run: FinishedRun, findings: Findings) -> str:
    if run.not_counted == FAILED:
        return run.message or "it gave no reason"
    if run.not_counted == LATE:
        budget = findings.campaign.instances[run.instance].budget(run.machine_speed)
        return f"no solution was seen within {budget:.2f} s, and it ran for {run.runtime:.2f} s"
    return f"it took {shown(run.cpu_time)} s of CPU time in {run.runtime:.2f} s"
