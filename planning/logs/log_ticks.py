"""Reads a column of ticks, whose header may be a negative one such as "not done"."""

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from stcvrp.planning.logs import log_words as known
from stcvrp.planning.logs.log_cells import loosely
from stcvrp.planning.logs.log_clocks import read_stamp
from stcvrp.planning.logs.log_dates import date_in
from stcvrp.planning.logs.log_options import NONE
from stcvrp.planning.logs.log_table import Column, LogTable
from stcvrp.planning.logs.log_words import is_only, plain
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing

#: In the option tick_column, it stands for every mark.
ANY_MARK = "*"

# The marks that may also be a header, such as "done", and those that make a negative one, such as "missed".
_DONE_HEADERS = {word for word in known.FINISHED if len(word) > 3} | {"do", "ok", "完成"}
_UNDONE_HEADERS = {word for word in known.UNFINISHED if len(word) > 3} - known.PLANNED - known.NO


class State(IntEnum):
    """What a cell says about its point. Where cells disagree, the highest holds."""

    BLANK = 0
    FINISHED = 1
    UNFINISHED = 2
    SKIPPED = 3


class Ticks(NamedTuple):
    column: Column
    #: The marks that mean finished, if the user gave them.
    marks: frozenset[str] | None = None

    @property
    def is_negative(self) -> bool:
        """Whether the column marks the points that are not finished, and leaves the others blank."""
        return self.marks is None and meaning_of_a_tick(self.column.words) is not State.FINISHED


@lru_cache(maxsize=4096)
def mark_of(text: str) -> str:
    """A cell in the form that the lists of marks have, so that "Yes." is "yes" and "1.0" is "1"."""
    text = plain(text)
    return loosely(text).rstrip(".!") or text


def state_of(text: str) -> State | None:
    """What a mark means under a header like "done", or None if it is not known."""
    mark = mark_of(text)
    lists = {State.FINISHED: known.FINISHED, State.UNFINISHED: known.UNFINISHED, State.SKIPPED: known.SKIPPED}
    return next((state for state, marks in lists.items() if mark in marks), None) if mark else State.BLANK


def is_mark(text: str) -> bool:
    return bool(state_of(text)) or mark_of(text) in known.CROSSES


def is_tick_header(words: tuple[str, ...]) -> bool:
    meant = _DONE_HEADERS | _UNDONE_HEADERS | known.SKIPPED | known.STATUS
    return is_only(tuple(word for word in words if word not in known.NEGATIONS), meant)


def meaning_of_a_tick(words: tuple[str, ...]) -> State:
    """What a tick means under this header, which may be a negative one such as "not done" or "skipped"."""
    negated = not known.NEGATIONS.isdisjoint(words) or words[:1] == ("no",)
    if not known.SKIPPED.isdisjoint(words):
        return State.FINISHED if negated else State.SKIPPED
    negative = not _UNDONE_HEADERS.isdisjoint(words)
    return State.UNFINISHED if negated != negative else State.FINISHED


def tick_states(table: LogTable, ticks: Ticks) -> list[State]:
    """What one column of ticks says about each row. A time or a date counts as a tick."""
    column, texts = ticks.column, dict.fromkeys(ticks.column.texts)
    if ticks.marks is not None:
        meanings = {text: _given_state(text, ticks.marks) for text in texts}
        cells = zip(column.texts, table.sheet.texts, strict=True)
        return [meanings[text] if sheet in column.sheets else State.BLANK for text, sheet in cells]
    meant, states = meaning_of_a_tick(column.words), {text: state_of(text) for text in texts}
    marks = set(map(mark_of, texts))
    for text, state in states.items():
        is_rival = mark_of(text) in known.CROSSES and not known.CHECK_MARKS.isdisjoint(marks)
        if is_rival or (state is None and not read_stamp(text) and not date_in(text)):
            raise _unknown_mark(table, column, text)
    # "No" under "skipped" does not say that the point is finished, whereas "no" under "not done" does.
    opposite = {State.FINISHED: State.UNFINISHED, State.UNFINISHED: State.FINISHED, State.SKIPPED: State.BLANK}[meant]
    meanings = {text: _under_header(text, state, meant, opposite) for text, state in states.items()}
    return [meanings[text] for text in column.texts]


def _under_header(text: str, state: State | None, tick: State, no_tick: State) -> State:
    if state is None or state is State.FINISHED:
        return tick
    if state is State.UNFINISHED:
        return tick if tick is not State.FINISHED and mark_of(text) in _UNDONE_HEADERS else no_tick
    return state


def _given_state(text: str, marks: frozenset[str]) -> State:
    mark, state = mark_of(text), state_of(text)
    if mark in marks or (ANY_MARK in marks and state in (None, State.FINISHED)):
        return State.FINISHED
    return state if state in (State.BLANK, State.SKIPPED) else State.UNFINISHED


def _unknown_mark(table: LogTable, column: Column, text: str) -> InputError:
    marks = [mark for mark in dict.fromkeys(column.texts) if mark]
    likely = [mark for mark in marks if state_of(mark) is State.FINISHED and mark_of(mark) not in known.CROSSES]
    example = option("tick_column", f"{column.name}={','.join(likely) or marks[0][:20]}")
    return table.fault(
        column.texts.index(text),
        f"cannot tell from {quote(text)} under {column} if the point is finished. The column has "
        f"{listing(list(map(quote, marks)))}. Name the marks that mean finished, as in {example}, or give "
        f"{option('tick_column', NONE)}.",
    )
