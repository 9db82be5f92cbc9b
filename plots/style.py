"""Colours, and the small things that all figures do alike."""

from typing import Any

from matplotlib.axes import Axes

from stcvrp.schemas.text import printable

VIOLATION = "#d7191c"
SWEEP, MOVE, WAIT = "#1f5f9e", "#c9d3dc", "#f2a516"
INK = "#333333"
FINISHED = "#b5b5b5"

#: From this many marks on, they are drawn as pixels even in SVG and PDF, to keep the files small.
RASTER_FROM = 5_000


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain(text: str, width: int = 70) -> str:
    """Users' text for a label: short, on one line, and never read as mathematics."""
    text = printable(text)
    return (text if len(text) <= width else text[: width - 1] + "…").replace("$", r"\$")


def legend_below(ax: Axes, handles: list[Any]) -> None:
    """A legend in one row under the x axis's label, where it hides nothing."""
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.8,
        ncols=5,
        frameon=False,
        fontsize=9,
    )
