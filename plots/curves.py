"""Curves: a search's best makespan over time, and a survey's figures against its fleet's size."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from stcvrp.planning.fleet import FleetRow
from stcvrp.plots.style import INK, SWEEP, WAIT, axes_or_new, plain, vehicle_colour
from stcvrp.schemas import InputError

History = Sequence[tuple[float, float]]

_EARLIEST = 1e-3  # seconds, since time is on a log scale
_MEASURES = {
    "makespan": ("makespan (h)", 1 / 3600, SWEEP),
    "points_per_hour": ("points an hour", 1.0, SWEEP),
    "wait_share": ("waiting (% of the vehicles' time)", 100.0, WAIT),
}


def plot_convergence(
    histories: Mapping[str, Sequence[History]], best_known: float | None = None, ax: Axes | None = None
) -> Axes:
    """A line for each run, coloured by solver. `histories` holds each solver's (seconds, makespan) lists."""
    ax, handles = axes_or_new(ax), []
    runs = [history for group in histories.values() for history in group if history]
    end = 1.3 * max([_EARLIEST, *(history[-1][0] for history in runs)])
    for index, (solver, group) in enumerate(histories.items()):
        colour = vehicle_colour(index)
        handles.append(Line2D([], [], color=colour, label=plain(solver, 30).lstrip("_")))
        for history in filter(None, group):
            seconds, values = [max(s, _EARLIEST) for s, _ in history], [value for _, value in history]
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


def plot_fleet(rows: Sequence[FleetRow], measure: str = "makespan", ax: Axes | None = None) -> Axes:
    """One of "makespan", "points_per_hour" and "wait_share" against the number of vehicles."""
    if measure not in _MEASURES:
        raise InputError(f"measure: {measure!r} is not one of {', '.join(_MEASURES)}")
    if not rows:
        raise InputError("rows: there is no size of fleet to draw")
    ax, (label, scale, colour) = axes_or_new(ax), _MEASURES[measure]
    if measure == "makespan" and max(row.makespan for row in rows) < 7200:
        label, scale = "makespan (s)", 1.0
    values = [(getattr(row, measure) or 0.0) * scale for row in rows]
    ax.plot([row.vehicles for row in rows], values, "o-", color=colour, clip_on=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="vehicles", ylabel=label, ylim=(0, 1.08 * max(values) or 1))
    ax.grid(color="#e5e5e5")
    return ax
