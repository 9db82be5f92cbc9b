"""Finds a table's header, and the columns that hold its coordinates."""

import re
from typing import NamedTuple

from stcvrp.readers.coordinates.angles import is_angle, is_coordinate, may_be_coordinate, parse_angle
from stcvrp.readers.coordinates.units import DEGREES, Unit, unit_in
from stcvrp.readers.points.records import Axes, Choice
from stcvrp.readers.tables.delimited import Row
from stcvrp.readers.tables.headers import column_of, matches, named, words_of
from stcvrp.readers.tables.numbers import UNSAVED, Cell, cell_text, is_number, unsaved_formula
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option, spelled

_LONGITUDE, _LATITUDE = "longitude lon long lng longitud 经度 东经 西经", "latitude lat latitud 纬度 北纬 南纬"
# Pairs of (names of x, names of y), in order of preference. A column matches if its header is a name or includes one.
_AXES = (
    (
        "easting eastings east utme rechtswert este westing 东坐标 东",
        "northing northings north utmn hochwert norte southing 北坐标 北",
    ),
    ("x xcoord utmx sourcex srcx sx x坐标 横坐标", "y ycoord utmy sourcey srcy sy y坐标 纵坐标"),
    ("e", "n"),
    (_LONGITUDE, _LATITUDE),
)
_SUBUNITS = {"m", "mm", "min", "mins", "minute", "minutes", "分"}, {"s", "ss", "sec", "secs", "second", "seconds", "秒"}
_NOT_AXES = "line vp sp point station stn id name number no z elev elevation height"
_SEARCHED_ROWS = 200
_MAP_SIZED = 1e4  # eastings and northings are above this, and counts and heights are not


class Columns(NamedTuple):
    #: The index of the column of eastings or longitudes.
    x: int
    #: The index of the column of northings or latitudes.
    y: int
    header: Row | None
    #: The index of the first row after the header or the titles.
    first: int
    #: How x and y were told apart.
    axes: Axes
    #: The coordinates' unit, as far as the table states it.
    unit: Unit = None
    #: The texts in the x and y columns of a row of units under the header, such as "deg W".
    subtitles: tuple[str, str] = ("", "")


def find_columns(rows: list[Row], path: PathLike, choice: Choice, notify: Notify) -> Columns:
    """Finds the header and the coordinate columns: those that the user gave, or by their names, or by a guess."""
    if (choice.x is None) != (choice.y is None):
        raise InputError(f"give both {option('x_column')} and {option('y_column')}")
    found = []
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        if columns := _from_header(row, index, path, choice):
            # A title can mention x and y too, but it is not followed by numbers in those columns.
            if _has_data(rows[index + 1 : index + 4], columns):
                return columns
            found.append(columns)
    return found[0] if found else _without_names(rows, path, choice, notify)


def subunit_columns(header: list[Cell], column: int) -> list[int]:
    """The columns of minutes and seconds that follow a longitude's or latitude's whole degrees."""
    found: list[int] = []
    if column + 1 < len(header) and _is_geographic(header[column]):
        for cell, names in zip(header[column + 1 :], _SUBUNITS, strict=False):
            words = set(words_of(cell)) - set(words_of(header[column]))
            if not words or not words <= names:
                break
            found.append(column + 1 + len(found))
    return found


def _is_geographic(cell: Cell) -> bool:
    return bool(matches([cell], f"{_LONGITUDE} {_LATITUDE}"))


def _has_data(rows: list[Row], c: Columns) -> bool:
    fits = may_be_coordinate if c.unit == DEGREES else is_coordinate
    return any(len(cells) > max(c.x, c.y) and fits(cells[c.x]) and fits(cells[c.y]) for _, cells in rows)


def _from_header(row: Row, index: int, path: PathLike, choice: Choice) -> Columns | None:
    line, cells = row
    if choice.x is not None:
        x, y = named(cells, choice.x), named(cells, choice.y)
        if x is None or y is None or is_number(cells[x]):
            return None
        return _with_header(x, y, row, index, path, choice)
    if sum(map(is_number, cells)) >= 2:
        return None
    for x_names, y_names in _AXES:
        candidates = _candidates(cells, x_names == _LONGITUDE)
        xs, ys = matches(candidates, x_names), matches(candidates, y_names)
        if xs and ys and xs != ys:
            if len(xs) > 1 or len(ys) > 1:
                names = ", ".join(cell_text(cells[i]) for i in sorted({*xs, *ys}))
                raise InputError(
                    f"{path}, line {line}: several columns could be the coordinates: {names[:300]}. "
                    f"Choose with {option('x_column')} and {option('y_column')}."
                )
            return _with_header(xs[0], ys[0], row, index, path, choice)
    return None


def _candidates(cells: list[Cell], geographic: bool) -> list[Cell]:
    """The header with "" for the columns that must not be taken for x or y in a table of longitudes and latitudes.

    Those are the columns of minutes and seconds. Unless `geographic` names are being sought, so are headers such as
    "Latitude (N)" and "N/S", which would otherwise match as northings.
    """
    if not (matches(cells, _LONGITUDE) and matches(cells, _LATITUDE)):
        return cells
    hidden = {part for column in range(len(cells)) for part in subunit_columns(cells, column)}
    for column, cell in enumerate([] if geographic else cells):
        if _is_geographic(cell) or words_of(cell) in (["n", "s"], ["e", "w"], ["north", "south"], ["east", "west"]):
            hidden.add(column)
    return ["" if column in hidden else cell for column, cell in enumerate(cells)]


