"""The report's pictures. Each function returns the paths of its PNG files, relative to the report's folder, `out`."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from stcvrp.data.manifest import ALL_SUITES
from stcvrp.leaderboard.campaigns.findings import Findings
from stcvrp.leaderboard.campaigns.suite_results import ALL, OTHER, SuiteResults
from stcvrp.plots.convergence import plot_convergence, plot_mean_gaps
from stcvrp.plots.for_print import save_for_print
from stcvrp.plots.profiles import plot_profiles
from stcvrp.plots.saving import save_figure
from stcvrp.plots.style import plain
from stcvrp.schemas.text import file_stem

#: Each kind of figure for a suite, with the method that gives a solver's curve and the function that draws the curves.
_KINDS = {"convergence": (SuiteResults.convergence, plot_mean_gaps), "profile": (SuiteResults.profile, plot_profiles)}


def write_suite_figures(findings: Findings, out: Path) -> list[str]:
    """For each suite with several shared instances, a convergence plot, and with several solvers a profile too."""
    stems = []
    for suite in (suite for suite in findings.suites if len(suite.shared) > 1):
        labels = {solver: _label(solver, suite, findings) for solver in findings.solvers}
        for kind in _KINDS if len(suite.solvers) > 1 else ["convergence"]:
            curve, plot = _KINDS[kind]
            figure = Figure((5.6, 3.5 + 0.18 * len(suite.solvers)), layout="constrained")
            curves = {label: curve(suite, s) if s in suite.solvers else None for s, label in labels.items()}
            plot(curves, figure.subplots()).set_title(f"{suite.name}: {len(suite.shared):,} instances", fontsize=10)
            stems.append(f"suites/{suite.name}-{kind}")
            save_for_print(figure, out / stems[-1])
    return [f"{stem}.png" for stem in stems]


def remove_other_suite_figures(pictures: list[str], out: Path) -> None:
    """Removes the figures of an earlier report, such as one with the baselines, which would not match the tables."""
    for stem in (f"suites/{name}-{kind}" for name in (*ALL_SUITES, OTHER, ALL) for kind in _KINDS):
        for path in (out / f"{stem}.{suffix}" for suffix in ("png", "pdf")):
            if f"{stem}.png" not in pictures and path.is_file():
                path.unlink()


def _label(solver: str, suite: SuiteResults, findings: Findings) -> str:
    """The solver's name in a legend, with the runs that do not count, since a figure may be shown alone."""
    for row in findings.placings:
        if (row.suite, row.solver) == (suite.name, solver) and row.not_counted:
            return f"{solver}: {row.not_counted:,} of {row.runs:,} runs not counted"
    return solver


def write_instance_plots(findings: Findings, names: Iterable[str], out: Path) -> list[str]:
    """For each of these instances, a convergence plot with the whole of every run, whether or not it counts."""
    pictures = []
    for name in names:
        figure = Figure((7, 4), layout="constrained")
        histories = {
            solver: [run.history for run in findings.runs[name].get(solver, [])] for solver in findings.solvers
        }
        plot_convergence(histories, findings.best_known.get(name), figure.subplots()).set_title(plain(name))
        pictures.append(f"convergence/{file_stem(name)}.png")
        save_figure(figure, out / pictures[-1])
    return pictures
