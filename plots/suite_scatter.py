"""A scatter plot of the released instances: each one's number of tasks against its rule cost.

The rule cost is the fraction by which the separation rule lengthens the best known makespan.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, PercentFormatter, StrMethodFormatter

from stcvrp.data.manifest import SOLVED
from stcvrp.plots.style import INK, SWEEP, WAIT, axes_or_new, legend_below

#: The marker and the colour of each suite, except the solved one.
_MARKERS = {
    "paper": ("s", WAIT),
    "coupled": ("o", SWEEP),
    "field": ("D", "#17703a"),
    "tiny": ("^", INK),
    "streets": ("P", "#9b3d9e"),
}
#: The rule costs at which the design's low, middle and high bands begin (`COSTS` in generator/design.py).
_COST_BANDS = (0.05, 0.15, 0.4)


def plot_suites(suites: Mapping[str, Sequence[tuple[int, float]]], ax: Axes | None = None) -> Axes:
    """Draws a marker for each instance. `suites` maps a suite's name to its (number of tasks, rule cost) pairs.

    The solved suite has many instances of each size, so they are small dots with a random horizontal offset.
    """
    ax, handles = axes_or_new(ax), []
    for suite, pairs in suites.items():
        tasks, costs = np.reshape(pairs, (-1, 2)).T
        label = f"{suite} ({len(pairs):,})"
        if suite == SOLVED:
            spread = np.random.RandomState(0).uniform(-0.45, 0.45, len(tasks))
            handles.append(ax.scatter(tasks + spread, costs, s=3, color="#9aa7b3", lw=0, label=label))
        else:
            marker, colour = _MARKERS[suite]
            style = {"color": colour, "edgecolors": "white", "lw": 0.5, "zorder": 3, "clip_on": False}
            handles.append(ax.scatter(tasks, costs, s=36, marker=marker, label=label, **style))  # type: ignore[arg-type]
    for cost in _COST_BANDS:
        ax.axhline(cost, color="#c9d3dc", lw=0.8, ls="--", zorder=0)
    ax.set_yscale("function", functions=(lambda cost: np.sqrt(np.maximum(cost, 0)), np.square))
    top = 1.08 * max(cost for pairs in suites.values() for _, cost in pairs)
    ax.set_yticks([cost for cost in (0, 0.01, *_COST_BANDS, 0.7, 1, 1.5, 2) if cost <= top])
    ax.set(xscale="log", xlabel="tasks", ylabel="rule cost, on a square-root scale", ylim=(0, top))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.yaxis.set_minor_locator(NullLocator())
    legend_below(ax, handles, len(handles))
    return ax
