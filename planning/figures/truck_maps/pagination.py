"""Divides a truck's work among pages, and says what each page lists."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from stcvrp.planning.durations import hours_and_minutes
from stcvrp.planning.exports.stretches import Stretch, stretches_of
from stcvrp.planning.exports.work import Stop, TruckWork, Work
from stcvrp.planning.figures.truck_maps.paper import length_of
from stcvrp.planning.figures.truck_maps.parts import ROWS, least_scale, parts_of
from stcvrp.schemas.array_types import Longs, Points
from stcvrp.schemas.text import counted


class MapPage(NamedTuple):
    """The content of one printed page: a map of some of a truck's stretches, and the table beside it."""

    truck: TruckWork
    title: str
    #: The polyline of all that the truck has left to drive, including what is on other pages.
    course: Points
    #: The indices in `course` of the truck's starting place, of each of its stops, and of where it ends.
    marks: Longs
    #: The stretches that this page shows.
    stretches: list[Stretch]
    #: For each row of the table, by the row's number: its first stop, which the map labels with that number.
    numbered: dict[int, Stop]
    #: The table's rows of cells. The first row is the header.
    table: list[list[str]]
    #: The smallest scale at which this page is legible, in pt per metre. It is 0 for an overview.
    least_scale: float
    #: Whether the page shows the whole route, as an index to the closer maps that follow.
    overview: bool = False

    def mark(self, stop: Stop, later: int = 0) -> int:
        """The index in `course` of a stop, or of the node that comes `later` places after it in the route."""
        return int(self.marks[stop.number - len(self.truck.drive.done) + later])

    def way(self, stretch: Stretch) -> Points:
        """The polyline from a stretch's first stop to its last."""
        return self.course[self.mark(stretch.stops[0]) : self.mark(stretch.stops[-1]) + 1]

    @property
    def begins(self) -> bool:
        """Whether the truck's route begins on this page."""
        return not self.stretches or self.stretches[0].stops[0] is self.truck.stops[0]

    @property
    def ends(self) -> bool:
        """Whether the truck's route ends on this page."""
        return not self.stretches or self.stretches[-1].stops[-1] is self.truck.stops[-1]


def truck_pages(work: Work, truck: TruckWork, places: Longs, points: Points) -> Iterator[MapPage]:
    """Yields a truck's pages: one map if that is legible, or else an overview and then a closer map of each part.

    `places` is from `places_on_lines`, and `points` holds each node's position.
    """
    stretches, way = stretches_of(truck.stops, places, ROWS), work.terrain.marked_course(truck.drive.nodes)
    title = _title(work, truck, length_of(way[0]))
    parts = parts_of(stretches, points)
    if len(parts) > 1:
        listed = list(enumerate(parts, 1))[:: math.ceil(len(parts) / ROWS)]
        numbered = {number: part[0].stops[0] for number, part in listed}
        rows = [[str(number), stop.name, str(stop.number), _clock(work, stop)] for number, stop in numbered.items()]
        table = [["Sheet", "First point", "Stop", _clock_title(work)], *rows]
        yield MapPage(truck, f"{title}. Overview of {len(parts)} sheets", *way, stretches, numbered, table, 0.0, True)
    for number, part in enumerate(parts, 1):
        sheet = f". Sheet {number} of {len(parts)}" * (len(parts) > 1)
        numbered = {stretch.number: stretch.stops[0] for stretch in part}
        yield MapPage(truck, title + sheet, *way, part, numbered, _table(work, part), least_scale(part, points))


def _title(work: Work, truck: TruckWork, metres: float) -> str:
    if not truck.stops:
        return f"{truck.title}: {truck.idle_words}"
    home = hours_and_minutes(truck.home)
    home = f"in {'about ' * work.times.expected}{home}" if work.times.start is None else work.times.words(truck.home)
    if truck.day == work.times.shifts.day(truck.home):
        home = f"about {home[-5:]}"
    points = counted(len(truck.stops), "point") + " left" * bool(truck.drive.done and not truck.day)
    return f"{truck.title}: {points}, {metres / 1000:,.1f} km, {truck.end_words} {home}"


def _table(work: Work, stretches: list[Stretch]) -> list[list[str]]:
    by_line = all(stretch.along_line for stretch in stretches)
    rows = [["No.", *["Line"] * by_line, "From", "To", "Points", _clock_title(work)]]
    for number, stops, _ in stretches:
        first, last = stops[0], stops[-1]
        names = [first.line, first.station, last.station] if by_line else [first.name, last.name]
        rows.append([str(number), *names, str(len(stops)), _clock(work, first)])
    return rows


def _clock_title(work: Work) -> str:
    if work.times.start is None:
        return "Elapsed"
    return "About" if work.times.expected else "Start"


def _clock(work: Work, stop: Stop) -> str:
    """The stop's start time for the table. A date is shown without its year, and on a day's page not at all."""
    text = work.times.text(work.times.clock(stop.start))
    return text[-5:] if work.times.shifts.by_day else text[5:] if " " in text else text
