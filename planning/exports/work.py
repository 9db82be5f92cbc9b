"""The work that is handed to a crew: each truck's points, its way and its times."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stcvrp.planning.drives import Drive, drives_of, forecast_of, record_of
from stcvrp.planning.exports.clocks import SheetTimes, parse_clock
from stcvrp.planning.obstacles import Terrain
from stcvrp.planning.own_units import map_system
from stcvrp.planning.point_names import lines_and_stations, point_names
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing
from stcvrp.verifier import Report

if TYPE_CHECKING:
    from stcvrp.planning.forecast import Forecast


class Stop(NamedTuple):
    #: From 1. After a replan, it counts on from the finished points.
    number: int
    task: int
    #: The point's whole name, and its two parts.
    name: str
    line: str
    station: str
    #: Seconds. For a plan they are means, and the last two are the start's 10th and 90th percentiles.
    arrival: float
    start: float
    early: float
    late: float

    @property
    def wait(self) -> float:
        return max(self.start - self.arrival, 0.0)


class TruckWork(NamedTuple):
    drive: Drive
    stops: list[Stop]
    #: Seconds, which add up to `home`.
    sweep: float = 0.0
    move: float = 0.0
    wait: float = 0.0
    home: float = 0.0

    @property
    def number(self) -> int:
        return self.drive.truck


@dataclass(frozen=True)
class Work:
    instance: Instance
    #: The coordinate system of the instance's metres, if it is known.
    crs: str | None
    terrain: Terrain
    times: SheetTimes
    trucks: list[TruckWork]
    #: Only a plan has one.
    forecast: "Forecast | None"

    def files(self, path: PathLike, each_truck: bool) -> Iterator[tuple[Path, "Work"]]:
        """Each file with the work that goes in it. For each truck, route.gpx becomes route-1.gpx and so on."""
        path = Path(path)
        if not each_truck:
            yield path, self
        for truck in self.trucks if each_truck else []:
            yield path.with_name(f"{path.stem}-{truck.number}{path.suffix}"), replace(self, trucks=[truck])


def work_of(report: Report, start: str | None, crs: str | None, wanted: Iterable[int] | None) -> Work:
    """A plan gets its expected times, and any other solution the checker's. `wanted` are trucks' numbers."""
    if not report.valid:
        raise InputError(f"an invalid solution gets no timetable: {report.violations[0].message}")
    instance, record, drives = report.instance, record_of(report), drives_of(report)
    times = SheetTimes(None if start is None else parse_clock(start), record is not None)
    if expected := forecast_of(report):
        terrain = expected.terrain
        by_stop = [(t.arrivals, t.start_times, t.early, t.late) for t in expected.trucks]
        totals = [(t.sweep, t.drive + t.detour + t.turn + t.stop, t.wait, t.finish) for t in expected.trucks]
    else:
        terrain = Terrain(instance)
        by_stop = [(v.arrivals, v.start_times, v.start_times, v.start_times) for v in report.vehicles]
        totals = [(v.sweep, v.move, v.wait, v.finish) for v in report.vehicles]
    names, parts, trucks = point_names(instance), lines_and_stations(instance), {}
    for drive, columns, total in zip(drives, by_stop, totals, strict=True):
        rows = enumerate(zip(drive.route, zip(*columns, strict=True), strict=True), len(drive.done) + 1)
        stops = [Stop(number, task, names[task - 1], *parts[task - 1], *seconds) for number, (task, seconds) in rows]
        trucks[drive.truck] = TruckWork(drive, stops, *total)
    for number in (record and record.without) or []:  # its empty sheet takes the place of the one it had
        trucks.setdefault(number, TruckWork(Drive(number, [], []), []))
    numbers = sorted(set(trucks if wanted is None else wanted))
    if not numbers or not trucks.keys() >= set(numbers):
        found = listing([number for number in numbers if number not in trucks]) or "none"
        raise InputError(f"{option('trucks', flag='--truck')}: expected trucks from 1 to {max(trucks)}, found {found}")
    return Work(instance, crs or map_system(instance), terrain, times, [trucks[k] for k in numbers], expected)
