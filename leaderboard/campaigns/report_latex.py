"""The report's LaTeX files. Each table is a float that fits a page of one column or of two."""

import textwrap
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from stcvrp.leaderboard.campaigns import report_tables, report_text
from stcvrp.leaderboard.campaigns.findings import Findings
from stcvrp.leaderboard.campaigns.results import FinishedRun
from stcvrp.leaderboard.campaigns.statistics import ranked_makespans
from stcvrp.leaderboard.campaigns.suite_results import ALL, SuiteResults, winners
from stcvrp.leaderboard.standings import beats
from stcvrp.schemas.tables import latex_table, shown
from stcvrp.schemas.text import counted, latex_text

_PACKAGES = "% Needs \\usepackage{booktabs,graphicx}\n"
#: The lines of results in one float, which fill a page of the article class.
_MOST_LINES = 48
#: LaTeX can hold back only so many floats, so they are flushed after this many.
_MOST_FLOATS = 12
#: The characters after which a name goes on in another line, in the first column and in a heading.
_NAME_WIDTH, _HEADING_WIDTH = 32, 14
_RESULTS = (
    "Mean makespan in seconds within the budget. The lowest mean on each instance, to within 0.001~s, is in bold. "
    "A fraction gives the runs that count, where some do not: such a mean cannot win, and its suite has no mean."
)
_CONTINUED = r"Mean makespan in seconds, continued from Table~\ref{tab:stcvrp-results}."
_MARKS = r"$^*$Proven optimal. $^\dagger$The best of these runs, where no better makespan is on file."


class _Row(NamedTuple):
    code: str
    #: The lines of text that it takes.
    lines: int = 1


def latex_files(findings: Findings) -> dict[str, str]:
    """Each file's content, by its name."""
    summary = latex_table(*report_tables.summary_table(findings.summaries))
    tests = latex_table(*report_tables.comparison_table(findings.comparisons))
    ranking = latex_table(*report_tables.ranking_table(findings.placings))
    conditions, stored = report_text.conditions(findings), report_text.about_stored(findings)
    cautions, older = report_text.ranking_cautions(findings), report_text.about_older_runs(findings)
    result_notes = _notes(report_text.COUNTING, conditions, stored, older)
    ranking_notes = _notes(report_text.RANKING, report_text.COUNTING, conditions, stored, *cautions)
    test_notes = _notes(report_text.TESTS, stored, older)
    return {
        "report.tex": "% Needs \\usepackage{booktabs}\n" + "\n".join([summary, *[tests] * bool(findings.comparisons)]),
        "results.tex": _PACKAGES + "".join(_results(findings, result_notes)),
        "ranking.tex": _PACKAGES + _float("The solvers' ranks on each suite.", "ranking", ranking, ranking_notes),
        "tests.tex": _PACKAGES + _float("Paired tests of the solvers.", "tests", tests, test_notes),
    }


def _notes(*sentences: str) -> str:
    return latex_text(" ".join(filter(None, sentences)))


def _float(caption: str, label: str, tabular: str, notes: str) -> str:
    """A table across the page, which shrinks if it is too wide or too tall, with notes under it."""
    height = r"0.68\textheight" if notes else r"0.9\textheight"
    lines = [
        r"\begin{table*}[tp]",
        r"\centering",
        rf"\caption{{{caption}}}\label{{tab:stcvrp-{label}}}",
        r"\smallskip\footnotesize",
        rf"\resizebox*{{!}}{{\ifdim\totalheight>{height}{height}\else\totalheight\fi}}{{%",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        tabular.rstrip("\n") + "}}",
        *[rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {notes}}}"] * bool(notes),
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def _results(findings: Findings, notes: str) -> Iterator[str]:
    """Yields the floats of the table with a row for each instance and a column for each solver."""
    columns = ["Instance", "Best known", *(_wrapped(solver, _HEADING_WIDTH, "b", "r") for solver in findings.solvers)]
    head = [rf"\begin{{tabular}}{{l{'r' * (len(columns) - 1)}}}", r"\toprule", _row(columns).code]
    sections = [list(_section(suite, findings)) for suite in findings.suites]
    for number, page in enumerate(_pages(sections), 1):
        tabular = "\n".join([*head, *page, r"\bottomrule", r"\end{tabular}"])
        if number == 1:
            yield _float(_RESULTS, "results", tabular, f"{_MARKS} {notes}")
        else:
            yield _float(_CONTINUED, f"results-{number}", tabular, "")
        if number % _MOST_FLOATS == 0:
            yield "\\clearpage\n"


