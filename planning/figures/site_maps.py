"""The benchmark's maps with a site's obstacles, the detours round them, and the points that are finished."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.drives import Drive, drives_of, record_of
from stcvrp.planning.figures.obstacle_layer import draw_obstacles
from stcvrp.planning.obstacles import Polygons, Terrain, blocked_tasks, read_obstacles
from stcvrp.plots.maps import Course, dot_size, instance_map, route_map
from stcvrp.plots.style import FINISHED, INK, RASTER_FROM, VIOLATION, legend_below
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.verifier import Report


def plot_instance(
    instance: InstanceLike,
    ax: Axes | None = None,
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    notify: Notify = only_warnings,
) -> Axes:
    """Draws the tasks and the depot. Given a file of `obstacles`, it draws them and marks the tasks that they block."""
    problem = load(instance)
    polygons, clearance = _obstacles(problem, None, obstacles, clearance, notify)
    ax = instance_map(problem, ax)
    if keys := draw_obstacles(ax, polygons, clearance):
        legend_below(ax, [*keys, *_mark_blocked(ax, problem, polygons, clearance, notify)])
    return ax


def plot_routes(
    report: Report,
    ax: Axes | None = None,
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    notify: Notify = only_warnings,
) -> Axes:
    """Draws each vehicle's route, numbered at its farthest task. Depot legs are dotted, and violations are red.

    Routes go round the polygons in the file `obstacles`, or else round those that a plan records. A replan shows what
    is left to do.
    """
    instance, drives = report.instance, drives_of(report)
    polygons, clearance = _obstacles(instance, report, obstacles, clearance, notify)
    if not polygons and record_of(report) is None:
        return route_map(report, ax)
    terrain = Terrain(instance, polygons, clearance, notify)
    ax = route_map(report, ax, [_course(terrain, drive) for drive in drives if drive.route or drive.done])
    keys: list[Any] = draw_obstacles(ax, polygons, clearance)
    if done := [task for drive in drives for task in drive.done]:
        xy, raster = np.array(instance.points())[done], len(done) >= RASTER_FROM
        ax.plot(*xy.T, "o", color=FINISHED, ms=dot_size(instance), mew=0, rasterized=raster, zorder=1)
        keys.append(Line2D([], [], color=FINISHED, marker="o", ls="", label="finished"))
        keys.append(Line2D([], [], color=INK, marker="^", ls="", label="where a truck stands"))
    if keys:
        legend_below(ax, keys)
    ax.set_title("Routes" + " still to drive" * bool(done) + ", round the obstacles" * bool(polygons))
    return ax


def _course(terrain: Terrain, drive: Drive) -> Course:
    line, stops = terrain.marked_course(drive.nodes)
    return Course(drive.truck, line, stops.tolist(), from_depot=not drive.done)


def _obstacles(
    instance: Instance, report: Report | None, file: PathLike | None, clearance: float | None, notify: Notify
) -> tuple[Polygons, float]:
    """The polygons to draw and their clearance in metres. If either is not given, a plan's recorded one is used."""
    record = record_of(report) if report else None
    if clearance and file is None and not (record and record.conditions.obstacles):
        missing = spelled("the obstacles argument", "--obstacles")
        raise InputError(f"{option('clearance')} widens obstacles, so give {missing} too")
    if clearance is None:
        clearance = record.conditions.clearance if record else 0.0
    if file is not None:
        return read_obstacles(file, instance, clearance, notify), clearance
    return record.conditions.obstacles if record else [], clearance


def _mark_blocked(ax: Axes, instance: Instance, polygons: Polygons, clearance: float, notify: Notify) -> list[Line2D]:
    """Marks the tasks that obstacles block, warns of them, and returns handles for a legend."""
    try:
        blocked = blocked_tasks(instance, polygons, clearance, notify)
    except InputError as error:  # such as a blocked depot: only warn, since the map helps to find the cause
        warn(notify, f"{instance.name}: {error}")
        return []
    if blocked.tasks:
        warn(notify, blocked.describe(instance))
    xy, keys = np.array(instance.points()), []
    for tasks, marker, label in ((blocked.inside, "x", "inside"), (blocked.cut_off, "o", "cut off")):
        if tasks:
            keys += ax.plot(*xy[tasks].T, marker, mfc="none", mec=VIOLATION, ms=6, label=f"{label}: {len(tasks):,}")
    return keys
