"""The timeline: a Gantt chart of when each vehicle sweeps, moves and waits."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from stcvrp.plots.style import INK, MOVE, RASTER_FROM, SWEEP, VIOLATION, WAIT, axes_or_new, legend_below, plain
from stcvrp.schemas import Instance, Times
from stcvrp.verifier import Report, VehicleReport

#: The height of a vehicle's row, where the distance between rows is 1.
_ROW_HEIGHT = 0.76
#: If any route has more tasks than this, single sweeps are too thin to see, and every row shows shares of time.
_MAX_BARS_IN_ROW = 300
#: The number of equal intervals into which the time axis is cut when rows show shares of time.
_TIME_SLICES = 150
#: The share of the time axis that one character of a task's name takes.
_CHARACTER_WIDTH = 0.008


def timeline(report: Report, ax: Axes | None = None, expected_finish: float | None = None) -> Axes:
    """Draws a row for each vehicle, with a bar for each sweep and each wait, and a dashed line at the makespan.

    If the routes are very long, a row instead shows the share of each interval that the vehicle spends on each
    activity. Tasks in a violation are red. For a forecast, give `expected_finish` in seconds: the dashed line is then
    drawn there, and the title says that the times are expected ones.
    """
    expected = expected_finish is not None
    ax, times = axes_or_new(ax), Times(report.instance)
    makespan = (expected_finish if expected else report.makespan) or 1.0
    in_shares = any(len(v.route) > _MAX_BARS_IN_ROW for v in report.vehicles)
    faulty = {task for violation in report.violations for task in violation.tasks}
    raster = report.instance.num_tasks >= RASTER_FROM
    for v in report.vehicles:
        starts, arrivals, top = np.array(v.start_times), np.array(v.arrivals), v.vehicle - _ROW_HEIGHT / 2
        service = np.array([times.service(task) for task in v.route])
        # The row's background is "move", and the other activities are painted over it.
        _draw_bars(ax, np.array([0.0]), np.array([v.finish]), top, MOVE, False)
        if in_shares and v.route:
            _draw_shares(ax, v, service, makespan, top)
        else:
            _draw_bars(ax, arrivals[starts > arrivals], starts[starts > arrivals], top, WAIT, raster)
            _draw_bars(ax, starts, starts + service, top, SWEEP, raster)
        wrong = np.array([task in faulty for task in v.route], bool)
        _draw_bars(ax, starts[wrong], (starts + np.maximum(service, makespan / 400))[wrong], top, VIOLATION, False)
        if not in_shares and not service.all():
            ax.vlines(starts[service == 0], top, top + _ROW_HEIGHT, color=SWEEP, lw=0.8)
        if not in_shares and not report.instance.has_map:
            _name_tasks(ax, report.instance, v, service, makespan)
    ax.axvline(makespan, color=INK, ls="--", lw=1)
    rows = max((v.vehicle for v in report.vehicles), default=1)
    ax.set(xlim=(0, makespan * 1.01), ylim=(rows + 0.6, 0.4), xlabel="time (s)", ylabel="vehicle")
    ax.yaxis.set_major_locator(MaxNLocator(nbins=20, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    ax.set_title(("Expected timeline" if expected else "Timeline") + ", as shares of time" * in_shares)
    keys = {"service" if report.instance.has_matrices else "sweep": SWEEP, "move": MOVE, "wait": WAIT} | (
        {"violation": VIOLATION} if faulty else {}
    )
    line = Line2D([], [], color=INK, ls="--", lw=1, label="expected finish" if expected else "makespan")
    legend_below(ax, [*(Patch(color=colour, label=label) for label, colour in keys.items()), line])
    return ax


def _name_tasks(ax: Axes, instance: Instance, v: VehicleReport, service: NDArray[np.float64], makespan: float) -> None:
    """Outlines each task's bar and writes its label or number on it, where there is room. No map shows the routes."""
    for task, start, seconds in zip(v.route, v.start_times, service, strict=True):
        name = plain(instance.labels[task - 1], 20) if instance.labels else str(task)
        room = seconds / makespan / _CHARACTER_WIDTH
        if room >= 1:
            corner = start, v.vehicle - _ROW_HEIGHT / 2
            ax.add_patch(Rectangle(corner, seconds, _ROW_HEIGHT, fill=False, edgecolor="white", lw=0.8))
        if room >= len(name):
            ax.text(start + seconds / 2, v.vehicle, name, color="white", ha="center", va="center", fontsize=8)


def _draw_bars(
    ax: Axes, begins: NDArray[np.float64], ends: NDArray[np.float64], top: float, colour: str, raster: bool
) -> None:
    """Draws a bar from each of `begins` to its end, in seconds, in the row whose upper edge is at y = `top`."""
    xs = np.column_stack([begins, begins, ends, ends])
    corners = np.stack([xs, np.broadcast_to([top, top + _ROW_HEIGHT, top + _ROW_HEIGHT, top], xs.shape)], axis=2)
    ax.add_collection(PolyCollection(list(corners), facecolors=colour, linewidths=0, rasterized=raster))


def _draw_shares(ax: Axes, v: VehicleReport, service: NDArray[np.float64], makespan: float, top: float) -> None:
    """Stacks the shares of sweeping and of waiting in each time slice, from the bottom of the vehicle's row.

    The y axis points down, so a higher level has a smaller y.
    """
    edges, starts = np.linspace(0, makespan, _TIME_SLICES + 1), np.array(v.start_times)
    level = np.full(_TIME_SLICES, top + _ROW_HEIGHT)
    for begins, ends, colour in ((starts, starts + service, SWEEP), (np.minimum(v.arrivals, starts), starts, WAIT)):
        spent = np.cumsum(ends - begins)
        # The total seconds spent on this activity up to each edge of a slice.
        by_then = np.interp(edges, np.column_stack([begins, ends]).ravel(), np.repeat([0, *spent], 2)[1:-1])
        higher = level - _ROW_HEIGHT * np.clip(np.diff(by_then) / np.diff(edges), 0, 1)
        ax.stairs(higher, edges, baseline=level, fill=True, color=colour, lw=0)
        level = higher
