"""Reads which points each truck has finished, and in what order."""

from typing import NamedTuple

from stcvrp.planning.logs.log_cells import Names, loosely, truck_number
from stcvrp.planning.logs.log_points import tasks_of
from stcvrp.planning.logs.log_tables import LogTable, log_tables
from stcvrp.planning.logs.log_times import read_times, time_column
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import matches, named
from stcvrp.readers.tables.numbers import is_number
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.text import counted, some

# Headers of a column in which a crew ticks off its points.
_STATES = "done finished complete completed status state 状态"
# The marks in that column that mean finished, and those that mean not finished.
_YES = {"x", "y", "yes", "1", "true", "ok", "done", "shot", "fired", "finished", "complete", "completed", "✓", "✔", "√"}
_NO = {"", "-", "n", "no", "0", "false", "open", "todo", "to do", "pending", "planned", "skipped", "not done"}


class Log(NamedTuple):
    #: Each truck's finished tasks, in order. There is a list for every truck of the instance.
    routes: list[list[int]]
    #: The time of each task in `routes`, or None if the log has no times. Plain numbers are kept as they are, and clock
    #: times become seconds after the earliest one.
    times: list[list[float]] | None


class _Entry(NamedTuple):
    """One finished point, from one row of a log."""

    truck: int
    task: int
    #: The run sheet's count of points finished before it was made, if the row's time is the sheet's own, and otherwise
    #: 0. A replan's sheet starts its times at 0 again, so rows are sorted by this before their times.
    done_before: float
    #: The row's time as `read_times` gives it, or None if the table has no times.
    time: float | None
    #: The row's `stop` number on a run sheet, or 0. It settles the order of rows with equal times.
    stop: float
    #: The file and the row, for messages.
    place: str


def read_log(path: PathLike, instance: Instance, notify: Notify = only_warnings) -> Log:
    """Reads a CSV file or a workbook with a row for each finished point: its name, its truck, and perhaps its time."""
    names, on_clock = Names(instance), False
    entries: list[_Entry] = []
    for found in log_tables(path, names, notify):
        own, has_clock = _entries(found, instance, names, notify)
        entries, on_clock = entries + own, on_clock or has_clock
    _refuse_repeats(entries, names)
    timed = bool(entries) and all(entry.time is not None for entry in entries)
    if timed:
        entries.sort(key=lambda entry: (entry.done_before, entry.time, entry.stop))
    zero = min(entry.time or 0.0 for entry in entries) if timed and on_clock else 0.0
    routes: list[list[int]] = [[] for _ in range(instance.vehicles)]
    times: list[list[float]] = [[] for _ in routes]
    for entry in entries:
        routes[entry.truck - 1].append(entry.task)
        times[entry.truck - 1].append((entry.time or 0.0) - zero)
    order = "in order of their times" if timed else "in the order of its rows"
    notify(f"The log has {counted(len(entries), 'finished point')} of {instance.num_tasks:,}, taken {order}.")
    return Log(routes, times if timed else None)


def _entries(found: LogTable, instance: Instance, names: Names, notify: Notify) -> tuple[list[_Entry], bool]:
    """The table's finished points, and whether their times are clock times rather than plain numbers."""
    clock = time_column(found.table, [found.truck, *found.points[:1]])
    table = _finished(found.table, clock, notify)
    if not table.rows:
        return [], False
    trucks = _trucks(table, found.truck, instance.vehicles)
    tasks = tasks_of(table, [column for column in found.points if column != clock], instance, names)
    times = [None] * len(tasks) if clock is None else read_times(table, clock, trucks, found.delimiter, notify)
    planned = clock is not None and table.header[clock] in ("start", "arrival")
    before = _counts(table, "done_before" if planned else None)
    places = [f"{table.path}, {table.noun} {line}" for line in table.lines()]
    entries = list(map(_Entry, trucks, tasks, before, times, _counts(table, "stop"), places))
    return entries, clock is not None and not is_number(table.cells(clock)[0])


def _finished(table: Attributes, clock: int | None, notify: Notify) -> Attributes:
    """The table without the rows that are marked as not finished, or that have nothing in the time column `clock`.

    A crew may keep its whole run sheet as the log, and tick a row or write its time when the point is done.
    """
    for column in (column for column in matches(table.header, _STATES) if column != clock):
        if table.header[column] == "done_before":
            continue
        marks = list(map(loosely, table.texts(column)))
        if marks and not any(marks):
            cause = f"no row has anything under {quote(table.header[column])}"
            raise InputError(f"{table.path}: {cause}. Mark the finished points there, or take the column out.")
        for index, mark in enumerate(marks):
            if mark not in _YES | _NO:
                cause = f"cannot tell from {quote(mark)} under {quote(table.header[column])} if the point is finished"
                raise table.fault(index, f"{cause}. Write yes or no, or rename the column.")
        if unticked := table.only([mark in _NO for mark in marks]).lines():
            notify(f"By the column {quote(table.header[column])}, not finished: {some(unticked, table.noun)}.")
            table = table.only([mark in _YES for mark in marks])
    if clock is not None and (untimed := table.only([not text for text in table.texts(clock)]).lines()):
        title, rows = quote(table.header[clock]), some(untimed, table.noun)
        warn(notify, f"{table.path}: points with nothing under {title} count as not finished: {rows}.")
        table = table.only(list(map(bool, table.texts(clock))))
    return table


def _trucks(table: Attributes, column: int, fleet: int) -> list[int]:
    texts = table.texts(column)
    numbers = {text: truck_number(text) or 0 for text in texts}
    for index, text in enumerate(texts):
        if not 1 <= numbers[text] <= fleet:
            cause = quote(text) if text else "an empty cell"
            raise table.fault(index, f"expected a truck's number from 1 to {fleet}, found {cause}")
    return [numbers[text] for text in texts]


def _counts(table: Attributes, title: str | None) -> list[float]:
    """The whole numbers in the column with this title, with 0 for any other cell or if there is no such column."""
    column = named(table.header, title)
    texts = [""] * len(table.rows) if column is None else list(map(loosely, table.texts(column)))
    return [float(text) if text.isdecimal() else 0.0 for text in texts]


def _refuse_repeats(entries: list[_Entry], names: Names) -> None:
    first: dict[int, _Entry] = {}
    if repeats := [entry for entry in entries if first.setdefault(entry.task, entry) is not entry]:
        again, earlier = repeats[0], first[repeats[0].task]
        same_table = again.place.rpartition(", ")[0] == earlier.place.rpartition(", ")[0]
        more = f" In all, {len(repeats):,} rows repeat one." * (len(repeats) > 1)
        raise InputError(
            f"{again.place}: the point {quote(names.names[again.task - 1])} is repeated from "
            f"{earlier.place.rpartition(', ')[2] if same_table else earlier.place}. Keep one row for each point.{more}"
        )
