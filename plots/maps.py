"""Maps of an instance and of a solution's routes."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..data.loader import InstanceLike, load
from ..schemas import Instance
from ..verifier import Report
from .style import INK, RASTER_FROM, SWEEP, VIOLATION, axes_or_new, plain, vehicle_colour

_NUMBERED = 30  # tasks are numbered on maps of up to this many


def plot_instance(instance: InstanceLike, ax: Axes | None = None) -> Axes:
    """The tasks and the depot."""
    problem = load(instance)
    ax = _base_map(problem, ax, SWEEP, 1.0)
    ax.set_title(f"{plain(problem.name, 40)}: {problem.num_tasks:,} tasks, {problem.vehicles} vehicles")
    return ax


def plot_routes(report: Report, ax: Axes | None = None) -> Axes:
    """Each vehicle's route, numbered at its farthest task. Depot legs are dotted, and violations are red."""
    instance = report.instance
    ax, xy = _base_map(instance, ax, "#999999", 0.4), np.array(instance.points())
    size, raster = _dot_size(instance), instance.num_tasks >= RASTER_FROM
    width = float(np.clip(size / 3, 0.35, 1.5))
    for v in report.vehicles:
        if not v.route:
            continue
        colour, points = vehicle_colour(v.vehicle - 1), xy[v.route]
        ax.plot(*points.T, color=colour, lw=width, marker="" if raster else "o", ms=size, mew=0, rasterized=raster)
        ax.plot(*np.array([points[0], xy[0], points[-1]]).T, color=colour, lw=0.8, ls=":", alpha=0.7, zorder=1)
        if instance.vehicles <= 60:
            box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour, "alpha": 0.9}
            far = tuple(points[np.hypot(*(points - xy[0]).T).argmax()])
            ax.annotate(f"v{v.vehicle}", far, (5, -11), textcoords="offset points", fontsize=7, bbox=box, zorder=6)
    faulty = sorted({t for v in report.violations for t in v.tasks if 0 < t < len(xy)})
    pairs = [xy[list(v.tasks)] for v in report.violations if v.kind == "separation"]
    ax.add_collection(LineCollection(pairs, colors=VIOLATION, linewidths=1.5, zorder=4))
    ax.plot(*xy[faulty].T, "o", mfc="none", mec=VIOLATION, ms=size + 5, mew=1.5, zorder=4)
    ax.set_title("Routes")
    return ax


def _dot_size(instance: Instance) -> float:
    return float(np.clip(75 / np.sqrt(instance.num_tasks), 0.8, 6))


def _base_map(instance: Instance, ax: Axes | None, colour: str, scale: float) -> Axes:
    ax, tasks = axes_or_new(ax), np.array(instance.tasks)
    size, raster = _dot_size(instance) * scale, len(tasks) >= RASTER_FROM
    ax.plot(*tasks.T, "o", color=colour, ms=size, mew=0, rasterized=raster, zorder=1)
    ax.plot(*instance.depot, "s", color="black", ms=8, zorder=5)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    ax.annotate("depot", instance.depot, (7, -9), textcoords="offset points", fontsize=8, bbox=box, zorder=5)
    if len(tasks) <= _NUMBERED:
        for task, point in enumerate(instance.tasks, 1):
            ax.annotate(str(task), point, (4, 4), textcoords="offset points", fontsize=8, color=INK)
    ax.set_aspect("equal", adjustable="datalim")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins=6)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    return ax
