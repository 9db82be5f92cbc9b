"""Maps of an instance and of a solution's routes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from stcvrp.plots.colours import vehicle_colour
from stcvrp.plots.style import INK, RASTER_FROM, SWEEP, VIOLATION, axes_or_new, plain
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Points
from stcvrp.verifier import Report

_MAX_NUMBERED_TASKS = 30  # tasks are numbered on maps of up to this many
_DEPOT_LEG: dict[str, Any] = {"lw": 0.8, "ls": ":", "alpha": 0.7, "zorder": 1}


class Course(NamedTuple):
    """The line that a vehicle drives, from where it sets out to the depot."""

    vehicle: int
    line: Points
    #: Indices into `line`: where it sets out, each of its tasks, and the depot.
    stops: Sequence[int]
    from_depot: bool = True


def instance_map(instance: Instance, ax: Axes | None = None) -> Axes:
    """The tasks and the depot."""
    ax = _base_map(instance, ax, SWEEP, 1.0)
    ax.set_title(f"{plain(instance.name, 40)}: {instance.num_tasks:,} tasks, {instance.vehicles} vehicles")
    return ax


def route_map(report: Report, ax: Axes | None = None, courses: Sequence[Course] | None = None) -> Axes:
    """Each vehicle's route, numbered at its farthest task. Depot legs are dotted, and violations are red.

    The vehicles drive in straight lines, unless `courses` are given.
    """
    instance = report.instance
    ax, xy = _base_map(instance, ax, "#999999", 0.4), np.array(instance.points())
    if courses is None:
        courses = [Course(v.vehicle, xy[[0, *v.route, 0]], range(len(v.route) + 2)) for v in report.vehicles if v.route]
    for course in courses:
        _draw_course(ax, instance, course)
    faulty = sorted({t for v in report.violations for t in v.tasks if 0 < t < len(xy)})
    pairs = [xy[list(v.tasks)] for v in report.violations if v.kind == "separation"]
    ax.add_collection(LineCollection(pairs, colors=VIOLATION, linewidths=1.5, zorder=4))
    ax.plot(*xy[faulty].T, "o", mfc="none", mec=VIOLATION, ms=dot_size(instance) + 5, mew=1.5, zorder=4)
    ax.set_title("Routes")
    return ax


def _draw_course(ax: Axes, instance: Instance, course: Course) -> None:
    size, raster = dot_size(instance), instance.num_tasks >= RASTER_FROM
    colour, line, stops = vehicle_colour(course.vehicle - 1), course.line, list(course.stops)
    first, last = stops[1 if course.from_depot else 0], stops[-2]
    points = line[stops[1:-1] or stops[:1]]
    ax.plot(*line[first : last + 1].T, color=colour, lw=float(np.clip(size / 3, 0.35, 1.5)), rasterized=raster)
    if not raster:
        ax.plot(*points.T, "o", color=colour, ms=size, mew=0)
    ax.plot(*np.vstack([line[last:], line[: first + 1] if first else line[:0]]).T, color=colour, **_DEPOT_LEG)
    if not course.from_depot:
        ax.plot(*line[0], "^", color=colour, mec=INK, mew=0.6, ms=7, zorder=5)
    if instance.vehicles <= 60:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour, "alpha": 0.9}
        far = tuple(points[np.hypot(*(points - instance.depot).T).argmax()])
        ax.annotate(f"v{course.vehicle}", far, (5, -11), textcoords="offset points", fontsize=7, bbox=box, zorder=6)


def dot_size(instance: Instance) -> float:
    return float(np.clip(75 / np.sqrt(instance.num_tasks), 0.8, 6))


def _base_map(instance: Instance, ax: Axes | None, colour: str, scale: float) -> Axes:
    ax, tasks = axes_or_new(ax), np.array(instance.tasks)
    size, raster = dot_size(instance) * scale, len(tasks) >= RASTER_FROM
    ax.plot(*tasks.T, "o", color=colour, ms=size, mew=0, rasterized=raster, zorder=1)
    ax.plot(*instance.depot, "s", color="black", ms=8, zorder=5)
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    ax.annotate("depot", instance.depot, (7, -9), textcoords="offset points", fontsize=8, bbox=box, zorder=5)
    if len(tasks) <= _MAX_NUMBERED_TASKS:
        for task, point in enumerate(instance.tasks, 1):
            ax.annotate(str(task), point, (4, 4), textcoords="offset points", fontsize=8, color=INK)
    ax.set_aspect("equal", adjustable="datalim")
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.locator_params(nbins=6)
    ax.set(xlabel="x (m)", ylabel="y (m)")
    return ax
