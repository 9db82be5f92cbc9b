"""Writes a campaign's report: Markdown, CSV, LaTeX and figures."""

from pathlib import Path

from stcvrp.data.manifest import SOLVED
from stcvrp.leaderboard.campaigns.findings import Findings, read_findings
from stcvrp.leaderboard.campaigns.report_csv import csv_files
from stcvrp.leaderboard.campaigns.report_figures import (
    remove_other_suite_figures,
    write_instance_plots,
    write_suite_figures,
)
from stcvrp.leaderboard.campaigns.report_latex import latex_files
from stcvrp.leaderboard.campaigns.report_markdown import markdown_report
from stcvrp.leaderboard.campaigns.statistics import Summary
from stcvrp.schemas.files import PathLike, write_atomic, written_together
from stcvrp.schemas.notes import only_warnings

#: In a campaign with more instances than this, those of the solved suite get no convergence plot of their own.
_MOST_PLOTS = 100


def write_report(folder: PathLike, *, baselines: bool = False) -> list[Summary]:
    """Verifies every stored result again, and writes report/ inside the campaign's folder.

    With `baselines`, the stored runs of the ranking's baseline solvers join the campaign's own, under names such as
    "anneal (stored)". That is so only for instances with the same data and time limit. Any others cause an
    InputWarning, or an InputError if there are only such.
    """
    findings = read_findings(Path(folder), baselines)
    write_findings(findings, Path(folder) / "report")
    for note in findings.warnings:
        only_warnings(note)
    return findings.summaries


def write_findings(findings: Findings, out: Path) -> None:
    """Writes all the report's files into the folder `out`."""
    few = len(findings.runs) <= _MOST_PLOTS
    plotted = [name for name, features in findings.features.items() if few or features.suite != SOLVED]
    with written_together():
        for name, content in (csv_files(findings) | latex_files(findings)).items():
            write_atomic(out / name, content)
        suite_figures = write_suite_figures(findings, out)
        instance_plots = write_instance_plots(findings, plotted, out)
        write_atomic(out / "report.md", markdown_report(findings, suite_figures, instance_plots))
    remove_other_suite_figures(suite_figures, out)
