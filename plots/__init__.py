"""Figures. Each `plot_*` function draws on `ax`, or on a new pyplot figure, and returns the axes."""

from stcvrp.plots.curves import plot_convergence, plot_fleet
from stcvrp.plots.forecast import plot_forecast, save_forecast_plot
from stcvrp.plots.maps import plot_instance, plot_routes
from stcvrp.plots.saving import KINDS, check_plot_path, figure_bytes, save_figure, save_plot
from stcvrp.plots.separation import plot_separation
from stcvrp.plots.timeline import plot_timeline
from stcvrp.plots.truck_maps import write_truck_maps

__all__ = [
    "KINDS",
    "check_plot_path",
    "figure_bytes",
    "plot_convergence",
    "plot_fleet",
    "plot_forecast",
    "plot_instance",
    "plot_routes",
    "plot_separation",
    "plot_timeline",
    "save_figure",
    "save_forecast_plot",
    "save_plot",
    "write_truck_maps",
]
