"""Warns of rows that may not be source points: receivers, killed (cancelled) points, and rows of another type."""

import re
from collections import Counter
from collections.abc import Container

from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import cell_text, is_number
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing, some

_KIND_WORDS = {"type", "typ", "tipo", "kind", "class", "category", "code", "record", "role", "类型", "类别"}
_STATE_WORDS = {"status", "state", "flag", "kill", "killed", "skip", "skipped", "dead", "void", "active", "状态"}
_SOURCE = re.compile(r"s|sp|vp|src|v\d?|(source|shot|vib)[a-z _]*|炮点", re.IGNORECASE)
_RECEIVER = re.compile(r"r|rp|rx|rcvr?|rec|g\d|(receiver|geophone|node)[a-z _]*|检波点", re.IGNORECASE)
_KILLED = re.compile(
    r"(kl|kill(ed)?|skip(ped)?|void|cancell?ed|deleted|omitted|dropped)\b.*|dead|废炮|空炮", re.IGNORECASE
)
_MOST_KINDS = 12  # a column with more distinct values is not taken for a column of types
_SEARCHED_COLUMNS = 100


def names_a_kind(title: str) -> bool:
    """Whether a column's header suggests a type or a status, such as Type, Point Code or Killed."""
    words = set(words_of(title))
    return bool(words & (_KIND_WORDS | _STATE_WORDS)) or bool(re.fullmatch(r"[a-z]+_?type", title, re.IGNORECASE))


def warn_of_kinds(table: Attributes, skipped: Container[int], filtered: Container[int], notify: Notify) -> None:
    """Warns of columns that mark rows as killed or show several types of point, and suggests a `where`.

    The `skipped` columns, such as names and coordinates, are not examined. The `filtered` columns already have a
    `where` condition, so they are examined only for killed points.
    """
    for column, title in enumerate(table.header[:_SEARCHED_COLUMNS]):
        if column in skipped or (is_number(table._replace(rows=table.rows[:1]).cells(column)[0]) > names_a_kind(title)):
            continue
        texts = list(map(cell_text, table.cells(column)))
        counts, name = Counter(texts), table.title(column)
        if killed := [value for value in counts if _KILLED.fullmatch(value)]:
            dead, condition = set(killed), f"{name}!={','.join(killed[:_MOST_KINDS])}"
            lines = [line for line, text in zip(table.lines(), texts, strict=True) if text in dead]
            warn(
                notify,
                f"Kept {some(lines, table.noun)} marked as killed or skipped in the column {name}. "
                f"To leave them out, give {option('where', condition)}.",
            )
        values = [value for value, _ in counts.most_common() if not _KILLED.fullmatch(value)]
        if column not in filtered and 0 < len(values) <= _MOST_KINDS:
            _warn_of_values(name, values, counts, notify)


def _warn_of_values(name: str, values: list[str], counts: Counter[str], notify: Notify) -> None:
    sources, receivers = list(filter(_SOURCE.fullmatch, values)), list(filter(_RECEIVER.fullmatch, values))
    if len(values) > 1 and (names_a_kind(name) or (sources and receivers)):
        found = listing([f"{value or 'nothing'} ({counts[value]:,})" for value in values], _MOST_KINDS)
        warn(
            notify,
            f"The column {name} has several values, and all their rows became tasks: {found}. "
            f"To choose, give for example {option('where', name + '=' + (sources or values)[0])}.",
        )
    elif receivers and names_a_kind(name):
        warn(notify, f"The column {name} says {receivers[0]} in every row. Are these receivers, not source points?")
