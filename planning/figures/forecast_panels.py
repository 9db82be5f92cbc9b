"""Plots of a forecast: when the survey ends, how the work progresses, and what each truck spends its time on."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from stcvrp.planning.durations import hours_and_minutes
from stcvrp.planning.forecast.forecast_result import USES, Forecast
from stcvrp.plots.saving import save_figure
from stcvrp.plots.style import INK, MOVE, SWEEP, WAIT, axes_or_new, legend_below, plain
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike

_COLOURS = {
    "sweep": SWEEP,
    "drive": MOVE,
    "detour": "#5aa469",
    "turn": "#7f8c99",
    "wait": WAIT,
    "stop": "#8e5ea2",
    "held": "#c8553d",
}
# The number of times at which the progress curve is sampled.
_CURVE_POINTS = 500
# The most days that are marked on it.
_MOST_DAYS = 20


def plot_forecast(forecast: Forecast, kind: str = "finish", ax: Axes | None = None) -> Axes:
    """Draws one panel of a forecast.

    `kind` is "finish" for a histogram of the runs' makespans, "progress" for the points done against time, or "trucks"
    for what each truck spends its time on.
    """
    if kind not in _PANELS:
        raise InputError(f"kind: {kind!r} is not one of {', '.join(_PANELS)}")
    ax = axes_or_new(ax)
    unit, seconds = ("h", 3600.0) if forecast.mean >= 7200 else ("min", 60.0)
    _PANELS[kind](forecast, ax, seconds)
    finish = "last sweep ends" if forecast.conditions.park else "last truck home"
    ax.set_xlabel(f"{finish if kind == 'finish' else 'time'} ({unit}{' of work' * forecast.shifts.by_day})")
    return ax


def save_forecast_plot(forecast: Forecast, path: PathLike) -> None:
    """Draws all three panels of `plot_forecast` in one figure, as PNG, SVG or PDF by the file's name."""
    rows = min(1.9 + 0.12 * len(forecast.trucks), 7.0)  # the height of the trucks' panel, in inches
    figure = Figure((11, 4 + rows), layout="constrained")
    for kind, ax in figure.subplot_mosaic([["finish", "progress"], ["trucks"] * 2], height_ratios=[3.4, rows]).items():
        plot_forecast(forecast, kind, ax)
    title = (
        f"{plain(forecast.instance.name, 40)}: {hours_and_minutes(forecast.mean)}, the mean of {forecast.runs:,} runs"
    )
    figure.suptitle(f"{title}\n{forecast.conditions}", color=INK, fontsize=10, wrap=True)
    save_figure(figure, path)


def _finish(forecast: Forecast, ax: Axes, seconds: float) -> None:
    times = np.array(forecast.makespans) / seconds
    margin = 0.01 * times.max() if np.ptp(times) < 1e-6 * times.max() else 0.0
    bins = int(min(np.sqrt(len(times)) + 5, 61))
    span = times.min() - margin, times.max() + margin
    ax.hist(times, bins, range=span, color=MOVE, edgecolor="white", linewidth=0.5)
    marks = (("10%", forecast.p10, ":"), ("mean", forecast.mean, "-"), ("90%", forecast.p90, "--"))
    for name, value, line in marks if forecast.conditions.fitted else marks[1:2]:
        when = forecast.shifts.words(value) if forecast.finish else hours_and_minutes(value)
        ax.axvline(value / seconds, color=SWEEP, ls=line, label=f"{name}: {when}")
    if not forecast.conditions.fitted:
        ax.set_title("The conditions are not fitted, so real work will vary more", fontsize=9)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_ylabel("runs")
    ax.legend(fontsize=8)


def _progress(forecast: Forecast, ax: Axes, seconds: float) -> None:
    done = sum(len(truck.done) for truck in forecast.trucks)
    starts = np.sort([start for truck in forecast.trucks for start in truck.start_times])
    times = np.linspace(0, forecast.mean, _CURVE_POINTS)
    ax.plot(times / seconds, done + np.searchsorted(starts, times, side="right"), color=SWEEP, clip_on=False)
    ax.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(ylabel="points, by their mean start times", xlim=(0, None), ylim=(0, None))
    ax.grid(color="#e5e5e5", axis="y" if forecast.shifts.by_day else "both")
    shifts, days = forecast.shifts, forecast.days if forecast.shifts.by_day else []
    for day in days[:: math.ceil(len(days) / _MOST_DAYS) or 1]:
        begins = max(shifts.end_of(day["day"] - 1), 0.0) / seconds
        ax.axvline(begins, color="#bbbbbb", lw=0.8)
        text = f" {day['date'] or 'day ' + str(day['day'])}: {day['points']:,} "
        above = done + np.searchsorted(starts, begins * seconds) < (done + len(starts)) / 2  # clear of the curve
        ax.annotate(
            text,
            (begins, float(above)),
            (2, 0),
            ax.get_xaxis_transform(),
            "offset points",
            rotation=90,
            va="top" if above else "bottom",
            fontsize=7.5,
            color=INK,
        )


def _trucks(forecast: Forecast, ax: Axes, seconds: float) -> None:
    numbers, left, handles = [truck.truck for truck in forecast.trucks], np.zeros(len(forecast.trucks)), []
    for use, name in USES.items():
        widths = np.array([getattr(truck, use) for truck in forecast.trucks]) / seconds
        if widths.max() * seconds > 1e-9 * forecast.mean:
            handles.append(ax.barh(numbers, widths, left=left, color=_COLOURS[use], label=name))
        left = left + widths
    ax.axvline(forecast.mean / seconds, color=SWEEP)
    ax.yaxis.set_major_locator(MaxNLocator(30, integer=True, min_n_ticks=1))
    ax.tick_params(axis="y", labelsize=8)
    ax.set(ylabel="truck", ylim=(max(numbers) + 0.6, min(numbers) - 0.6))
    legend_below(ax, handles)


# Each takes the forecast, the axes, and the seconds in one unit of the time axis.
_PANELS = {"finish": _finish, "progress": _progress, "trucks": _trucks}
