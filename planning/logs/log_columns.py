"""Decides, once for the whole log, which columns hold the points, the trucks, the real times and the ticks."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from stcvrp.planning.logs import log_words as known
from stcvrp.planning.logs.log_cells import Names, truck_in_title
from stcvrp.planning.logs.log_clocks import read_stamp
from stcvrp.planning.logs.log_dates import date_in
from stcvrp.planning.logs.log_kinds import Kind, has_clocks, holds_names, kinds_of, sample, spelling
from stcvrp.planning.logs.log_options import NONE, LogOptions
from stcvrp.planning.logs.log_table import Column, LogTable, combined
from stcvrp.planning.logs.log_ticks import State, Ticks, mark_of, meaning_of_a_tick, state_of
from stcvrp.planning.logs.log_times import TimeColumns
from stcvrp.planning.logs.log_words import header_words, is_only, preference
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing

# Headers that name points or trucks only if nothing better does, since they often count something else.
_WEAK = {"id", "task", "shot", "fleet", "group"}


class Roles(NamedTuple):
    """The columns that a log is read by."""

    point: Column
    #: None if one truck did all the work.
    truck: Column | None
    time: TimeColumns
    ticks: list[Ticks]

    @property
    def columns(self) -> list[Column]:
        return [self.point, *filter(None, [self.truck]), *self.time.columns, *(own.column for own in self.ticks)]


class LogColumns:
    """A log's columns by kind, and the candidates for each role, the likeliest first.

    The candidates after the first are rivals: the log is refused if one of them would give another result.
    """

    def __init__(self, table: LogTable, names: Names, options: LogOptions, fleet: int, run_sheet: bool) -> None:
        self.table, self.names, self.run_sheet = table, names, run_sheet
        self.kinds = kinds_of(table.columns, names, run_sheet)
        self._free = _merged(self.kinds)
        point = self._given("point_column", options.point_column)
        truck = self._given("truck_column", options.truck_column)
        time = self._given("time_column", options.time_column)
        self.ticks = self._ticks(options.tick_column)
        if point == []:
            raise InputError(f"{option('point_column')}: a log must have a column of points")
        self.trucks = self._trucks(fleet) if truck is None else [_with_dashes(truck) if truck else None]
        self.points = [_with_dashes(point)] if point else self._points()
        self.times = self._times() if time is None else [self._given_time(time)]

    @property
    def roles(self) -> Roles:
        return Roles(self.points[0], self.trucks[0], self.times[0], self.ticks)

    def of(self, *kinds: Kind) -> list[Column]:
        """The columns of these kinds that no option has named."""
        return [column for column, kind in self._free.items() if kind in kinds]

    def spelt(self, title: str) -> Column | None:
        """The first column with this header, as a run sheet spells it."""
        return next((column for column in self.table.columns if spelling(column) == title), None)

    def with_line(self, points: Iterable[Column]) -> list[Column]:
        """Each of these columns joined to the column of lines, if there is one."""
        return [_with_dashes([line, point]) for point in points for line in self.of(Kind.LINE)[:1]]

    def _given(self, name: str, value: str | None) -> list[Column] | None:
        """The columns that an option names, which then have no other role. The value "none" names none."""
        if value is None or value.strip().casefold() == NONE:
            return None if value is None else []
        parts = [value] if self._is_header(value) else value.split(",")
        found = [self._find(part) or self._refuse(name, part) for part in parts]
        whole = [next((own for own in self._free if column in own.sources), column) for column in found]
        self._free = {column: kind for column, kind in self._free.items() if column not in whole}
        return list(dict.fromkeys(whole))

    def _is_header(self, value: str) -> bool:
        """Whether an option's whole value is a header, so that any comma or equals sign in it belongs to the name."""
        return any(column.title.casefold() == value.strip().casefold() for column in self.table.columns)

    def _find(self, wanted: str) -> Column | None:
        """The column with this number or header. Letter case and punctuation count only if they tell two apart."""
        wanted, columns = wanted.strip(), self.table.columns
        if wanted.isdecimal():
            return next((column for column in columns if str(column.number) == wanted), None)
        columns = [*columns, self.table.sheet] if self.table.delimiter is None else columns
        exact = [column for column in columns if wanted and column.title == wanted]
        loose = [column for column in columns if column.words and column.words == header_words(wanted)]
        return next(iter(exact + loose), None)

    def _refuse(self, name: str, wanted: str) -> Column:
        raise InputError(
            f"{self.table.path}: {option(name)} names {quote(wanted)}, which is not a column's name or number. "
            f"The columns are: {self._listed()}"
        )

    def _listed(self) -> str:
        return listing([column.name for column in self.table.columns], 40)

    def _ticks(self, value: str | None) -> list[Ticks]:
        """Reads the option, which is COLUMN or COLUMN=MARK,MARK."""
        if value is None:
            return [Ticks(column) for column in self.of(Kind.TICK)]
        wanted, equals, marks = (value, "", "") if self._is_header(value) else value.partition("=")
        given = frozenset(map(mark_of, marks.split(","))) if equals else None
        ticks = [Ticks(column, given or _lone_mark(column)) for column in self._given("tick_column", wanted) or []]
        if given and "*" not in given and not any(mark_of(text) in given for own in ticks for text in own.column.texts):
            raise InputError(f"{self.table.path}: {option('tick_column')}: no row has {quote(marks)} under {wanted!r}")
        return ticks

    def _trucks(self, fleet: int) -> list[Column | None]:
        """The columns of trucks. A sheet that has none may be named after its truck."""
        columns = _ranked(self.of(Kind.TRUCK), known.TRUCKS)
        sheet, has = self.table.sheet, columns[0].sheets if columns else frozenset()
        titles = {name: truck_in_title(name) for name in sheet.sheets - has}
        if any(titles.values()):
            named = Column(sheet.title, 0, [titles.get(name, "") for name in sheet.texts], sheet.sheets - has)
            columns[:1] = [_with_dashes([*columns[:1], named])]
        if not columns and fleet > 1:
            sheets = f", {option('truck_column', 'sheet')} if each sheet is a truck's" * (len(sheet.sheets) > 1)
            raise InputError(
                f"{self.table.path}: cannot tell which column has the trucks. Name it with {option('truck_column')}"
                f"{sheets}, or give {option('truck_column', NONE)} if truck 1 did all. "
                f"The columns are: {self._listed()}"
            )
        return [*columns[:1], *(own for own in columns[1:] if _is_rival_truck(own, columns[0]))] or [None]

    def _points(self) -> list[Column]:
        """The columns that mostly hold the survey's names, alone or joined to the lines, or else the likeliest one."""
        columns = _ranked(self.of(Kind.POINT), known.POINTS)
        columns = [column for column in columns if spelling(column) != "task"] or columns
        if all(map(_is_weak, columns)) and not self.spelt("task"):
            columns += [column for column in self.of(Kind.UNKNOWN) if holds_names(column, self.names)]
        if not columns:
            raise InputError(
                f"{self.table.path}: cannot tell which column has the points. Name it with {option('point_column')}. "
                f"The columns are: {self._listed()}"
            )
        ways = [(column, way) for column in columns for way in [column, *self.with_line([column])]]
        fitting = [(column, way) for column, way in ways if holds_names(way, self.names)]
        if not fitting:
            counts = {way: sum(bool(self.names.tasks(text)) for text in sample(way)) for _, way in ways}
            joined = [] if self.run_sheet or spelling(columns[0]) == "task" else self.with_line(columns[:1])
            return [max(counts, key=counts.__getitem__) if any(counts.values()) else [*joined, columns[0]][0]]
        (best, first), *others = fitting
        rivals = [way for column, way in others if not _is_weak(column) and _is_rival(column, best, known.POINTS)]
        return [first] if self.run_sheet and spelling(best) == "point" else [first, *rivals]

    def _times(self) -> list[TimeColumns]:
        """The columns of real times. Clock times under a header that is not known have the rows' order as a rival."""
        clocks = [column for column in self.of(Kind.TIME) if any(column.texts)] + _from_parts(self._free, _CLOCK_PARTS)
        clocks = _preferring(clocks, lambda column: not known.ACTUAL.isdisjoint(column.words))
        clocks = sorted(_preferring(clocks, has_clocks), key=lambda column: not is_only(column.words, known.TIMES))
        dates = _dates(self._free) or self._dated_sheets()
        if clocks:
            words = known.TIMES | known.DATES | known.FINISHED | known.PARTS["hour"]
            is_sure = not words.isdisjoint(clocks[0].words)
            return [time for clock in clocks for time in _with_dates(clock, dates)] + [TimeColumns()] * (not is_sure)
        whole = [date for date in dates if all(date.texts) and _is_plainly_a_date(date)]
        return [TimeColumns(None, date) for date in whole] or [TimeColumns(), *self._planned_times()]

    def _dated_sheets(self) -> list[Column]:
        sheet = self.table.sheet
        dates = set(map(date_in, sheet.sheets))
        return [sheet] if len(dates) > 1 and all(dates) else []

    def _planned_times(self) -> list[TimeColumns]:
        """A run sheet's planned starts, as rivals: they change the result only if the crew has written over them.

        They cannot be compared if a replan's rows follow, whose times start anew.
        """
        before, trucks = self.spelt("done_before"), self.trucks[0]
        if before and trucks and len(set(zip(trucks.texts, before.texts, strict=True))) > len(set(trucks.texts)):
            return []
        starts = [column for column in self.of(Kind.PLANNED) if spelling(column) in ("start", "start_clock")]
        return [TimeColumns(column) for column in starts if any(column.texts)]

    def _given_time(self, columns: list[Column]) -> TimeColumns:
        """Sorts the columns that the user gave into the time and the date. Of several, the last is the time."""
        kinds = {column: self.kinds.get(column.sources[0], Kind.DATE) for column in columns}
        if not columns or columns == [self.table.sheet]:
            return TimeColumns(None, *columns)
        likely = _from_parts(kinds, _CLOCK_PARTS) or _preferring(columns, lambda column: kinds[column] is Kind.TIME)
        clock = likely[-1]
        rest = {own: kind for own, kind in kinds.items() if own.sources[0] not in clock.sources}
        dates = _dates(rest if len(columns) > 1 else self._free)
        if rest and not (dates and len(dates[0].sources) >= len(rest)):
            dates = [_with_dashes(list(rest))]
        return _with_dates(clock, dates or self._dated_sheets())[0]


