"""The benchmark's timeline, drawn from the forecast if the solution is a plan."""

from dataclasses import replace

from matplotlib.axes import Axes

from stcvrp.planning.drives import forecast_of
from stcvrp.planning.forecast import Forecast, TruckForecast
from stcvrp.plots.timeline import timeline
from stcvrp.verifier import Report, VehicleReport


def plot_timeline(report: Report, ax: Axes | None = None) -> Axes:
    """Draws each vehicle's sweeps, moves and waits against time, in a row for each vehicle.

    Where sweeps would be too thin to see, a row shows each activity's share of the time. For a plan, the times are the
    means of its forecast.
    """
    forecast = forecast_of(report)
    return expected_timeline(report, forecast, ax) if forecast else timeline(report, ax)


def expected_timeline(report: Report, forecast: Forecast, ax: Axes | None) -> Axes:
    """Draws the timeline with the forecast's mean times in place of the checker's."""
    return timeline(replace(report, vehicles=list(map(_as_vehicle, forecast.trucks))), ax, forecast.mean)


def _as_vehicle(truck: TruckForecast) -> VehicleReport:
    wait = truck.wait + truck.held
    totals = truck.sweep, truck.finish - truck.sweep - wait, wait, truck.finish
    return VehicleReport(truck.truck, truck.route, truck.arrivals, truck.start_times, *totals)
