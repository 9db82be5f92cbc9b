"""Maps of an instance and of a solution's routes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.drives import Drive, drives_of, record_of
from stcvrp.planning.obstacles import Polygons, Terrain, blocked_tasks, read_obstacles
from stcvrp.plots.obstacles import draw_obstacles
from stcvrp.plots.style import (
    FINISHED,
    INK,
    RASTER_FROM,
    SWEEP,
    VIOLATION,
    axes_or_new,
    legend_below,
    plain,
    vehicle_colour,
)
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.verifier import Report

_NUMBERED = 30  # tasks are numbered on maps of up to this many
_DEPOT_LEG: dict[str, Any] = {"lw": 0.8, "ls": ":", "alpha": 0.7, "zorder": 1}


def plot_instance(
    instance: InstanceLike,
    ax: Axes | None = None,
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    notify: Notify = only_warnings,
) -> Axes:
    """The tasks and the depot. With a file of `obstacles`, those too, and the tasks that they block."""
    problem = load(instance)
    polygons, clearance = _obstacles(problem, None, obstacles, clearance, notify)
    ax = _base_map(problem, ax, SWEEP, 1.0)
    if keys := draw_obstacles(ax, polygons, clearance):
        legend_below(ax, [*keys, *_mark_blocked(ax, problem, polygons, clearance, notify)])
    ax.set_title(f"{plain(problem.name, 40)}: {problem.num_tasks:,} tasks, {problem.vehicles} vehicles")
    return ax


def plot_routes(
    report: Report,
    ax: Axes | None = None,
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    notify: Notify = only_warnings,
) -> Axes:
    """Each vehicle's route, numbered at its farthest task. Depot legs are dotted, and violations are red.

    Routes go round the obstacles of that file, or else those that a plan records. A replan shows what is left to do.
    """
    instance, drives = report.instance, drives_of(report)
    polygons, clearance = _obstacles(instance, report, obstacles, clearance, notify)
    ax, xy = _base_map(instance, ax, "#999999", 0.4), np.array(instance.points())
    terrain, size = Terrain(instance, polygons, clearance), _dot_size(instance)
    keys: list[Any] = draw_obstacles(ax, polygons, clearance)
    if done := [task for drive in drives for task in drive.done]:
        ax.plot(*xy[done].T, "o", color=FINISHED, ms=size, mew=0, rasterized=len(done) >= RASTER_FROM, zorder=1)
        keys.append(Line2D([], [], color=FINISHED, marker="o", ls="", label="finished"))
        keys.append(Line2D([], [], color=INK, marker="^", ls="", label="where a truck stands"))
    for drive in drives:
        if drive.route or drive.done:
            _draw_route(ax, instance, terrain, drive)
    faulty = sorted({t for v in report.violations for t in v.tasks if 0 < t < len(xy)})
    pairs = [xy[list(v.tasks)] for v in report.violations if v.kind == "separation"]
    ax.add_collection(LineCollection(pairs, colors=VIOLATION, linewidths=1.5, zorder=4))
    ax.plot(*xy[faulty].T, "o", mfc="none", mec=VIOLATION, ms=size + 5, mew=1.5, zorder=4)
    if keys:
        legend_below(ax, keys)
    ax.set_title("Routes" + " still to drive" * bool(done) + ", round the obstacles" * bool(polygons))
    return ax


def _obstacles(
    instance: Instance, report: Report | None, file: PathLike | None, clearance: float | None, notify: Notify
) -> tuple[Polygons, float]:
    """What is not given is as the plan records it."""
    record = record_of(report) if report else None
    if clearance and file is None and not (record and record.conditions.obstacles):
        raise InputError("--clearance widens obstacles, so give --obstacles too")
    if clearance is None:
        clearance = record.conditions.clearance if record else 0.0
    if file is not None:
        return read_obstacles(file, instance, clearance, notify), clearance
    return record.conditions.obstacles if record else [], clearance


def _mark_blocked(ax: Axes, instance: Instance, polygons: Polygons, clearance: float, notify: Notify) -> list[Line2D]:
    try:
        blocked = blocked_tasks(instance, polygons, clearance)
    except InputError as error:  # the map is what shows why
        warn(notify, f"{instance.name}: {error}")
        return []
    if blocked.tasks:
        warn(notify, blocked.describe(instance))
    xy, keys = np.array(instance.points()), []
    for tasks, marker, label in ((blocked.inside, "x", "inside"), (blocked.cut_off, "o", "cut off")):
        if tasks:
            keys += ax.plot(*xy[tasks].T, marker, mfc="none", mec=VIOLATION, ms=6, label=f"{label}: {len(tasks):,}")
    return keys


def _draw_route(ax: Axes, instance: Instance, terrain: Terrain, drive: Drive) -> None:
    size, raster = _dot_size(instance), instance.num_tasks >= RASTER_FROM
    colour, (line, marks) = vehicle_colour(drive.truck - 1), terrain.marked_course(drive.nodes)
    first, last = marks[0 if drive.done else 1], marks[-2]
    points = line[marks[1:-1] if drive.route else marks[:1]]
    ax.plot(*line[first : last + 1].T, color=colour, lw=float(np.clip(size / 3, 0.35, 1.5)), rasterized=raster)
    if not raster:
        ax.plot(*points.T, "o", color=colour, ms=size, mew=0)
    ax.plot(*np.vstack([line[last:], line[: first + 1] if first else line[:0]]).T, color=colour, **_DEPOT_LEG)
    if drive.done:
        ax.plot(*line[0], "^", color=colour, mec=INK, mew=0.6, ms=7, zorder=5)
    if instance.vehicles <= 60:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour, "alpha": 0.9}
        far = tuple(points[np.hypot(*(points - instance.depot).T).argmax()])
        ax.annotate(f"v{drive.truck}", far, (5, -11), textcoords="offset points", fontsize=7, bbox=box, zorder=6)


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
