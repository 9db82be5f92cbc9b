"""Maps of an instance and of a solution's routes."""

import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from stcvrp.plots.colours import vehicle_colour
from stcvrp.plots.style import INK, RASTER_FROM, ROAD, SWEEP, VIOLATION, axes_or_new, plain
from stcvrp.readers.roads.sketch import RoadSketch
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.data_credit import data_credit
from stcvrp.verifier import Report, VehicleReport

#: A map shows the tasks' numbers only if there are at most this many tasks.
_MAX_NUMBERED_TASKS = 30
#: The line style of the legs from and to the depot.
_DEPOT_LEG: dict[str, Any] = {"lw": 0.8, "ls": ":", "alpha": 0.7, "zorder": 1}


class Course(NamedTuple):
    """The path that one vehicle drives, from its starting point through its tasks to its end, usually the depot."""

    #: The vehicle's number, from 1.
    vehicle: int
    #: The path's vertices in metres: the stops, and any corners of detours round obstacles.
    line: Points
    #: The indices in `line` of the starting point, of each task in order, and of the end.
    stops: Sequence[int]
    #: False if the vehicle starts in the field, as in a replan. A triangle then marks its starting point.
    from_depot: bool = True


def instance_map(instance: Instance, ax: Axes | None = None) -> Axes:
    """Draws the instance's tasks and its depot."""
    ax = _base_map(instance, RoadSketch.of(instance), ax, SWEEP, 1.0)
    ax.set_title(f"{plain(instance.name, 40)}: {instance.num_tasks:,} tasks, {instance.vehicles} vehicles")
    return ax


def route_map(report: Report, ax: Axes | None = None, courses: Sequence[Course] | None = None) -> Axes:
    """Draws each vehicle's route in its own colour, labelled with the vehicle's number at its farthest task.

    The legs from and to the depot are dotted. A red ring marks each task in a violation, and a red line joins two tasks
    that break the separation rule. Legs follow the instance's roads or are straight, unless `courses` gives the paths.
    """
    instance, roads = report.instance, RoadSketch.of(report.instance)
    ax, xy = _base_map(instance, roads, ax, "#999999", 0.4), np.array(instance.points())
    if courses is None:
        courses = [_course(v, xy, roads) for v in report.vehicles if v.route]
    for course in courses:
        _draw_course(ax, instance, course)
    faulty = sorted({t for v in report.violations for t in v.tasks if 0 < t < len(xy)})
    pairs = [xy[list(v.tasks)] for v in report.violations if v.kind == "separation"]
    ax.add_collection(LineCollection(pairs, colors=VIOLATION, linewidths=1.5, zorder=4))
    ax.plot(*xy[faulty].T, "o", mfc="none", mec=VIOLATION, ms=dot_size(instance) + 5, mew=1.5, zorder=4)
    how = ", as driven" if roads else "" if instance.travel_times is None else ", with each leg drawn straight"
    ax.set_title(f"Routes{how}")
    return ax


def _course(vehicle: VehicleReport, xy: Points, roads: RoadSketch | None) -> Course:
    nodes = [0, *vehicle.route, 0]
    return Course(vehicle.vehicle, *(roads.drive(nodes) if roads else (xy[nodes], range(len(nodes)))))


def _draw_course(ax: Axes, instance: Instance, course: Course) -> None:
    size, raster = dot_size(instance), instance.num_tasks >= RASTER_FROM
    colour, line, stops = vehicle_colour(course.vehicle - 1), course.line, list(course.stops)
    first, last = stops[1 if course.from_depot else 0], stops[-2]
    # The tasks' positions, or the starting point of a vehicle that only drives home.
    points = line[stops[1:-1] or stops[:1]]
    ax.plot(*line[first : last + 1].T, color=colour, lw=float(np.clip(size / 3, 0.35, 1.5)), rasterized=raster)
    if not raster:
        ax.plot(*points.T, "o", color=colour, ms=size, mew=0)
    # The leg home and the leg out are drawn as one line, which is broken unless they meet at the depot.
    out = line[: first + 1] if first else line[:0]
    between = line[:0] if (line[0] == line[-1]).all() or not first else np.full((1, 2), np.nan)
    ax.plot(*np.vstack([line[last:], between, out]).T, color=colour, **_DEPOT_LEG)
    if not course.from_depot:
        ax.plot(*line[0], "^", color=colour, mec=INK, mew=0.6, ms=7, zorder=5)
    if instance.vehicles <= 60:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour, "alpha": 0.9}
        far = tuple(points[np.hypot(*(points - instance.depot).T).argmax()])
        ax.annotate(f"v{course.vehicle}", far, (5, -11), textcoords="offset points", fontsize=7, bbox=box, zorder=6)


def dot_size(instance: Instance) -> float:
    """The diameter of a task's marker, in typographic points. It shrinks as the number of tasks grows."""
    return float(np.clip(75 / np.sqrt(instance.num_tasks), 0.8, 6))


def _base_map(instance: Instance, roads: RoadSketch | None, ax: Axes | None, colour: str, scale: float) -> Axes:
    """Draws any roads, the depot, and the tasks, whose markers have this `colour` and `scale` times `dot_size`."""
    tasks, ax = np.array(instance.points()[1:]), axes_or_new(ax)
    size, raster = dot_size(instance) * scale, len(tasks) >= RASTER_FROM
    if roads:
        ax.add_collection(LineCollection(roads.lines, colors=ROAD, linewidths=3, capstyle="round", zorder=0))
    if credit := data_credit(instance):
        write_credit(ax, credit)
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


def write_credit(ax: Axes, credit: str) -> None:
    """Writes the credit for the map's data in its lower right corner."""
    text = "\n".join(plain(line, 100) for line in textwrap.wrap(credit, 80, max_lines=3))
    box = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
    ax.text(
        1, 0.005, text, transform=ax.transAxes, ha="right", va="bottom", fontsize=6.5, color=INK, bbox=box, zorder=7
    )
