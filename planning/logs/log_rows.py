"""Reads a log as a sequence of rows, each with its point, its truck, its real time and its place in the file."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

from stcvrp.planning.logs.log_cells import Names, loosely
from stcvrp.planning.logs.log_columns import LogColumns, Roles
from stcvrp.planning.logs.log_kinds import Kind, is_run_sheet
from stcvrp.planning.logs.log_options import NONE, LogOptions
from stcvrp.planning.logs.log_points import Numbering, PointReader
from stcvrp.planning.logs.log_states import has_time, read_states
from stcvrp.planning.logs.log_table import NO_VALUE, Column, LogTable, Place, log_table
from stcvrp.planning.logs.log_ticks import State
from stcvrp.planning.logs.log_times import RowTimes, TimeColumns, read_times, warn_of_sheet_order
from stcvrp.planning.logs.log_trucks import trucks_of
from stcvrp.planning.logs.log_unused import (
    check_earlier_work,
    check_sheet_names,
    check_sheets,
    check_unused,
    unused_columns,
)
from stcvrp.readers.tables.numbers import unsaved_formula
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.conditions import Clock
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted, listing


class LogRow(NamedTuple):
    """A row that records work at a point. A log may have several for one point, such as one for each sweep."""

    #: The point's task number in the survey, and the truck's number, both from 1.
    task: int
    truck: int
    #: When the work was really done, or None if the row does not say. See `LogRows.on_clock`.
    time: float | None
    place: Place


class LogRows(NamedTuple):
    path: PathLike
    #: The rows that record work. Each truck's are in the order in which it did them.
    rows: list[LogRow]
    #: The tasks of the rows that are marked as skipped.
    skipped: list[int]
    #: If true, times are seconds after the midnight before the first row. If false, they are the log's plain numbers.
    on_clock: bool
    #: That midnight, if the log has whole dates.
    midnight: datetime | None = None

    @property
    def last_clock(self) -> Clock | None:
        """The latest real time, with its date if that is known, or None if the log has no clock times."""
        times = [row.time for row in self.rows if row.time is not None and self.on_clock]
        return (self.midnight or timedelta(0)) + timedelta(seconds=max(*times, 0)) if times else None


def read_rows(
    path: PathLike,
    instance: Instance,
    options: LogOptions | None = None,
    notify: Notify = only_warnings,
    numbering: Numbering | None = None,
) -> LogRows:
    """Reads a CSV file or a workbook, and tells `notify` what each column, sheet and row was taken for.

    `numbering` is given if the task numbers on the crew's run sheets may not be those of `instance`.
    """
    options, names = options or LogOptions(), Names(instance)
    table = log_table(path, names, options, notify)
    columns = LogColumns(table, names, options, instance.vehicles, is_run_sheet(table.columns))
    check_sheets(columns, options)
    check_sheet_names(columns, options)
    notes: list[str] = []
    check_unused(columns, options, notes.append)
    check_earlier_work(columns, notes.append)
    reader = _RowReader(columns, instance, options, numbering)
    log, remarks = reader.read(columns.roles, notes.append)
    for name, best, rival, roles in _rivals(columns):
        other = None
        with suppress(InputError):
            other, _ = reader.read(roles, lambda note: None)
        if other and _work(other) != _work(log):
            raise InputError(
                f"{path}: reading it by {_described(best)} gives other work, or another order, than by "
                f"{_described(rival)}. Give {option(name, _named(best))} or {option(name, _named(rival))}."
            )
    for note in [*_understood(columns, remarks), *notes]:
        notify(note)
    return log


def _rivals(columns: LogColumns) -> Iterator[tuple[str, list[Column], list[Column], Roles]]:
    """Each other way to read the log: the option that chooses, the chosen columns, their rivals, and the new roles."""
    roles = columns.roles
    for point in columns.points[1:]:
        yield "point_column", [roles.point], [point], roles._replace(point=point)
    for truck in filter(None, columns.trucks[1:]):
        yield "truck_column", [*filter(None, [roles.truck])], [truck], roles._replace(truck=truck)
    for time in columns.times[1:]:
        yield "time_column", roles.time.columns, time.columns, roles._replace(time=time)


def _work(log: LogRows) -> list[tuple[int, int]]:
    return sorted(((row.truck, row.task) for row in log.rows), key=lambda pair: pair[0])


def _described(columns: list[Column]) -> str:
    return " and ".join(map(str, columns)) or "its rows"


def _named(columns: list[Column]) -> str:
    return ",".join(column.name for column in columns) or NONE


def _understood(columns: LogColumns, remarks: list[str]) -> Iterator[str]:
    """The notes that say which column is what."""
    roles, how = columns.roles, f" ({', '.join(remarks)})" * bool(remarks)
    parts = [
        f"points in {roles.point}",
        f"trucks in {roles.truck}" if roles.truck else "all by truck 1",
        f"real times in {_described(roles.time.columns)}{how}" if roles.time.columns else "no real times",
        f"ticks in {_described([own.column for own in roles.ticks])}" if roles.ticks else "no ticks",
    ]
    yield f"Read the log with {'; '.join(parts)}."
    unused = [column for column in unused_columns(columns) if columns.kinds[column] is not Kind.STOP]
    if planned := [column.name for column in unused if columns.kinds[column] is Kind.PLANNED]:
        yield f"Columns of the plan, which are not used: {listing(planned, 40)}."
    if others := [column.title or str(column) for column in unused if columns.kinds[column] is not Kind.PLANNED]:
        yield f"Columns not used: {listing(others, 40)}."


class _RowReader:
    """Reads the rows for any choice of columns."""

    def __init__(
        self, columns: LogColumns, instance: Instance, options: LogOptions, numbering: Numbering | None
    ) -> None:
        self._table, self._run_sheet, self._options = columns.table, columns.run_sheet, options
        self._fleet, self._stops = instance.vehicles, _stops(next(iter(columns.of(Kind.STOP)), None))
        self._planned = [column for column, kind in columns.kinds.items() if kind is Kind.PLANNED]
        self._points = PointReader(columns, instance, numbering, options.point_column is not None)

    def read(self, roles: Roles, notify: Notify) -> tuple[LogRows, list[str]]:
        """The rows, and remarks on how their times were read."""
        table, clock = self._table, roles.time.clock
        _refuse_unsaved(table, roles.columns)
        proof = None if roles.ticks and clock in self._planned else clock
        states = read_states(table, roles.ticks, proof, self._run_sheet, notify)
        rows = [row for row, state in enumerate(states) if state is State.FINISHED]
        skipped = [row for row, state in enumerate(states) if state is State.SKIPPED]
        notify(_counts(table, states))
        tasks = dict(zip(rows + skipped, self._points.tasks(roles.point, rows + skipped, notify), strict=True))
        trucks = dict(zip(rows, self._trucks(roles.truck, rows), strict=True))
        timed = [row for row in rows if roles.time.columns and (not clock or has_time(clock.texts[row]))]
        times = self._times(roles.time, timed, trucks, notify)
        moments = dict(zip(timed, times.values, strict=True))
        ordered = self._in_order(trucks, moments, clock is not None, notify)
        found = [
            LogRow(tasks[row], trucks[row], moments.get(row) if clock else None, table.places[row]) for row in ordered
        ]
        return LogRows(
            table.path, found, [tasks[row] for row in skipped], times.on_clock, times.midnight
        ), times.remarks

    def _trucks(self, column: Column | None, rows: list[int]) -> list[int]:
        if column is None:
            return [1] * len(rows)
        return trucks_of(self._table, column, rows, self._options.truck_names, self._fleet)

    def _times(self, columns: TimeColumns, timed: list[int], trucks: dict[int, int], notify: Notify) -> RowTimes:
        if timed:
            return read_times(self._table, columns, timed, [trucks[row] for row in timed], self._options, notify)
        if not (self._stops or self._options.order_by):
            warn_of_sheet_order(self._table, list(trucks), list(trucks.values()), notify)
        return RowTimes([], False, [])

    def _in_order(self, trucks: dict[int, int], times: dict[int, float], by_clock: bool, notify: Notify) -> list[int]:
        """The rows, with each truck's sorted among their own places in the file. It warns if that moves any."""
        by_truck = defaultdict(list)
        for row, truck in trucks.items():
            by_truck[truck].append(row)
        if self._options.order_by == "rows":
            return list(trucks)
        ordered = {truck: _sorted(rows, times, self._stops, by_clock) for truck, rows in sorted(by_truck.items())}
        for truck, rows in ordered.items():
            if moved := [before for before, after in zip(by_truck[truck], rows, strict=True) if before != after]:
                warn(
                    notify,
                    f"{self._table.path}: the {'times' if times else 'stops'} and the rows of truck {truck} disagree, "
                    f"and sorting by {'time' if times else 'stop'} moved {self._table.some(moved)}. "
                    f"If the rows are in the true order, give {option('order_by', 'rows')}.",
                )
        queues = {truck: iter(rows) for truck, rows in ordered.items()}
        return [next(queues[truck]) for truck in trucks.values()]


