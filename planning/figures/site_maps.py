"""The benchmark's maps with a site's obstacles and roads, the ways as driven, and the points that are finished."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from stcvrp.data.loader import InstanceLike, load
from stcvrp.planning.changes import changes_of
from stcvrp.planning.drives import Drive, drives_of, record_of
from stcvrp.planning.figures.map_layers import draw_changes, draw_map
from stcvrp.planning.ground import Terrain, read_obstacles
from stcvrp.planning.ground.access import Access
from stcvrp.plots.maps import Course, dot_size, instance_map, route_map, write_credit
from stcvrp.plots.style import FINISHED, INK, RASTER_FROM, VIOLATION, legend_below
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.verifier import Report

_OFFSET = "#1b7f3b"


def plot_instance(
    instance: InstanceLike,
    ax: Axes | None = None,
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    conditions: Conditions | None = None,
    notify: Notify = only_warnings,
) -> Axes:
    """Draws the tasks and the depot. Given `conditions` or a file of `obstacles`, it marks the blocked tasks."""
    problem = load(instance)
    conditions = _with_map(problem, conditions or Conditions(), obstacles, clearance, notify)
    ax = instance_map(problem, ax)
    if conditions.has_map:
        legend_below(ax, [*_draw_map(ax, conditions), *_mark_blocked(ax, problem, conditions, notify)], 4)
    return ax


def plot_routes(
    report: Report,
    ax: Axes | None = None,
    *,
    obstacles: PathLike | None = None,
    clearance: float | None = None,
    conditions: Conditions | None = None,
    notify: Notify = only_warnings,
) -> Axes:
    """Draws each vehicle's route, numbered at its farthest task. Depot legs are dotted, and violations are red.

    Routes keep to the map of `conditions`, or else to the one that a plan records. A file of `obstacles` replaces that
    map's own. A replan shows what is left to do.
    """
    instance, drives, record = report.instance, drives_of(report), record_of(report)
    conditions = conditions or (record.conditions if record else Conditions())
    conditions = _with_map(instance, conditions, obstacles, clearance, notify)
    if not conditions.has_map and record is None:
        return route_map(report, ax)
    terrain = Terrain(instance, notify=notify, conditions=conditions)
    ax = route_map(report, ax, [_course(terrain, drive) for drive in drives if drive.route or drive.done])
    keys = _draw_map(ax, conditions) + draw_changes(ax, changes_of(instance))
    if done := [task for drive in drives for task in drive.done]:
        xy, raster = np.array(instance.points())[done], len(done) >= RASTER_FROM
        ax.plot(*xy.T, "o", color=FINISHED, ms=dot_size(instance), mew=0, rasterized=raster, zorder=1)
        keys.append(Line2D([], [], color=FINISHED, marker="o", ls="", label="finished"))
        keys.append(Line2D([], [], color=INK, marker="^", ls="", label="where a truck stands"))
    if keys:
        legend_below(ax, keys, 4)
    how = ", along the roads" if conditions.roads else ", round the obstacles"
    ax.set_title("Routes" + " still to drive" * bool(done) + how * conditions.has_map)
    return ax


def _course(terrain: Terrain, drive: Drive) -> Course:
    line, stops = terrain.marked_course(drive.nodes)
    return Course(drive.truck, line, stops.tolist(), from_depot=not drive.done)


def _with_map(
    instance: Instance, conditions: Conditions, file: PathLike | None, clearance: float | None, notify: Notify
) -> Conditions:
    """The conditions, with the obstacles of a file and with a clearance in metres if those are given."""
    if clearance and file is None and not conditions.obstacles:
        missing = spelled("the obstacles argument", "--obstacles")
        raise InputError(f"{option('clearance')} widens obstacles, so give {missing} too")
    clearance = conditions.clearance if clearance is None else clearance
    obstacles = conditions.obstacles if file is None else read_obstacles(file, instance, clearance, notify)
    return conditions.model_copy(update={"obstacles": obstacles, "clearance": clearance})


def _draw_map(ax: Axes, conditions: Conditions) -> list[Any]:
    if conditions.roads and conditions.roads.attribution:
        write_credit(ax, conditions.roads.attribution)
    return draw_map(ax, conditions)


def _mark_blocked(ax: Axes, instance: Instance, conditions: Conditions, notify: Notify) -> list[Any]:
    """Marks the blocked tasks and their offsets, warns of them, and returns handles for a legend."""
    try:
        access = Access(instance, conditions, notify)
    except InputError as error:  # such as a blocked depot: only warn, since the map helps to find the cause
        warn(notify, f"{instance.name}: {error}")
        return []
    blocked, xy, keys = access.blocked, np.array(instance.points()), []
    if blocked.tasks:
        warn(notify, blocked.describe(instance))
    kinds = {"inside": blocked.inside, "cut off": blocked.cut_off, "off the roads": blocked.off_road}
    for (label, tasks), marker in zip((kinds | {"in the standoff": blocked.too_near}).items(), "xo+^", strict=True):
        if tasks:
            style = {"mfc": "none", "mec": VIOLATION, "ms": 6, "label": f"{label}: {len(tasks):,}"}
            keys += ax.plot(*xy[list(tasks)].T, marker, **style)  # type: ignore[arg-type]
    if offsets := access.offsets(blocked.tasks, conditions.max_offset):
        notify(f"Within {conditions.max_offset:g} m, {len(offsets):,} of those {len(blocked.tasks):,} can be offset.")
        keys += ax.plot(
            *np.array(list(offsets.values())).T, "o", color=_OFFSET, ms=3, label=f"offset: {len(offsets):,}"
        )
    return keys
