"""Tells which task each of a log's rows means."""

from collections.abc import Sequence
from typing import NamedTuple

from stcvrp.planning.logs.log_cells import looks_converted, loosely
from stcvrp.planning.logs.log_columns import LogColumns
from stcvrp.planning.logs.log_kinds import Kind, spelling
from stcvrp.planning.logs.log_table import Column
from stcvrp.planning.point_names import dropped_names
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.errors import nearest, quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted, listing

# Metres by which a row's x and y may each differ from those of the task whose number it gives.
_SAME_PLACE = 1.0


class Numbering(NamedTuple):
    """The task numbers of a plan that left some of the survey's points out, which are those on its run sheets."""

    #: The survey's task for each of the plan's, from 0 for the depot. It is 0 for a task that the survey does not have.
    tasks: Sequence[int]
    #: Whether this is the plan that the crew was given, rather than one that it may have been given.
    issued: bool


class PointReader:
    """Finds each row's task by its name.

    If several tasks have the name, or a spreadsheet has turned it into a date, the row's other columns decide: a run
    sheet has the task's number and position, and its line and station.
    """

    def __init__(self, columns: LogColumns, instance: Instance, numbering: Numbering | None, named: bool) -> None:
        """`named` tells that the user has named the column of points, whose numbers are then the survey's own."""
        self._table, self._names, self._instance = columns.table, columns.names, instance
        self._task, self._axes = columns.spelt("task"), [columns.spelt("x"), columns.spelt("y")]
        self._fallbacks = columns.with_line(own for own in columns.of(Kind.POINT) if own is not self._task)
        self._numbering, self._named = numbering, named

    def tasks(self, column: Column, rows: list[int], notify: Notify) -> list[int]:
        """The task of each of the `rows`, by this column. An unknown name is an InputError."""
        if spelling(column) == "task" and all(numbered := list(map(self._numbered, rows))):
            return self._by_number(column, rows, numbered, notify)
        found = [self._by_name(column.texts[row], row) for row in rows]
        if unknown := [row for row, task in zip(rows, found, strict=True) if not task]:
            raise self._unknown(column, unknown)
        return found

    def _numbered(self, row: int) -> list[int]:
        """The tasks that the row's `task` may mean, the plan's before the survey's, but none that x or y rules out."""
        text = loosely(self._task.texts[row]) if self._task else ""
        number = int(text) if text.isdecimal() and len(text) < 9 else 0
        planned = self._numbering.tasks if self._numbering else []
        tasks = dict.fromkeys([*planned[number : number + 1], number])
        return [task for task in tasks if 0 < task <= self._instance.num_tasks and self._is_at(row, task)]

    def _is_at(self, row: int, task: int) -> bool:
        position = zip(self._axes, self._instance.tasks[task - 1], strict=True)
        return all(_is_near(axis.texts[row], value) for axis, value in position if axis)

    def _by_number(self, column: Column, rows: list[int], numbered: list[list[int]], notify: Notify) -> list[int]:
        """Chooses between the survey's task numbers and the plan's, in a log that has no names."""
        own, planned = [tasks[-1] for tasks in numbered], [tasks[0] for tasks in numbered]
        by_name = [self._names.tasks(column.texts[row]) for row in rows]
        if all(len(tasks) == 1 for tasks in by_name) and not any(self._axes) and by_name != [[task] for task in own]:
            raise InputError(
                f"{self._table.path}: {column} may hold the points' names or their task numbers. "
                "Rename it to point if they are names, and otherwise add a column point with the names."
            )
        if self._named or own == planned:
            return own
        assert self._numbering
        advice = f"If they are the survey's own, give {option('point_column', column.name)}."
        if self._numbering.issued:
            warn(notify, f"{self._table.path}: {column} is read as the task numbers of the initial plan. {advice}")
            return planned
        index = next(index for index, tasks in enumerate(numbered) if len(tasks) > 1)
        first, second = (quote(self._names.names[task - 1]) for task in numbered[index])
        raise self._table.fault(
            rows[index],
            f"task {column.texts[rows[index]]} is {second} in the survey, but {first} once points are dropped. If the "
            f"numbers are from a plan's run sheets, give that plan as {option('initial')}. {advice}",
        )

    def _by_name(self, text: str, row: int) -> int:
        """The task with this name, or 0 if there is none."""
        found = self._names.tasks(text)
        if len(found) > 1:
            return self._among(found, text, row)
        if not found and self._axes[0]:
            labels = self._instance.labels or self._names.names
            found = [task for task in self._numbered(row) if _may_stand_for(text, labels[task - 1])]
        if not found and looks_converted(text):
            found = next(filter(None, (self._names.tasks(other.texts[row]) for other in self._fallbacks)), [])
        return self._among(found, text, row) if len(found) > 1 else sum(found)

    def _among(self, found: list[int], text: str, row: int) -> int:
        chosen = [task for task in self._numbered(row) if task in found]
        if len(chosen) == 1 or (chosen and self._numbering and self._numbering.issued):
            return chosen[0]
        cause = f"{len(found)} points are named {quote(text)}: tasks {listing(found)}"
        raise self._table.fault(row, f"{cause}. Add a run sheet's columns task, x and y.")

    def _unknown(self, column: Column, rows: list[int]) -> InputError:
        """The error for the `rows` whose names match no point, with advice on the first of them."""
        name, names, table = column.texts[rows[0]], self._names.names, self._table
        if not name:
            return table.fault(rows[0], f"this row names no point under {column}")
        if name in dropped_names(self._instance):
            advice = "It was dropped from that instance, so name the survey's own."
        elif looks_converted(name) and not name.isdecimal() and not looks_converted(names[0]):
            advice = "A spreadsheet may have made a date or a number of it: format the column as text."
        elif meant := nearest(name, names[:20_000], 0.75):
            advice = f"Did you mean {quote(meant)}?"
        else:
            advice = f"Its names are like {quote(names[0])}. If {column} has none, give {option('point_column')}."
        others = listing([f"{quote(column.texts[row])} ({table.places[row]})" for row in rows[1:7]])
        more = f" Unknown too, in {counted(len(rows) - 1, 'more row')}: {others}." * (len(rows) > 1)
        return table.fault(rows[0], f"{self._instance.name} has no point named {quote(name)}. {advice}{more}")


def _may_stand_for(text: str, label: str) -> bool:
    """Whether the cell `text` is a point's `label`, or could be what a spreadsheet made of that label.

    A spreadsheet leaves a whole number as it is, unless it is very long.
    """
    return text == label or (looks_converted(text) and not (label.isdecimal() and len(label) < 12))


def _is_near(text: str, value: float) -> bool:
    try:
        return abs(float(text.replace(",", ".")) - value) <= _SAME_PLACE
    except ValueError:
        return False