_CLOCK_PARTS = (Kind.HOUR, Kind.MINUTE, Kind.SECOND)


def _merged(kinds: dict[Column, Kind]) -> dict[Column, Kind]:
    """Makes one column of those of a kind that share no sheet, such as "truck" on one sheet and "vib" on the next."""
    groups: list[list[Column]] = []
    for column, kind in kinds.items():
        joins = kind not in (Kind.UNKNOWN, Kind.REMARK, Kind.PLANNED, Kind.TICK)
        alike = (own for own in groups if joins and kinds[own[0]] is kind and _is_weak(own[0]) == _is_weak(column))
        if group := next((own for own in alike if all(column.sheets.isdisjoint(c.sheets) for c in own)), None):
            group.append(column)
        else:
            groups.append([column])
    return {combined(group, "".join): kinds[group[0]] for group in groups}


def _with_dashes(columns: list[Column]) -> Column:
    """The columns as one, whose cells are like the point name 5-101."""
    return combined(columns, lambda texts: "-".join(filter(None, texts)))


def _is_weak(column: Column) -> bool:
    return is_only(column.words, _WEAK) and {"point", "vp", "name"}.isdisjoint(column.words)


def _rank(column: Column, vocabulary: list[str]) -> tuple[bool, bool, int]:
    """Orders columns of points or trucks: planned ones last, and before them those with other words in the header."""
    words = tuple(word for word in column.words if word not in known.ACTUAL)
    return not known.PLANNED.isdisjoint(words), *(preference(words, vocabulary) or (True, len(vocabulary)))


