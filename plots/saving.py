"""Whole figures, written to files. Nothing here touches pyplot, so it needs no screen."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from stcvrp.planning.drives import forecast_of
from stcvrp.planning.durations import hours_and_minutes
from stcvrp.plots.maps import plot_instance, plot_routes
from stcvrp.plots.separation import plot_separation
from stcvrp.plots.style import INK, VIOLATION, plain
from stcvrp.plots.timeline import draw_timeline
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike, check_writable, write_atomic
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.verifier import Report

KINDS = ("all", "instance", "routes", "timeline", "separation")
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_plot_path(path: PathLike) -> None:
    """Fails now if the figure could not be written later."""
    if Path(path).suffix.lower()[1:] not in _UNDATED:
        raise InputError(f"{path}: a plot's file name must end in .png, .svg or .pdf")
    check_writable(path)


@contextmanager
def rendering() -> Iterator[None]:
    """The same figure gives the same bytes."""
    with matplotlib.rc_context({"svg.hashsalt": "stcvrp", "agg.path.chunksize": 10_000}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        yield


def figure_bytes(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    with rendering():
        figure.savefig(buffer, format=format, dpi=130, metadata=_UNDATED[format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    check_plot_path(path)
    write_atomic(path, figure_bytes(figure, Path(path).suffix.lower()[1:]))


def save_plot(
    subject: Instance | Report,
    path: PathLike,
    kind: str = "all",
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    notify: Notify = only_warnings,
) -> None:
    """Draws an instance, or the report on a solution, as PNG, SVG or PDF by the file's name.

    The map has the `obstacles` of that file, or else those that a plan records.
    """
    if kind not in KINDS:
        raise InputError(f"--kind: {kind!r} is not one of {', '.join(KINDS)}")
    if isinstance(subject, Instance) and kind not in ("all", "instance"):
        raise InputError(f"--kind {kind} needs a solution, but {subject.name} is an instance")
    ground: dict[str, Any] = {"obstacles": obstacles, "clearance": clearance, "notify": notify}
    if isinstance(subject, Instance) or kind == "instance":
        figure = Figure((7.5, 7), layout="constrained")
        plot_instance(subject if isinstance(subject, Instance) else subject.instance, figure.subplots(), **ground)
    else:
        figure = _solution_figure(subject, kind, ground)
    save_figure(figure, path)


def _solution_figure(report: Report, kind: str, ground: dict[str, Any]) -> Figure:
    """A plan's exact start times are only the benchmark's, so their separation is drawn only if it is asked for."""
    expected = None if kind == "separation" else forecast_of(report)
    rows = min(1.7 + 0.12 * len(report.vehicles), 8.0)  # inches
    if kind != "all":
        figure = Figure((12, rows + 0.8) if kind == "timeline" else (8, 7), layout="constrained")
        panels = {kind: figure.subplots()}
    elif expected:
        figure = Figure((11, 9 + rows), layout="constrained")
        grid = figure.add_gridspec(2, height_ratios=[8.5, rows + 0.5])
        top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
        panels = {"routes": top.subplots(), "timeline": bottom.subplots()}
    else:
        figure = Figure((12, 6 + rows), layout="constrained")
        grid = figure.add_gridspec(2, 2, height_ratios=[6, rows], width_ratios=[1.15, 1])
        left, right, bottom = (figure.add_subfigure(cells) for cells in (grid[0, 0], grid[0, 1], grid[1, :]))
        panels = {"routes": left.subplots(), "separation": right.subplots(), "timeline": bottom.subplots()}
    if "routes" in panels:
        plot_routes(report, panels["routes"], **ground)
    if "separation" in panels:
        plot_separation(report, panels["separation"])
    if "timeline" in panels:
        draw_timeline(report, expected, panels["timeline"])
    verdict = f"INVALID, violations: {len(report.violations):,}"
    if expected:
        verdict = f"expected to take {hours_and_minutes(expected.mean)}"
    elif report.valid:
        verdict = f"makespan {report.makespan:,.2f} s, total wait {report.total_wait:,.2f} s"
    figure.suptitle(f"{plain(report.instance.name, 40)}: {verdict}", color=INK if report.valid else VIOLATION)
    return figure
