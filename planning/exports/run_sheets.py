"""Each vehicle's run sheet: a table of its source points in order, with their positions and times.

Programs read run sheets too. So the first row holds the columns' names, every later row is a point, and new columns
must go last. The heading (see heading.py) is in the last columns of each vehicle's first row.
"""

from collections.abc import Iterator

import numpy as np

from stcvrp.planning.changes import CHANGES_SHEET
from stcvrp.planning.exports.clocks import SheetTimes
from stcvrp.planning.exports.degrees import Line, degrees_converter
from stcvrp.planning.exports.heading import LISTED_APART, heading, heading_lines
from stcvrp.planning.exports.work import Stop, TruckWork, Work
from stcvrp.readers.coordinates.own_units import OwnUnits
from stcvrp.schemas import InputError
from stcvrp.schemas.conditions import Clock
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.tables import Worksheet, csv_bytes, xlsx_bytes

_COLUMNS = ["vehicle", "stop", "task", "point", "x", "y", "arrival", "wait", "start"]
_DEGREES = ("longitude", "latitude")
# The most characters that a spreadsheet takes in one cell, with some to spare.
_LONGEST_CELL = 30_000

#: Further pairs of coordinate columns: for each pair's two names, every task's two values, from task 1 on.
Positions = dict[tuple[str, str], Line]


def other_positions(work: Work, notify: Notify) -> Positions:
    """The tasks' positions in the survey file's own coordinates and in WGS 84, as far as the instance records them.

    If a conversion fails, such as for lack of pyproj, its columns are left out with a warning.
    """
    found: Positions = {}
    own, tasks = OwnUnits.of(work.instance), np.array(work.instance.tasks)
    try:
        if own and own.in_degrees:
            found[_DEGREES if own.in_wgs84 else ("survey_longitude", "survey_latitude")] = own.from_metres(
                tasks
            ).tolist()
        elif own:
            unit = f"_{own.unit_name}".replace("-", "_") if own.unit_name else ""
            found[f"survey_x{unit}", f"survey_y{unit}"] = own.from_metres(tasks).tolist()
        if work.crs:
            found.setdefault(_DEGREES, degrees_converter(work.instance, work.crs, "that", notify)(tasks))
    except InputError as error:
        warn(notify, f"The run sheets have no longitudes and latitudes: {error}")
    return found


def _header(work: Work, positions: Positions) -> list[object]:
    clocks = work.times.start is not None
    names = [*_COLUMNS, *["arrival_clock", "start_clock"] * clocks, "line", "station"]
    names += [name for pair in positions for name in pair]
    if work.times.expected:
        names += ["start_early" + "_clock" * clocks, "start_late" + "_clock" * clocks, "done_before"]
    return [*names, *["planned_day"] * work.times.shifts.by_day, *["offset"] * _has_offsets(work), *heading(work)]


def _has_offsets(work: Work) -> bool:
    return any(change.moved_to for change in work.changes)


def _rows(work: Work, truck: TruckWork, positions: Positions) -> Iterator[list[object]]:
    facts: list[str | None] = list(heading(work, _LONGEST_CELL).values())
    has_offsets = _has_offsets(work)
    for stop in truck.stops:
        row = [truck.number, stop.number, stop.task, stop.name, *work.instance.tasks[stop.task - 1]]
        row += [*_times(stop, work.times), stop.line or None, stop.station]
        row += [value for values in positions.values() for value in values[stop.task - 1]]
        if work.times.expected:
            shown = work.times.seconds if work.times.start is None else work.times.clock
            row += [shown(stop.early), shown(stop.late), len(truck.drive.done)]
        row += [truck.day] * bool(truck.day) + [stop.offset and str(stop.offset)] * has_offsets
        yield [*row, *facts]
        facts = [None] * len(facts)


def _times(stop: Stop, times: SheetTimes) -> list[object]:
    clocks = [] if times.start is None else [times.clock(stop.arrival), times.clock(stop.start)]
    return [*map(times.seconds, (stop.arrival, stop.wait, stop.start)), *clocks]


def run_sheets_csv(work: Work, positions: Positions) -> bytes:
    """All vehicles in one table, a row for each task."""
    rows = (row for truck in work.trucks for row in _rows(work, truck, positions))
    texts = ([work.times.text(cell) if isinstance(cell, Clock) else cell for cell in row] for row in rows)
    return csv_bytes([_header(work, positions), *texts])


def run_sheets_xlsx(work: Work, positions: Positions) -> bytes:
    """A sheet for each vehicle and day, a summary and any changes. On paper, the heading is at the top of each page."""
    header, titles = (
        _header(work, positions),
        (f"Vehicle {t.number}" + f", day {t.day}" * bool(t.day) for t in work.trucks),
    )
    tables = {title: [header, *_rows(work, t, positions)] for title, t in zip(titles, work.trucks, strict=True)}
    tables["Summary"] = list(_summary(work))
    survey, *others = lines = heading_lines(work)
    top = [
        survey[:70],
        *(line[:65] for line in others[:2]),
        *["Times are expected, not exact."] * work.times.expected,
    ]
    clock_format = "mm" if work.times.expected else "mm:ss.0"
    sheets = {
        title: Worksheet(rows, f"{title}. " + "\n".join(top), len(rows[0]) - len(lines), clock_format)
        for title, rows in tables.items()
    }
    if work.changes:
        rows = change_rows(work)
        sheets[CHANGES_SHEET] = Worksheet(rows, f"{CHANGES_SHEET}. {top[0]}", len(rows[0]), clock_format)
    return xlsx_bytes(sheets)


def change_rows(work: Work) -> list[list[object]]:
    """A header, and a row for each point that was moved or dropped. Positions are in the instance's metres."""
    rows: list[list[object]] = [["point", "change", "reason", "surveyed_x", "surveyed_y", "x", "y", "metres"]]
    for one in work.changes:
        places = *(one.surveyed or (None, None)), *(one.moved_to or (None, None))
        rows.append(
            [
                one.point,
                "moved" if one.moved_to else "dropped",
                one.reason,
                *places,
                one.metres and round(one.metres, 1),
            ]
        )
    return rows


def has_changes_apart(work: Work) -> bool:
    """Whether the moved and dropped points are too many for a cell, so that a CSV file needs another beside it."""
    return heading(work, _LONGEST_CELL).get("changes", "").endswith(LISTED_APART)


def _summary(work: Work) -> Iterator[list[object]]:
    times, clocks = work.times, work.times.start is not None
    facts: list[str | None] = list(heading(work).values())
    yield [
        "vehicle",
        "tasks",
        "sweep",
        "move",
        "wait",
        "home",
        *["home_clock"] * clocks,
        *["planned_day"] * times.shifts.by_day,
        *heading(work),
    ]
    for truck in work.trucks:
        seconds = map(times.seconds, (truck.sweep, truck.move, truck.wait, truck.home))
        yield [
            truck.number,
            len(truck.stops),
            *seconds,
            *([times.clock(truck.home)] if clocks else []),
            *[truck.day] * bool(truck.day),
            *facts,
        ]
        facts = [None] * len(facts)
