"""Lays out a solution's route map, separation plot and timeline as the panels of one figure."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stcvrp.plots.style import INK, VIOLATION, plain
from stcvrp.verifier import Report


def solution_figure(report: Report, kinds: list[str], verdict: str | None = None) -> tuple[Figure, dict[str, Axes]]:
    """Returns a titled figure, and its empty axes by kind of panel, for the caller to draw on.

    `kinds` is ["routes", "separation", "timeline"], ["routes", "timeline"], or any one kind alone. The title is the
    instance's name followed by `verdict`. The default verdict gives the makespan and the total wait, or for an invalid
    solution the number of violations.
    """
    timeline_height = min(1.7 + 0.12 * len(report.vehicles), 8.0)  # inches
    if len(kinds) == 1:
        figure = Figure((12, timeline_height + 0.8) if kinds == ["timeline"] else (8, 7), layout="constrained")
        panels = [figure.subplots()]
    elif len(kinds) == 2:
        figure = Figure((11, 9 + timeline_height), layout="constrained")
        grid = figure.add_gridspec(2, height_ratios=[8.5, timeline_height + 0.5])
        panels = [figure.add_subfigure(cells).subplots() for cells in (grid[0], grid[1])]
    else:
        figure = Figure((12, 6 + timeline_height), layout="constrained")
        grid = figure.add_gridspec(2, 2, height_ratios=[6, timeline_height], width_ratios=[1.15, 1])
        panels = [figure.add_subfigure(cells).subplots() for cells in (grid[0, 0], grid[0, 1], grid[1, :])]
    title = f"{plain(report.instance.name, 40)}: {verdict or _verdict(report)}"
    figure.suptitle(title, color=INK if report.valid else VIOLATION)
    return figure, dict(zip(kinds, panels, strict=True))


def _verdict(report: Report) -> str:
    if report.valid:
        return f"makespan {report.makespan:,.2f} s, total wait {report.total_wait:,.2f} s"
    return f"INVALID, violations: {len(report.violations):,}"