def _ranked(columns: list[Column], vocabulary: list[str]) -> list[Column]:
    return sorted(columns, key=lambda column: _rank(column, vocabulary))


def _is_rival(column: Column, best: Column, vocabulary: list[str]) -> bool:
    return _rank(column, vocabulary)[:2] <= _rank(best, vocabulary)[:2]


def _is_rival_truck(column: Column, best: Column) -> bool:
    """A group or a fleet is no rival if it is the same in every row, or if the other column is plainly of trucks."""
    is_plain = len(set(column.texts)) == 1 or not {"truck", "vehicle"}.isdisjoint(best.words)
    return _is_rival(column, best, known.TRUCKS) and not (_is_weak(column) and is_plain)


def _preferring(columns: list[Column], test: Callable[[Column], bool]) -> list[Column]:
    """The columns that pass the test, or all of them if none does."""
    return list(filter(test, columns)) or columns


def _lone_mark(column: Column) -> frozenset[str] | None:
    """The one mark of a column that the user has named for ticks, if no other mark in it could mean finished."""
    marks = {mark_of(text) for text in column.texts if state_of(text) in (None, State.FINISHED)}
    return frozenset(marks) if len(marks) == 1 and meaning_of_a_tick(column.words) is State.FINISHED else None


def _first(kinds: dict[Column, Kind], wanted: Kind) -> list[Column]:
    return [column for column, kind in kinds.items() if kind is wanted][:1]


