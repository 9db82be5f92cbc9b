"""Tells from a log's ticks and real times which of its rows are finished, which are skipped, and which are neither."""

from stcvrp.planning.logs.log_options import NONE
from stcvrp.planning.logs.log_table import Column, LogTable
from stcvrp.planning.logs.log_ticks import State, Ticks, state_of, tick_states
from stcvrp.schemas import InputError
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option


def read_states(
    table: LogTable, ticks: list[Ticks], clock: Column | None, run_sheet: bool, notify: Notify
) -> list[State]:
    """Each row's state, which is never BLANK. `clock` is the column of real times.

    Ticks decide first, and then whether the row has a real time. If the log has neither, its rows are finished.
    """
    blank = [State.BLANK] * len(table.places)
    by_tick = [max(states) for states in zip(blank, *(tick_states(table, own) for own in ticks), strict=True)]
    by_time = list(map(_time_state, clock.texts)) if clock else blank
    if State.FINISHED in by_tick and not all(own.is_negative for own in ticks):
        by_time = _trusted_times(table, ticks[0].column, by_tick, by_time, notify)
    elif not clock:
        _check_rows_count(table, ticks, by_tick, run_sheet, notify)
        by_time = [State.FINISHED] * len(blank)
    elif untimed := [row for row, time in enumerate(by_time) if not time and not by_tick[row]]:
        warn(notify, f"{table.path}: points with nothing under {clock} count as not finished: {table.some(untimed)}.")
    return [tick or time or State.UNFINISHED for tick, time in zip(by_tick, by_time, strict=True)]


def has_time(text: str) -> bool:
    """Whether a cell under the real times holds one. In its place, a crew may write a dash, "skipped" or a tick."""
    return text[:1].isdigit() or state_of(text) is None


def _time_state(text: str) -> State:
    return State.FINISHED if has_time(text) else state_of(text) or State.BLANK


def _trusted_times(
    table: LogTable, ticks: Column, by_tick: list[State], by_time: list[State], notify: Notify
) -> list[State]:
    """What the times say about the rows with no tick, in a log that has ticks.

    One driver may tick and another write times, so times decide on a sheet with no tick at all. They decide nothing if
    a sheet with ticks has a time in an unticked row, since they may then be planned ones.
    """
    sheets = table.sheet.texts
    ticked = {sheet for sheet, state in zip(sheets, by_tick, strict=True) if state is State.FINISHED}
    only_timed = [row for row, state in enumerate(by_tick) if not state and by_time[row] is State.FINISHED]
    if not only_timed:
        return by_time
    found = f"{table.path}: points with a time but nothing under {ticks}"
    unticked = (row for row, state in enumerate(by_tick) if state in (State.BLANK, State.UNFINISHED))
    if ticked.isdisjoint(sheets[row] for row in unticked if by_time[row] is State.FINISHED):
        warn(notify, f"{found} count as finished, since their sheets have no ticks: {table.some(only_timed)}.")
        return by_time
    advice = f"To go by the times alone, give {option('tick_column', NONE)}."
    warn(notify, f"{found} count as not finished: {table.some(only_timed)}. {advice}")
    return [State.BLANK if state is State.FINISHED else state for state in by_time]


def _check_rows_count(
    table: LogTable, ticks: list[Ticks], by_tick: list[State], run_sheet: bool, notify: Notify
) -> None:
    """Refuses a log with no real time and no finished tick, if it is in doubt that a blank row is a finished point."""
    doubtful = [own.column for own in ticks if run_sheet or not own.is_negative]
    if doubtful and State.BLANK in by_tick:
        column = doubtful[0]
        cause = "is marked as finished" if any(column.texts) else "has anything"
        raise InputError(
            f"{table.path}: no row {cause} under {column}. Mark the finished points, or if the blank rows are the "
            f"finished ones, give {option('tick_column', column.name + '=')}."
        )
    if run_sheet and table.places and not ticks:
        warn(notify, f"{table.path}: this run sheet has no ticks and no real times, so every row counts as finished.")
