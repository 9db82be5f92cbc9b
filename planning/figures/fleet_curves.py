"""The figure of a study of fleet sizes."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stcvrp.planning.fleet import FleetRow
from stcvrp.plots.saving import save_figure
from stcvrp.plots.style import SWEEP, WAIT, axes_or_new, plain
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike

# For each field of `FleetRow` that can be drawn: its axis label, the factor to the label's unit, and its colour.
_MEASURES = {
    "makespan": ("makespan (h)", 1 / 3600, SWEEP),
    "points_per_hour": ("points an hour", 1.0, SWEEP),
    "wait_share": ("waiting (% of the vehicles' time)", 100.0, WAIT),
}


def plot_fleet(rows: Sequence[FleetRow], measure: str = "makespan", ax: Axes | None = None) -> Axes:
    """Draws a `measure` against the number of vehicles: "makespan", "points_per_hour" or "wait_share"."""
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


def save_fleet_plot(name: str, rows: Sequence[FleetRow], path: PathLike) -> None:
    """Draws all three measures side by side, as PNG, SVG or PDF by the file's name. `name` is the survey's."""
    figure = Figure((12, 4), layout="constrained")
    for ax, measure in zip(figure.subplots(1, 3), ("makespan", "points_per_hour", "wait_share"), strict=True):
        plot_fleet(rows, measure, ax)
    forecast = rows[0].forecast
    conditions = f", as forecast\n{forecast.conditions}" if forecast else ""
    figure.suptitle(f"{plain(name)}: sizes of fleet{conditions}", fontsize=10 if forecast else None, wrap=True)
    save_figure(figure, path)
