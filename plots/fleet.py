"""The figure of a study of fleet sizes."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from stcvrp.planning.fleet import FleetRow
from stcvrp.plots.curves import plot_fleet
from stcvrp.plots.saving import save_figure
from stcvrp.plots.style import plain
from stcvrp.schemas.files import PathLike


def save_fleet_plot(name: str, rows: Sequence[FleetRow], path: PathLike) -> None:
    figure = Figure((12, 4), layout="constrained")
    for ax, measure in zip(figure.subplots(1, 3), ("makespan", "points_per_hour", "wait_share"), strict=True):
        plot_fleet(rows, measure, ax)
    forecast = rows[0].forecast
    conditions = f", as forecast\n{forecast.conditions}" if forecast else ""
    figure.suptitle(f"{plain(name)}: sizes of fleet{conditions}", fontsize=10 if forecast else None, wrap=True)
    save_figure(figure, path)
