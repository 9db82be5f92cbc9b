"""Tells which task each of a log's rows means."""

from stcvrp.planning.logs.log_cells import Names, looks_converted, loosely
from stcvrp.planning.point_names import dropped_names
from stcvrp.readers.points.name_columns import line_column
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import named
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.errors import nearest, quote
from stcvrp.schemas.text import counted, listing

# The number of rows, from the top, that are used to decide which columns hold the points' names.
_SAMPLE = 200
# Metres by which a row's x and y may each differ from those of the task whose number it gives.
_SAME_PLACE = 1.0


def tasks_of(table: Attributes, columns: list[int], instance: Instance, names: Names) -> list[int]:
    """The task that each row means. `columns` are those that may hold the points' names, the likeliest first.

    If several tasks have a row's name, or a spreadsheet has turned the name into a date, the row's other columns
    decide: a run sheet has the task's number and position, and its line and station. An unknown name is an InputError.
    """
    numbered = _task_numbers(table, instance)
    only_numbers = [table.header[column].casefold() for column in columns] == ["task"] and all(numbered)
    if only_numbers and not all(map(names.tasks, table.texts(columns[0]))):
        return numbered
    texts, *others = _name_readings(table, columns, names)
    placed, labels = named(table.header, "x") is not None, instance.labels or names.names
    tasks, unknown = [], []
    for index, text in enumerate(texts):
        found = names.tasks(text)
        if not found and placed and numbered[index] and _may_stand_for(text, labels[numbered[index] - 1]):
            found = [numbered[index]]
        elif not found and looks_converted(text):
            found = next(filter(None, (names.tasks(other[index]) for other in others)), [])
        if len(found) > 1 and numbered[index] not in found:
            cause = f"{len(found)} points are named {quote(text)}: tasks {listing(found)}"
            raise table.fault(index, f"{cause}. Add a column named task, with the number.")
        tasks += [numbered[index]] if len(found) > 1 else found
        unknown += [] if found else [index]
    if unknown:
        raise _unknown(table, texts, unknown, instance, names)
    return tasks


def _name_readings(table: Attributes, columns: list[int], names: Names) -> list[list[str]]:
    """Ways to read the rows' point names, each a list with a name for every row.

    The first is the one to use. It comes from the likeliest column, alone or joined to the column of lines, that names
    known points in at least half of the sampled rows, or failing that in the most rows. The others are fallbacks, which
    join the column of lines to each of the other columns.
    """
    line, top = line_column(table.header, ()), table._replace(rows=table.rows[:_SAMPLE])
    columns = [column for column in columns if column != line and table.header[column] != "task"] or columns
    pairs = [] if line is None else [[line, column] for column in columns]
    options = [option for column in columns for option in [[column], *(pair for pair in pairs if pair[1] == column)]]
    known = [sum(bool(names.tasks(text)) for text in top.joined(option)) for option in options]
    fitting = (option for option, count in zip(options, known, strict=True) if count >= len(top.rows) / 2)
    chosen = next(fitting, options[known.index(max(known))] if any(known) or not pairs else pairs[0])
    return [table.joined(option) for option in [chosen, *pairs]]


def _may_stand_for(text: str, label: str) -> bool:
    """Whether the cell `text` is a point's `label`, or could be what a spreadsheet made of that label.

    A spreadsheet leaves a whole number as it is, unless it is very long.
    """
    return text == label or (looks_converted(text) and not (label.isdecimal() and len(label) < 12))


def _task_numbers(table: Attributes, instance: Instance) -> list[int]:
    """Each row's number in the column `task`, or 0 if that is no task's number or the row's x or y contradicts it."""
    column, axes = named(table.header, "task"), [named(table.header, axis) for axis in "xy"]
    texts = [""] * len(table.rows) if column is None else list(map(loosely, table.texts(column)))
    tasks = [int(text) if text.isdecimal() and len(text) < 9 else 0 for text in texts]
    tasks = [task if task <= instance.num_tasks else 0 for task in tasks]
    for axis, place in enumerate(axes):
        for index, text in enumerate([] if place is None or column is None else table.texts(place)):
            if tasks[index] and not _is_near(text, instance.tasks[tasks[index] - 1][axis]):
                tasks[index] = 0
    return tasks


def _is_near(text: str, value: float) -> bool:
    try:
        return abs(float(text.replace(",", ".")) - value) <= _SAME_PLACE
    except ValueError:
        return False


def _unknown(table: Attributes, texts: list[str], rows: list[int], instance: Instance, names: Names) -> InputError:
    """The error for the `rows` whose names match no point, with advice on the first of them."""
    name = texts[rows[0]]
    if not name:
        return table.fault(rows[0], "this row names no point")
    if name in dropped_names(instance):
        advice = "It was dropped, since no truck can reach it."
    elif looks_converted(name) and not name.isdecimal() and not looks_converted(names.names[0]):
        advice = "A spreadsheet may have made a date or a number of it: format the column as text."
    elif meant := nearest(name, names.names[:20_000], 0.75):
        advice = f"Did you mean {quote(meant)}?"
    else:
        advice = f"Its names are like {quote(names.names[0])}."
    others = listing([f"{quote(texts[row])} ({table.noun} {table.rows[row][0]})" for row in rows[1:]])
    more = f" Unknown too, in {counted(len(rows) - 1, 'more row')}: {others}." * (len(rows) > 1)
    return table.fault(rows[0], f"{instance.name} has no point named {quote(name)}. {advice}{more}")
