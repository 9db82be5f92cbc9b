"""Each vehicle's run sheet: where to go, and when to start."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from ...schemas import InputError
from ...schemas.tables import csv_bytes, xlsx_bytes
from ...verifier import Report, VehicleReport

#: A date and time, or a time of day, from which hours count on past 24.
Clock = datetime | timedelta

_COLUMNS = ["vehicle", "stop", "task", "point", "x", "y", "arrival", "wait", "start"]


def parse_clock(text: str) -> Clock:
    if match := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text.strip()):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=int(match[3] or 0))
    try:
        return datetime.fromisoformat(text.strip()).replace(tzinfo=None)
    except ValueError:
        raise InputError(f'--start: expected a time like 07:30 or "2027-03-01 07:30", found {text!r}') from None


def clock_at(start: Clock, seconds: float) -> Clock:
    try:
        return start + timedelta(seconds=round(seconds, 1))
    except OverflowError:
        raise InputError("--start: the timetable runs past the end of the calendar") from None


def clock_text(moment: Clock) -> str:
    tenths = round(moment.microsecond if isinstance(moment, datetime) else moment.microseconds, -5) // 100_000
    if isinstance(moment, datetime):
        return f"{moment:%Y-%m-%d %H:%M:%S}.{tenths}"
    minutes, seconds = divmod(int(moment.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}.{tenths}"


def point_name(report: Report, task: int) -> str:
    return report.instance.labels[task - 1] if report.instance.labels else str(task)


def _header(start: Clock | None) -> list[object]:
    return [*_COLUMNS, *([] if start is None else ["arrival_clock", "start_clock"])]


def _rows(report: Report, v: VehicleReport, start: Clock | None) -> Iterator[list[object]]:
    for stop, (task, arrival, begin) in enumerate(zip(v.route, v.arrivals, v.start_times, strict=True), 1):
        times = [round(seconds, 3) + 0.0 for seconds in (arrival, max(begin - arrival, 0.0), begin)]
        clocks = [] if start is None else [clock_at(start, arrival), clock_at(start, begin)]
        yield [v.vehicle, stop, task, point_name(report, task), *report.instance.tasks[task - 1], *times, *clocks]


def run_sheets_csv(report: Report, start: Clock | None) -> bytes:
    """All vehicles in one table, a row for each task."""
    rows = (row for v in report.vehicles for row in _rows(report, v, start))
    return csv_bytes([_header(start), *([clock_text(c) if isinstance(c, Clock) else c for c in row] for row in rows)])


def run_sheets_xlsx(report: Report, start: Clock | None) -> bytes:
    """A sheet for each vehicle, then a summary."""
    sheets = {f"Vehicle {v.vehicle}": [_header(start), *_rows(report, v, start)] for v in report.vehicles}
    summary: list[list[object]] = [["vehicle", "tasks", "sweep", "move", "wait", "home"]]
    summary[0] += [] if start is None else ["home_clock"]
    for v in report.vehicles:
        summary.append([v.vehicle, len(v.route), *(round(t, 3) for t in (v.sweep, v.move, v.wait, v.finish))])
        summary[-1] += [] if start is None else [clock_at(start, v.finish)]
    return xlsx_bytes(sheets | {"Summary": summary})