def _from_parts(kinds: dict[Column, Kind], wanted: tuple[Kind, ...]) -> list[Column]:
    """The column of times that columns of hours, minutes and perhaps seconds make up, as a list of one or none."""
    parts = [column for kind in wanted for column in _first(kinds, kind)]
    has_both = _first(kinds, Kind.HOUR) and _first(kinds, Kind.MINUTE)
    return [combined(parts, lambda texts: ":".join(texts) if any(texts) else "")] if has_both else []


def _dates(kinds: dict[Column, Kind]) -> list[Column]:
    """The columns of whole dates, or failing that of days, each joined to any columns of years and months."""
    dates = [column for column, kind in kinds.items() if kind is Kind.DATE]
    dates = _preferring(dates, _is_plainly_a_date)
    if whole := [column for column in dates if any(date_in(text) and not text[0].isalpha() for text in sample(column))]:
        return whole
    year, month = _first(kinds, Kind.YEAR), _first(kinds, Kind.MONTH)
    days = [own for own in dates if all(text.isdecimal() and len(text) < 4 for text in sample(own))]
    if month and days:
        day = _preferring(days, lambda column: all(int(text) <= 31 for text in sample(column)))[0]
        return [combined([*year, *month, day], _calendar_date)]
    if year and days:
        return [combined([*year, day], lambda texts: texts[1] and f"{_year(texts[0])}-{texts[1]:0>3}") for day in days]
    return dates


def _calendar_date(texts: tuple[str, ...]) -> str:
    """A date from its year, if any, its month and its day. Without a year, a leap year stands in."""
    *year, month, day = texts
    return day and f"{_year(year[0]) if year else 2000}-{month}-{day}"


def _year(text: str) -> str:
    return f"20{text}" if len(text) == 2 else text


def _is_plainly_a_date(column: Column) -> bool:
    return not column.number or len(column.sources) > 1 or is_only(column.words, known.DATES | known.ACTUAL)


def _with_dates(clock: Column, dates: list[Column]) -> list[TimeColumns]:
    """The column of times with each column of dates, or alone if there is none or it has dates of its own."""
    is_dated = all((stamp := read_stamp(text)) and stamp.date for text in sample(clock))
    return [TimeColumns(clock)] if is_dated or not dates else [TimeColumns(clock, date) for date in dates]
