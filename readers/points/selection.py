"""Picks the rows that the user asked for, and names them."""

import re
from collections.abc import Collection, Container
from itertools import compress
from typing import NamedTuple

from stcvrp.readers.points.amounts import amount_columns, amounts_of
from stcvrp.readers.points.kinds import names_a_kind, warn_of_kinds
from stcvrp.readers.points.name_columns import line_column
from stcvrp.readers.points.records import Choice
from stcvrp.readers.points.where import chosen
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import named
from stcvrp.readers.tables.numbers import cell_text
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import counted, listing, some

_NO_VALUE = re.compile(r"(?:^|-)(?:NaN|nan|#?[Nn]/[Aa]|#[A-Z/0]+[!?])(?:-|$)")
_MOST_LISTED = 100  # unused columns that a note names


class Selection(NamedTuple):
    #: The rows that were kept, including the depot's.
    table: Attributes
    #: Each kept row's point name, or "" if it has none.
    labels: list[str]
    #: Each kept row's value in the `merge_by` columns, or None without that option.
    groups: list[str] | None
    #: The distinct values in the column of survey lines, if there is one.
    line_names: list[str]
    #: As in `Records`.
    amounts: list[float] | None


def merge_columns(table: Attributes, choice: Choice) -> list[int]:
    return [column for name in choice.merge_by for column in _listed(table, name, "merge_by")]


def _listed(table: Attributes, text: str, argument: str) -> list[int]:
    """The one column of this name, or else those that it lists with commas."""
    names = text.split(",") if named(table.header, text) is None else [text]
    return [table.column(name.strip(), argument) for name in names]


def given_names(table: Attributes, choice: Choice) -> list[int]:
    """The columns that name the points by the user's choice: `label_column`, or else `merge_by`, or else none."""
    if choice.label is None:
        return merge_columns(table, choice)
    return _listed(table, choice.label, "label_column") if choice.label else []


def account_for_columns(
    table: Attributes, roles: dict[str, list[int]], choice: Choice, notify: Notify, beside: Collection[int] = ()
) -> None:
    """Says in one note what each column was used for, and which were not used.

    `roles` has the columns of x, y, names and whatever else the reader took. Those that `select` uses are added.
    The columns `beside` are not the file's own, and are not named as unused.
    """
    picking = [table.column(condition.column, "where") for condition in choice.where] + merge_columns(table, choice)
    depot_column = _depots(table, roles["names"])[0]
    depot = [] if depot_column is None or depot_column in roles["names"] else [depot_column]
    roles = roles | amount_columns(table, choice) | {"the choice of rows": picking, "the depot": depot}
    used = {column for columns in roles.values() for column in columns}.union(beside)
    filled = set() if all(table.header) else {i for _, row in table.rows for i, cell in enumerate(row) if cell != ""}
    unused = [table.shown(i) for i, title in enumerate(table.header) if i not in used and (title or i in filled)]
    taken = [
        f"{role} from {' and '.join(table.shown(i) for i in dict.fromkeys(columns))}"
        for role, columns in roles.items()
        if columns
    ]
    nameless = "" if roles["names"] or choice.label == "" else f" Found no names: see {option('label_column')}."
    others = f"Not used: {listing(unused, _MOST_LISTED)}." if unused else "Every column is used."
    notify(f"Read {counted(len(table.rows), 'row')}{', with ' * bool(taken)}{', '.join(taken)}.{nameless} {others}")


def select(
    table: Attributes,
    names: list[int],
    plain: Collection[int],
    choice: Choice,
    notify: Notify,
    hidden: Container[int] = (),
) -> Selection:
    """Applies `where` and `skip_hidden`, names the remaining rows, and warns of any that may not be source points.

    `names` are the columns that name a point. `plain` are other columns that are not searched for a point's type, such
    as the coordinates. `hidden` has the numbers of a workbook's hidden rows.
    """
    _, depots = _depots(table, names)
    keep = chosen(table, choice.where, notify)
    if choice.where:
        notify(f"Kept {sum(keep):,} of {counted(len(keep), 'row')} by {spelled('the where argument', '--where')}.")
    lines = table.lines()
    if unseen := [line for line in compress(lines, keep) if line in hidden and line not in depots]:
        if choice.skip_hidden:
            notify(f"Skipped what is hidden: {some(unseen)}.")
            keep = [kept and line not in hidden for line, kept in zip(lines, keep, strict=True)]
        else:
            count = "1 row is hidden (row" if len(unseen) == 1 else f"{len(unseen):,} rows are hidden (rows"
            warn(
                notify,
                f"{count} {listing(unseen)}) but still read. To leave them out, give {option('skip_hidden', True)}.",
            )
    tasks = table.only([kept and line not in depots for line, kept in zip(lines, keep, strict=True)])
    if tasks.rows:
        filtered = [table.column(condition.column, "where") for condition in choice.where]
        warn_of_kinds(tasks, {*names, *plain}, filtered, notify)
    table = table.only([kept or line in depots for line, kept in zip(lines, keep, strict=True)])
    labels = table.joined(names)
    _warn_of_missing_names(table, labels, notify)
    if depots:
        labels = ["depot" if line in depots else label for line, label in zip(table.lines(), labels, strict=True)]
    groups = table.joined(merge_columns(table, choice)) if choice.merge_by else None
    lines_in = line_column(table.header, ())
    line_names = [] if lines_in is None else list(map(cell_text, set(table.cells(lines_in))))
    return Selection(table, labels, groups, line_names, amounts_of(table, labels, choice))


def _warn_of_missing_names(table: Attributes, labels: list[str], notify: Notify) -> None:
    if lines := [line for line, label in zip(table.lines(), labels, strict=True) if _NO_VALUE.search(label)]:
        warn(notify, f"Some names have a missing or error value, such as NaN or #N/A: {some(lines, table.noun)}.")


def _depots(table: Attributes, names: list[int]) -> tuple[int | None, set[int]]:
    """The column that marks the depot, and the line numbers of its rows, which no filter removes.

    Those are the rows named "depot", or else the one row of that type.
    """
    kinds = [column for column, title in enumerate(table.header) if title and names_a_kind(title)]
    for column in [*names[-1:], *kinds]:
        cells = zip(table.lines(), table.cells(column), strict=True)
        found = {line for line, cell in cells if cell_text(cell).casefold() == "depot"}
        if len(found) == 1 or (found and column in names):
            return column, found
    return None, set()
