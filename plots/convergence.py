"""The convergence plot: a search's best makespan so far against its running time."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from stcvrp.plots.colours import vehicle_colour
from stcvrp.plots.style import INK, axes_or_new, plain

#: One run's improvements, as (seconds since the search began, best makespan in seconds).
History = Sequence[tuple[float, float]]

#: Earlier improvements are drawn at this time, because the logarithmic time axis cannot show 0.
_MIN_SECONDS = 1e-3


def plot_convergence(
    histories: Mapping[str, Sequence[History]], best_known: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draws a step line for each run, coloured by solver, with a dot at the run's last improvement.

    `histories` maps each solver's name to its runs, and a run is a list of (seconds, best makespan) pairs. `best_known`
    is a makespan in seconds, which is drawn as a dashed line. The y axis is fitted to the runs' final makespans, so
    poor early solutions may lie above the plot.
    """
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