def _pages(sections: Sequence[Sequence[_Row]]) -> list[list[str]]:
    """Divides the rows among floats. A section is split only if it does not fit one by itself."""
    pages: list[list[str]] = []
    room = 0
    for section in sections:
        if sum(row.lines for row in section) > room:
            room = 0
        for row in section:
            starts_page = row.lines > room
            if starts_page:
                pages.append([])
                room = _MOST_LINES
            pages[-1] += [r"\midrule"] * (starts_page or row is section[0]) + [row.code]
            room -= row.lines
    return pages


def _section(suite: SuiteResults, findings: Findings) -> Iterator[_Row]:
    """Yields a row for each of the suite's instances, and then its means as one block. ALL has only the means."""
    for name, solvers in suite.runs.items() if suite.name != ALL else ():
        best = winners(solvers)
        cells = (_mean(solvers.get(solver, []), solver in best) for solver in findings.solvers)
        row = _row([_wrapped(name, _NAME_WIDTH, "t", "l"), _best_known(name, findings), *cells])
        yield row._replace(lines=max(1, len(_lines(name, _NAME_WIDTH))))
    if placings := {row.solver: row for row in findings.placings if row.suite == suite.name}:
        gaps = {solver: row.mean_gap for solver, row in placings.items() if row.mean_gap is not None}
        means = {s: fmean(fmean(ranked_makespans(suite.runs[name][s])) for name in suite.shared) for s in gaps}
        references = [suite.yardsticks[name].reference for name in suite.shared]
        part = f"{len(suite.shared):,} of " * (len(suite.shared) < len(suite.runs))
        label = f"Mean, {suite.name} ({part}{counted(len(suite.runs), 'instance')})"
        wins = [str(placings[solver].wins) if solver in placings else "" for solver in findings.solvers]
        reference = shown(fmean(references)) if max(references) < float("inf") else "--"
        rows = [
            [label, reference + r"\phantom{$^*$}", *_lowest_in_bold(means, ".2f", suite, findings)],
            [r"\quad Mean gap", "", *_lowest_in_bold(gaps, ".2%", suite, findings)],
            [r"\quad Wins", "", *wins],
        ]
        yield _Row("\\addlinespace\n" * (suite.name != ALL) + "\n".join(_row(row).code for row in rows), 4)


def _mean(runs: Sequence[FinishedRun], wins: bool) -> str:
    """A solver's cell for one instance. It is empty if the solver has no run there."""
    if not runs:
        return ""
    values = ranked_makespans(runs)
    mean = shown(fmean(values)) if values else "--"
    if len(values) < len(runs):
        return rf"{{\scriptsize({len(values)}/{len(runs)})}} {mean}"
    return rf"\textbf{{{mean}}}" if wins else mean


def _best_known(name: str, findings: Findings) -> str:
    reference = findings.yardsticks[name].reference
    if reference == float("inf"):
        return r"--\phantom{$^*$}"
    if beats(reference, findings.best_known.get(name)):
        return shown(reference) + r"$^\dagger$"
    return shown(reference) + ("$^*$" if findings.standings[name].proven else r"\phantom{$^*$}")


def _lowest_in_bold(values: dict[str, float], form: str, suite: SuiteResults, findings: Findings) -> Iterator[str]:
    """Yields a cell for each solver: its value, a dash if it has none, or nothing if it did not run on the suite."""
    lowest = shown(min(values.values(), default=None), form)
    for solver in findings.solvers:
        if solver not in values:
            yield "--" if solver in suite.solvers else ""
        else:
            text = shown(values[solver], form)
            yield rf"\textbf{{{latex_text(text)}}}" if text == lowest else latex_text(text)


def _row(cells: Sequence[str]) -> _Row:
    return _Row(" & ".join(cells) + r" \\")


def _lines(name: str, width: int) -> list[str]:
    """A name in lines of about `width` characters. One that is not ASCII may be spelled out, so it counts as wider."""
    widening = 1 if name.isascii() else max(1, len(latex_text(name)) // (4 * len(name)))
    return textwrap.wrap(name, max(1, width // widening), replace_whitespace=False, expand_tabs=False)


def _wrapped(name: str, width: int, baseline: str, alignment: str) -> str:
    """A user's name as a cell, on several lines if it is long. The last two arguments are those of a tabular."""
    if len(lines := _lines(name, width)) < 2:
        return latex_text(name)
    stacked = r"\\".join(map(latex_text, lines))
    return rf"\begin{{tabular}}[{baseline}]{{@{{}}{alignment}@{{}}}}{stacked}\end{{tabular}}"
