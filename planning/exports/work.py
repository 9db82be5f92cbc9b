"""What every run sheet and map is made from: each truck's remaining source points, its path and its times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stcvrp.planning.changes import Change, changes_of, moved_tasks
from stcvrp.planning.drives import Drive, drives_of, forecast_of, record_of
from stcvrp.planning.exports.clocks import SheetTimes
from stcvrp.planning.ground import Terrain
from stcvrp.planning.plannable import check_plannable
from stcvrp.planning.point_names import lines_and_stations, point_names
from stcvrp.planning.shifts import Shifts
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.readers.coordinates.site_map import map_system, with_datum
from stcvrp.schemas import InputError, Instance, Times
from stcvrp.schemas.conditions import Clock, parse_clock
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
    #: How the plan has moved the point, if it has.
    offset: Change | None = None

    @property
    def wait(self) -> float:
        return max(self.start - self.arrival, 0.0)


class TruckWork(NamedTuple):
    """What one truck has to do: all of it, or with shifts, that of one day."""

    drive: Drive
    stops: list[Stop]
    #: The truck's total seconds of sweeping, of moving and of waiting. Moving includes turns, detours and long stops.
    sweep: float = 0.0
    move: float = 0.0
    wait: float = 0.0
    #: When the truck is back at the depot or has ended its last sweep, in seconds from time 0.
    home: float = 0.0
    #: With shifts: the day, from 1, and its date if that is known.
    day: int | None = None
    date: str | None = None

    @property
    def number(self) -> int:
        return self.drive.truck

    @property
    def title(self) -> str:
        """Such as "Truck 3", or "Truck 3, day 2 (2027-03-02)"."""
        return f"Truck {self.number}" + f", day {self.day}" * bool(self.day) + f" ({self.date})" * bool(self.date)

    @property
    def end_words(self) -> str:
        """What is said before the time `home`."""
        return "home" if self.drive.home else "last sweep ends"

    @property
    def idle_words(self) -> str:
        """What is said to a truck that has no stops."""
        return ("no points today" if self.day else "no more work") + ". Return to the depot" * bool(
            self.drive.done and self.drive.home
        )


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
    #: The points that were moved or dropped.
    changes: list[Change]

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
        if self.forecast and self.forecast.conditions.has_map:
            warn(
                notify,
                "If the plan's obstacles or roads came from another datum, they were placed by the old shift. "
                f"In that case give the new one to {derive}, and plan again.",
            )
        return replace(self, instance=instance)

    def files(self, path: PathLike, each_truck: bool, each_day: bool) -> dict[Path, "Work"]:
        """Each file to write, with the work that goes in it.

        route.gpx becomes route-1.gpx and so on with `each_truck`, and route-2027-03-01.gpx or route-day1.gpx with
        `each_day`.
        """
        if each_day:
            _check_days(self.times, "each_day")
        path, shares = Path(path), defaultdict(list)
        for truck in self.trucks:
            endings = f"-{truck.date or f'day{truck.day}'}" * each_day + f"-{truck.number}" * each_truck
            shares[path.with_name(f"{path.stem}{endings}{path.suffix}")].append(truck)
        return {file: replace(self, trucks=trucks) for file, trucks in shares.items()}


def work_of(
    report: Report, start: str | None, crs: str | None, wanted: Iterable[int] | None, days: Iterable[int] | None = None
) -> Work:
    """Gathers the work of the trucks whose numbers are `wanted`, on these `days`. None stands for all.

    A plan's times come from its forecast, and any other solution's from the checker. `start` and `crs` are as for
    `write_timetable`.
    """
    check_plannable(report.instance)
    if not report.valid:
        raise InputError(f"an invalid solution gets no timetable: {report.violations[0].message}")
    instance, record, drives = report.instance, record_of(report), drives_of(report)
    times = SheetTimes(Shifts(None if start is None else _clock(start)), expected=False)
    if expected := forecast_of(report, start):
        terrain, times = expected.terrain, SheetTimes(expected.shifts, expected=True)
        by_stop = [(t.arrivals, t.start_times, t.early, t.late) for t in expected.trucks]
        totals = [(t.sweep, t.drive + t.detour + t.turn + t.stop, t.wait + t.held, t.finish) for t in expected.trucks]
    else:
        terrain = Terrain(instance)
        by_stop = [(v.arrivals, v.start_times, v.start_times, v.start_times) for v in report.vehicles]
        totals = [(v.sweep, v.move, v.wait, v.finish) for v in report.vehicles]
    names, parts, moved, trucks = point_names(instance), lines_and_stations(instance), moved_tasks(instance), {}
    for drive, columns, total in zip(drives, by_stop, totals, strict=True):
        rows = enumerate(zip(drive.route, zip(*columns, strict=True), strict=True), len(drive.done) + 1)
        stops = [
            Stop(number, task, names[task - 1], *parts[task - 1], *seconds, moved.get(task))
            for number, (task, seconds) in rows
        ]
        trucks[drive.truck] = TruckWork(drive, stops, *total)
    # A truck that was taken off the work gets an empty sheet, so that its earlier sheet is replaced.
    for number in (record and record.without) or []:
        trucks.setdefault(number, TruckWork(Drive(number, [], []), []))
    numbers = sorted(set(trucks if wanted is None else wanted))
    if not numbers or not trucks.keys() >= set(numbers):
        found = listing([number for number in numbers if number not in trucks]) or "none"
        raise InputError(f"{option('trucks', flag='--truck')}: expected trucks from 1 to {max(trucks)}, found {found}")
    shares = [trucks[k] for k in numbers]
    if times.shifts.by_day or days is not None:
        _check_days(times, "days", "--day")
        last = max((times.shifts.day(truck.stops[-1].start) for truck in trucks.values() if truck.stops), default=1)
        chosen = set(range(1, last + 1) if days is None else days)
        if not chosen or (unknown := sorted(chosen.difference(range(1, last + 1)))):
            found = listing(unknown) if chosen else "none"
            raise InputError(f"{option('days', flag='--day')}: expected days from 1 to {last}, found {found}")
        daily = [share for truck in shares for share in _by_day(truck, times.shifts, last, Times(instance))]
        shares = sorted((share for share in daily if share.day in chosen), key=lambda share: share.day or 0)
    return Work(instance, crs or map_system(instance), terrain, times, shares, expected, changes_of(instance))


def _clock(start: str) -> Clock:
    try:
        return parse_clock(start)
    except ValueError:
        examples = spelled('"07:30"', "07:30") + ' or "2027-03-01 07:30"'
        raise InputError(f"{option('start')}: expected a time like {examples}, found {start!r}") from None


def _check_days(times: SheetTimes, name: str, flag: str | None = None) -> None:
    if not times.shifts.by_day:
        shift = spelled("a shift in its conditions", "--shift")
        raise InputError(f"{option(name, flag=flag)}: only a plan that was made with {shift} has days")


def _by_day(truck: TruckWork, shifts: Shifts, days: int, times: Times) -> Iterator[TruckWork]:
    """A truck's work on each day, by the expected starts. Any drive home belongs to the day of its last point."""
    stops = defaultdict(list)
    for stop in truck.stops:
        stops[shifts.day(stop.start)].append(stop)
    done, clock, last = truck.drive.done, 0.0, max(stops, default=1)
    for day in range(1, days + 1):
        own, began = stops[day], clock
        route = [stop.task for stop in own]
        if day == last:
            clock = truck.home
        elif own:  # a sweep that the shift's end would cut short is finished all the same
            clock = min(own[-1].start + times.service(route[-1]), shifts.end_of(day))
        sweep, wait = sum(map(times.service, route)), sum(stop.wait for stop in own)
        drive = Drive(truck.number, done, route, truck.drive.home and day == last)
        yield TruckWork(drive, own, sweep, max(clock - began - sweep - wait, 0.0), wait, clock, day, shifts.date(day))
        done = [] if drive.home else done + route