def _with_header(x: int, y: int, row: Row, index: int, path: PathLike, choice: Choice) -> Columns:
    line, cells = row
    words = words_of(cells[x]), words_of(cells[y])
    units = {unit_in(own) for own in words if not {"d", "m", "s"} <= set(own)} - {None}
    if matches([cells[x]], _LONGITUDE) and matches([cells[y]], _LATITUDE):
        units = units or {DEGREES}
    elif matches([cells[x]], _LATITUDE):
        raise InputError(
            f"{path}, line {line}: {option('x_column')} must be the longitude, and {option('y_column')} the latitude"
        )
    unit = f"line {line}: the two coordinates have different units" if len(units) > 1 else next(iter(units), None)
    told = any(matches([cells[x]], names) for names, _ in (_AXES[0], *_AXES[2:]))
    return Columns(x, y, row, index + 1, "chosen" if choice.x else "named" if told else "bare", unit)


def _without_names(rows: list[Row], path: PathLike, choice: Choice, notify: Notify) -> Columns:
    """For a table with no header, with one whose names are not known, or with columns chosen by number."""
    searched = rows[:_SEARCHED_ROWS]
    if choice.x is None:
        _refuse_unusable(searched, path)
    fits = may_be_coordinate if choice.x else is_coordinate
    numeric = [index for index, (_, cells) in enumerate(searched) if sum(map(fits, cells)) >= 2]
    if not numeric:
        raise InputError(
            f"{path}: found no rows with two numbers. "
            f"If the cells are not split, give {spelled('the delimiter argument', '--delimiter')}."
        )
    first, sample = numeric[0], [rows[index][1] for index in numeric]
    above = rows[first - 1] if first and len(rows[first - 1][1]) >= len(sample[0]) else None
    if above and any(map(is_coordinate, above[1])):  # not a header, but a first row with a fault in it
        first, above = first - 1, None
    names = above[1] if above else sample[0]
    if choice.x is not None and choice.y is not None:
        x, y = column_of(names, choice.x, "x_column", path), column_of(names, choice.y, "y_column", path)
    elif (pair := _guess(sample)) and not (above and matches([names[i] for i in pair], _NOT_AXES)):
        x, y = pair
        notify(f"Found no known column names, and assumed that column {x + 1} is x and column {y + 1} is y.")
    else:
        raise InputError(
            f"{path}, line {(above or rows[first])[0]}: cannot tell which columns are the coordinates among "
            f"{', '.join(map(cell_text, names))[:200]}. "
            f"Give {option('x_column')} and {option('y_column')}, by name or number."
        )
    if above:
        return _with_header(x, y, above, first - 1, path, choice)
    return Columns(x, y, None, first, "chosen" if choice.x else "bare")


def _refuse_unusable(rows: list[Row], path: PathLike) -> None:
    """Refuses unsaved formulas and WKT points, since a guess would take other columns for the coordinates."""
    for line, cells in rows:
        if UNSAVED in cells:
            raise unsaved_formula(path, line)
        if any(re.match(r"(srid=\d+;)?(multi)?point ?z?m? ?\(", str(cell), re.IGNORECASE) for cell in cells):
            raise InputError(f"{path}, line {line}: the points are WKT. Export them with x and y in two columns.")


def _guess(sample: list[list[Cell]]) -> tuple[int, int] | None:
    """Guesses the x and y columns from sample rows, or returns None if they are ambiguous.

    They are the two columns of angles with hemispheres, or the only two columns of numbers apart from a leading row
    counter, or the only two whose numbers are as large as map coordinates.
    """
    width = min(map(len, sample))
    if angles := [i for i in range(width) if is_angle(sample[0][i]) and not is_number(sample[0][i])]:
        sides = {angle.letter in "NS": i for i in angles if (angle := parse_angle(str(sample[0][i]))) and angle.letter}
        if len(angles) > 1 or sum(map(is_number, sample[0])) < 2:
            return (sides[False], sides[True]) if len(angles) == len(sides) == 2 else None
    columns = [i for i in range(width) if sum(is_number(cells[i]) for cells in sample) > len(sample) / 2]
    texts = {i: [cell_text(cells[i]) for cells in sample] for i in columns}
    if len(columns) > 2 and len(sample) > 1 and all(text.isdecimal() and len(text) < 10 for text in texts[columns[0]]):
        numbers = list(map(int, texts[columns[0]]))
        if numbers == list(range(numbers[0], numbers[0] + len(numbers))):
            columns = columns[1:]
    if len(columns) > 2:
        digits = len(str(int(_MAP_SIZED)))
        large = {
            i: [bool(re.match(rf"[-+]?\d{{{digits}}}", text)) or text == "0" for text in texts[i]] for i in columns
        }
        columns = [i for i in columns if all(large[i]) and set(texts[i]) != {"0"}]
    return (columns[0], columns[1]) if len(columns) == 2 else None
