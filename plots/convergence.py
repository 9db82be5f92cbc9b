"""A search's best makespan against the time that it has run."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from stcvrp.plots.colours import vehicle_colour
from stcvrp.plots.style import INK, axes_or_new, plain

History = Sequence[tuple[float, float]]

_MIN_SECONDS = 1e-3  # seconds, since time is on a log scale


def plot_convergence(
    histories: Mapping[str, Sequence[History]], best_known: float | None = None, ax: Axes | None = None
) -> Axes:
    """A line for each run, coloured by solver. `histories` holds each solver's (seconds, makespan) lists."""
    ax, handles = axes_or_new(ax), []
    runs = [history for group in histories.values() for history in group if history]
    end = 1.3 * max([_MIN_SECONDS, *(history[-1][0] for history in runs)])
    for index, (solver, group) in enumerate(histories.items()):
        colour = vehicle_colour(index)
        handles.append(Line2D([], [], color=colour, label=plain(solver, 30).lstrip("_")))
        for history in filter(None, group):
            seconds, values = [max(s, _MIN_SECONDS) for s, _ in history], [value for _, value in history]
            ax.step([*seconds, end], [*values, values[-1]], where="post", color=colour, lw=1.1, alpha=0.75)
            ax.plot(seconds[-1], values[-1], "o", color=colour, ms=3)
    finals = [history[-1][1] for history in runs]
    if best_known is not None:
        handles.append(ax.axhline(best_known, color=INK, ls="--", lw=1, label="best known"))
    if finals and max(finals) > 0:
        low, high = min(*finals, best_known or finals[0]), max(finals)
        ax.set_ylim(low - 0.02 * high, 1.2 * high)
    ax.set(xscale="log", xlabel="search time (s)", ylabel="best makespan (s)")
    ax.legend(handles=handles, fontsize=8)
    return ax
