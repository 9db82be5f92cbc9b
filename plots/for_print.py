"""What figures for a paper share: lines that differ in black and white too, and PDF files with embedded fonts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from stcvrp.plots.colours import vehicle_colour
from stcvrp.plots.saving import save_figure
from stcvrp.plots.style import plain

#: A step function, as (x, the value from that x on) with x rising.
Steps = Sequence[tuple[float, float]]

# There are 5 kinds of dashes and 7 markers, so the first 35 solvers each have a pair of their own.
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1.2, 1, 1.2, 1, 1.2)))
_MARKERS = "os^Dv<>"
_MARKERS_PER_LINE = 5
_LEGEND_CHARACTERS = 72  # about as many as fit across a figure


def solver_line(index: int) -> dict[str, Any]:
    """The colour and the dashes of the solver with this index, counted from 0, as arguments of `Axes.plot`."""
    return {"color": vehicle_colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


def draw_steps(ax: Axes, curves: Mapping[str, Steps | None]) -> None:
    """Draws each solver's step function across the x axis, whose limits must be set, and adds a legend below.

    Each function starts at or before the axis's left end. A solver with None is left out but uses up its style, so that
    the others look the same in every figure.
    """
    (left, right), handles = ax.get_xlim(), []
    for index, (solver, steps) in enumerate(curves.items()):
        if steps is None:
            continue
        xs, values = np.transpose(steps)
        line = solver_line(index)
        marker: dict[str, Any] = {
            "marker": _MARKERS[index % len(_MARKERS)],
            "markersize": 5,
            "markerfacecolor": "white",
        }
        ax.step([*np.clip(xs, left, right), right], [*values, values[-1]], where="post", lw=1.4, **line)
        # Each solver's markers are at other places, so that lines that coincide can all be seen.
        shares = (np.arange(_MARKERS_PER_LINE) + (index + 0.5) / len(curves)) / _MARKERS_PER_LINE
        places = (ax.transAxes - ax.transData).transform(np.column_stack([shares, shares]))[:, 0]
        heights = values[np.searchsorted(xs, places, side="right") - 1]
        ax.plot(places, heights, linestyle="none", color=line["color"], zorder=3, **marker)
        handles.append(Line2D([], [], label=plain(solver, 80), lw=1.4, **line, **marker))
    ax.grid(color="#e3e3e3", lw=0.5)
    widest = max(len(str(handle.get_label())) for handle in handles) + 9  # the sample of the line takes about 9
    columns = max(1, _LEGEND_CHARACTERS // widest)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4}
    ax.legend(handles=handles, ncols=columns, handlelength=4, columnspacing=1, frameon=False, fontsize=9, **place)


def save_for_print(figure: Figure, stem: Path) -> None:
    """Writes STEM.png and STEM.pdf. The PDF embeds TrueType fonts, since publishers refuse matplotlib's Type 3."""
    with matplotlib.rc_context({"pdf.fonttype": 42, "pdf.use14corefonts": False}):
        for suffix in (".png", ".pdf"):
            save_figure(figure, stem.with_suffix(suffix))