def _stops(column: Column | None) -> dict[int, float]:
    """Each row's place in its truck's route on a run sheet, which counts on after a replan."""
    texts = map(loosely, column.texts if column else [])
    return {row: float(text) for row, text in enumerate(texts) if text.isdecimal()}


def _sorted(rows: list[int], times: dict[int, float], stops: dict[int, float], by_clock: bool) -> list[int]:
    """One truck's rows by time, and then by stop. A row that lacks either stays after the row above it.

    Rows that tie keep their order, which is backwards in a log that has the newest row first.
    """
    steps = [late - early for early, late in pairwise(times[row] for row in rows if row in times)]
    if by_clock and sum(step < 0 for step in steps) > 1 and max(steps) <= 0:
        rows = rows[::-1]
    keys = zip(_carried(rows, times), _carried(rows, stops), range(len(rows)), strict=True)
    return [rows[index] for *_, index in sorted(keys)]


def _carried(rows: list[int], values: dict[int, float]) -> list[float]:
    return list(accumulate(rows, lambda above, row: values.get(row, above), initial=-float("inf")))[1:]


def _refuse_unsaved(table: LogTable, columns: list[Column]) -> None:
    for source in (source for column in columns for source in column.sources):
        if NO_VALUE in source.texts:
            place = table.places[source.texts.index(NO_VALUE)]
            raise unsaved_formula(f"{table.path}, sheet {place.sheet!r}", place.line)


def _counts(table: LogTable, states: list[State]) -> str:
    """A note that accounts for every row of the table."""
    parts = [f"{states.count(State.FINISHED):,} finished"]
    for state, word in ((State.SKIPPED, "skipped"), (State.UNFINISHED, "not finished")):
        parts += [f"{states.count(state):,} {word}"] * (state in states)
    sheets = f" on {counted(len(table.sheet.sheets), 'sheet')}" * (len(table.sheet.sheets) > 1)
    return f"It has {counted(len(states), 'row')}{sheets}: {', '.join(parts)}."
