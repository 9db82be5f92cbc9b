"""The colours and the small helpers that all figures share."""

from typing import Any

from matplotlib.axes import Axes

from stcvrp.schemas.text import printable

VIOLATION = "#d7191c"
#: A vehicle's three activities: serving a task, driving, and waiting to start.
SWEEP, MOVE, WAIT = "#1f5f9e", "#c9d3dc", "#f2a516"
#: Text and reference lines.
INK = "#333333"
#: Tasks that were already done when a replan was made.
FINISHED = "#b5b5b5"
#: Roads, under the routes.
ROAD = "#dcdcdc"

#: A layer with at least this many markers or bars is rasterised even in SVG and PDF, to keep the file small.
RASTER_FROM = 5_000


def axes_or_new(ax: Axes | None) -> Axes:
    """Returns `ax`, or the axes of a new pyplot figure if it is None, with the top and right borders hidden."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str, width: int = 70) -> str:
    """Makes a user's text safe as a label: one line of at most `width` characters, never parsed as mathtext."""
    text = printable(text)
    return (text if len(text) <= width else text[: width - 1] + "…").replace("$", r"\$")


def legend_below(ax: Axes, handles: list[Any], columns: int = 5) -> None:
    """A legend in one row under the x axis's label, where it hides nothing."""
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.8,
        ncols=columns,
        frameon=False,
        fontsize=9,
    )
