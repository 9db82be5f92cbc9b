"""Whole figures, written to files. Nothing here touches pyplot, so it needs no screen."""

import io
import warnings
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from ..schemas import InputError, Instance
from ..schemas.files import PathLike, check_writable, write_atomic
from ..verifier import Report
from .maps import plot_instance, plot_routes
from .separation import plot_separation
from .style import INK, VIOLATION, plain
from .timeline import plot_timeline

KINDS = ("all", "instance", "routes", "timeline", "separation")
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_PANELS = {"routes": plot_routes, "separation": plot_separation, "timeline": plot_timeline}


def check_plot_path(path: PathLike) -> None:
    """Fails now if the figure could not be written later."""
    if Path(path).suffix.lower()[1:] not in _UNDATED:
        raise InputError(f"{path}: a plot's file name must end in .png, .svg or .pdf")
    check_writable(path)


def figure_bytes(figure: Figure, format: str) -> bytes:
    """The same figure gives the same bytes."""
    buffer = io.BytesIO()
    settings = matplotlib.rc_context({"svg.hashsalt": "stcvrp", "agg.path.chunksize": 10_000})
    with settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(buffer, format=format, dpi=130, metadata=_UNDATED[format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    check_plot_path(path)
    write_atomic(path, figure_bytes(figure, Path(path).suffix.lower()[1:]))


def save_plot(subject: Instance | Report, path: PathLike, kind: str = "all") -> None:
    """Draws an instance, or the report on a solution, as PNG, SVG or PDF by the file's name."""
    if kind not in KINDS:
        raise InputError(f"--kind: {kind!r} is not one of {', '.join(KINDS)}")
    if isinstance(subject, Instance) and kind in _PANELS:
        raise InputError(f"--kind {kind} needs a solution, but {subject.name} is an instance")
    if isinstance(subject, Instance) or kind == "instance":
        figure = Figure((7.5, 7), layout="constrained")
        plot_instance(subject if isinstance(subject, Instance) else subject.instance, figure.subplots())
    else:
        figure = _solution_figure(subject, kind)
    save_figure(figure, path)


def _solution_figure(report: Report, kind: str) -> Figure:
    rows = min(1.7 + 0.12 * len(report.vehicles), 8.0)  # inches
    if kind == "all":
        figure = Figure((12, 6 + rows), layout="constrained")
        grid = figure.add_gridspec(2, 2, height_ratios=[6, rows], width_ratios=[1.15, 1])
        left, right, bottom = (figure.add_subfigure(cells) for cells in (grid[0, 0], grid[0, 1], grid[1, :]))
        panels = {"routes": left.subplots(), "separation": right.subplots(), "timeline": bottom.subplots()}
    else:
        figure = Figure((12, rows + 0.8) if kind == "timeline" else (8, 7), layout="constrained")
        panels = {kind: figure.subplots()}
    for name, ax in panels.items():
        _PANELS[name](report, ax)
    verdict = f"INVALID, violations: {len(report.violations):,}"
    if report.valid:
        verdict = f"makespan {report.makespan:,.2f} s, total wait {report.total_wait:,.2f} s"
    figure.suptitle(f"{plain(report.instance.name, 40)}: {verdict}", color=INK if report.valid else VIOLATION)
    return figure
