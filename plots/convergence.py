"""Convergence plots: the best solution so far against running time, on one instance or over a suite."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from stcvrp.plots.for_print import Steps, draw_steps, solver_line
from stcvrp.plots.style import INK, axes_or_new, plain

#: One run's improvements, as (seconds since the search began, best makespan in seconds).
History = Sequence[tuple[float, float]]

#: Earlier improvements are drawn at this time, because the logarithmic time axis cannot show 0.
_MIN_SECONDS = 1e-3
#: A suite's plot begins at this fraction of the time limit.
_EARLIEST = 1e-3
#: The gaps that a suite's plot labels. Its axis is linear up to the first above 0, and logarithmic from there.
_GAP_TICKS = (0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1)


def plot_convergence(
    histories: Mapping[str, Sequence[History]], best_known: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draws a step line for each run, in its solver's colour and dashes, with a dot at the run's last improvement.

    `histories` maps each solver's name to its runs, and a run is a list of (seconds, best makespan) pairs. `best_known`
    is a makespan in seconds, which is drawn as a dashed line. The y axis is fitted to the runs' final makespans, so
    poor early solutions may lie above the plot.
    """
    ax, handles = axes_or_new(ax), []
    runs = [history for group in histories.values() for history in group if history]
    end = 1.3 * max([_MIN_SECONDS, *(history[-1][0] for history in runs)])
    for index, (solver, group) in enumerate(histories.items()):
        line = solver_line(index)
        handles.append(Line2D([], [], label=plain(solver, 50).lstrip("_"), **line))
        for history in filter(None, group):
            seconds, values = [max(s, _MIN_SECONDS) for s, _ in history], [value for _, value in history]
            ax.step([*seconds, end], [*values, values[-1]], where="post", lw=1.1, alpha=0.75, **line)
            ax.plot(seconds[-1], values[-1], "o", color=line["color"], ms=3)
    finals = [history[-1][1] for history in runs]
    if best_known is not None:
        handles.append(ax.axhline(best_known, color=INK, ls=(0, (10, 4)), lw=0.8, label="best known"))
    if finals and max(finals) > 0:
        low, high = min(*finals, best_known or finals[0]), max(finals)
        ax.set_ylim(low - 0.02 * high, 1.2 * high)
    ax.set(xscale="log", xlabel="search time (s)", ylabel="best makespan (s)")
    ax.legend(handles=handles, fontsize=8)
    return ax


def plot_mean_gaps(curves: Mapping[str, Steps | None], ax: Axes | None = None) -> Axes:
    """Draws each solver's mean primal gap over a suite against the time, as a fraction of the time limit."""
    ax = axes_or_new(ax)
    end = 1.3 * max([1.0, *(steps[-1][0] for steps in curves.values() if steps)])
    ax.set_yscale("symlog", linthresh=_GAP_TICKS[1], linscale=0.3)
    ax.set(xscale="log", xlim=(_EARLIEST, end), yticks=_GAP_TICKS, ylim=(-0.001, 1.2))
    ax.set(xlabel="time, as a share of the time limit", ylabel="mean primal gap")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.axvline(1, color=INK, lw=0.6)
    draw_steps(ax, curves)
    return ax
