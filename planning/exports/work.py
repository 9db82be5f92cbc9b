"""What every run sheet and map is made from: each truck's remaining source points, its path and its times."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stcvrp.planning.drives import Drive, drives_of, forecast_of, record_of
from stcvrp.planning.exports.clocks import SheetTimes, parse_clock
from stcvrp.planning.obstacles import Terrain
from stcvrp.planning.point_names import lines_and_stations, point_names
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.readers.coordinates.site_map import map_system, with_datum
from stcvrp.schemas import InputError, Instance, refuse_matrices
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import listing
from stcvrp.verifier import Report

if TYPE_CHECKING:
    from stcvrp.planning.forecast import Forecast


class Stop(NamedTuple):
    """A truck's visit to one source point, which is one row of its run sheet. It is not a forecast's long stop."""

    #: The stop's place in the truck's route, from 1. After a replan, the count goes on from the finished points.
    number: int
    task: int
    #: The point's whole name, such as "5001-1003", and its two parts. `line` is "" if the name has none.
    name: str
    line: str
    station: str
    #: When the truck arrives and when its sweep starts, in seconds from time 0. For a plan, these are means.
    arrival: float
    start: float
    #: For a plan, the 10th and 90th percentiles of the start. For any other solution, both equal `start`.
    early: float
    late: float

    @property
    def wait(self) -> float:
        return max(self.start - self.arrival, 0.0)


class TruckWork(NamedTuple):
    drive: Drive
    stops: list[Stop]
    #: The truck's total seconds of sweeping, of moving and of waiting. Moving includes turns, detours and long stops.
    sweep: float = 0.0
    move: float = 0.0
    wait: float = 0.0
    #: When the truck is back at the depot, in seconds from time 0: the sum of those three.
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
    #: The forecast that the times come from, or None if the solution is not a plan.
    forecast: "Forecast | None"

    def with_datum_shift(self, shift: GivenShift | None, notify: Notify) -> "Work":
        """The same work, to be converted to degrees by the user's `shift` if there is one."""
        if shift is None:
            return self
        instance, derive = with_datum(self.instance, self.crs, shift), spelled("stcvrp.derive", "stcvrp-gen derive")
        if instance.tasks != self.instance.tasks:
            raise InputError(
                f"{option('datum_shift')}: the metres of {instance.name} were converted from another datum, so a new "
                f"shift moves its points. Give the shift to {derive}, and plan again."
            )
        if self.forecast and self.forecast.conditions.obstacles:
            warn(
                notify,
                "If the plan's obstacles came from another datum, they were placed by the old shift. "
                f"In that case give the new one to {derive}, and plan again.",
            )
        return replace(self, instance=instance)

    def files(self, path: PathLike, each_truck: bool) -> Iterator[tuple[Path, "Work"]]:
        """Yields each file to write, with the work that goes in it.

        With `each_truck` there is one for each truck, and route.gpx becomes route-1.gpx and so on.
        """
        path = Path(path)
        if not each_truck:
            yield path, self
        for truck in self.trucks if each_truck else []:
            yield path.with_name(f"{path.stem}-{truck.number}{path.suffix}"), replace(self, trucks=[truck])


def work_of(report: Report, start: str | None, crs: str | None, wanted: Iterable[int] | None) -> Work:
    """Gathers the work of the trucks whose numbers are `wanted`, or of all trucks if that is None.

    A plan's times come from its forecast, and any other solution's from the checker. `start` and `crs` are as for
    `write_timetable`.
    """
    refuse_matrices(report.instance, "the planner")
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
    # A truck that was taken off the work gets an empty sheet, so that its earlier sheet is replaced.
    for number in (record and record.without) or []:
        trucks.setdefault(number, TruckWork(Drive(number, [], []), []))
    numbers = sorted(set(trucks if wanted is None else wanted))
    if not numbers or not trucks.keys() >= set(numbers):
        found = listing([number for number in numbers if number not in trucks]) or "none"
        raise InputError(f"{option('trucks', flag='--truck')}: expected trucks from 1 to {max(trucks)}, found {found}")
    return Work(instance, crs or map_system(instance), terrain, times, [trucks[k] for k in numbers], expected)
