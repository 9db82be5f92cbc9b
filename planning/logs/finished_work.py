"""Turns a log's rows into the points that each truck has finished."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from stcvrp.planning.logs.log_options import LogOptions, TruckNames
from stcvrp.planning.logs.log_rows import LogRow, LogRows, read_rows
from stcvrp.planning.plannable import check_plannable
from stcvrp.planning.point_names import point_names
from stcvrp.schemas import Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.text import counted, listing


class Log(NamedTuple):
    #: Each truck's finished tasks, in order. There is a list for every truck of the instance.
    routes: list[list[int]]
    #: The real time of each task in `routes`, or None unless the log has one for every task. Plain numbers are kept as
    #: they are, and clock times become seconds after the earliest one.
    times: list[list[float]] | None


def read_log(
    path: PathLike,
    instance: Instance,
    notify: Notify = only_warnings,
    *,
    point_column: str | None = None,
    truck_column: str | None = None,
    time_column: str | None = None,
    tick_column: str | None = None,
    truck_names: TruckNames | None = None,
    date_order: str | None = None,
    order_by: str | None = None,
) -> Log:
    """Reads which points each truck has finished from a CSV file or a workbook, and tells `notify` how it read them.

    A column is given by its header or its number from 1, and several with commas, as in "line,station" or "date,time".
    "sheet" stands for the names of a workbook's sheets, and "none" says that the log has no such column. `tick_column`
    may list the marks that mean finished, as in "status=ok,good". `truck_names` is what the crew calls trucks 1, 2 and
    so on, or a dict from its names to their numbers. `date_order` is "dmy", "mdy" or "ymd". `order_by` is "rows" to
    keep the rows' order whatever their times, or "times" to take times without dates as those of one day.
    """
    check_plannable(instance)
    options = LogOptions(point_column, truck_column, time_column, tick_column, truck_names, date_order, order_by)
    return finished_work(read_rows(path, instance, options, notify), instance, notify)


def finished_work(log: LogRows, instance: Instance, notify: Notify = only_warnings) -> Log:
    """Counts each point once, at its last visit, so that every route ends where its truck stands."""
    names, visits = point_names(instance), _visits(log.rows, instance.vehicles)
    kept = _one_visit_each(visits)
    routes = [[visit for visit in own if kept[visit.task] is visit] for own in visits]
    _report_repeats(log, kept, names, notify)
    for note in _standings(routes, names):
        notify(note)
    tasks = [[visit.task for visit in route] for route in routes]
    if not kept or any(visit.time is None for visit in kept.values()):
        return Log(tasks, None)
    zero = min(visit.time or 0.0 for visit in kept.values()) if log.on_clock else 0.0
    return Log(tasks, [[(visit.time or 0.0) - zero for visit in route] for route in routes])


def _visits(rows: list[LogRow], fleet: int) -> list[list[LogRow]]:
    """For each truck, the first row of each of its runs of rows at one point."""
    by_truck: list[list[LogRow]] = [[] for _ in range(fleet)]
    for row in rows:
        by_truck[row.truck - 1].append(row)
    return [[next(run) for _, run in groupby(own, key=lambda row: row.task)] for own in by_truck]


def _one_visit_each(visits: list[list[LogRow]]) -> dict[int, LogRow]:
    """The visit that counts for each task: that of a truck which still stands there, or else the latest."""
    kept: dict[int, LogRow] = {}
    last_visits = [visit for own in visits for visit in {visit.task: visit for visit in own}.values()]
    for visit in sorted(last_visits, key=lambda own: (own is visits[own.truck - 1][-1], own.time or 0, own.place.line)):
        kept[visit.task] = visit
    return kept


def _report_repeats(log: LogRows, kept: dict[int, LogRow], names: list[str], notify: Notify) -> None:
    trucks = defaultdict(list)
    for row in log.rows:
        trucks[row.task].append(row.truck)
    if repeated := [names[task - 1] for task, own in trucks.items() if len(own) > len(set(own))]:
        points = counted(len(repeated), "point")
        notify(f"Sweeps and reshoots count once, so rows are merged at {points}: {listing(repeated)}.")
    shared = [
        f"{names[task - 1]} (trucks {' and '.join(map(str, sorted(set(own))))}, counted for {kept[task].truck})"
        for task, own in trucks.items()
        if len(set(own)) > 1
    ]
    if shared:
        warn(notify, f"{log.path}: more than one truck has {counted(len(shared), 'point')}: {listing(shared)}.")


def _standings(routes: list[list[LogRow]], names: list[str]) -> Iterator[str]:
    yield f"The log has {counted(sum(map(len, routes)), 'finished point')} of {len(names):,}."
    for truck, route in enumerate(routes, 1):
        where = f"{names[route[-1].task - 1]} ({route[-1].place})" if route else "the depot"
        yield f"  Truck {truck} has finished {counted(len(route), 'point')}, and stands at {where}."
