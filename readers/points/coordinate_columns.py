"""Finds a table's header, and the columns that hold its coordinates."""

import re
from itertools import product
from typing import NamedTuple

from stcvrp.readers.coordinates.angles import is_angle, is_coordinate, may_be_coordinate, parse_angle
from stcvrp.readers.coordinates.units import UNIT_WORDS
from stcvrp.readers.points.records import Axes, Choice
from stcvrp.readers.tables.delimited import Row
from stcvrp.readers.tables.headers import column_of, matches, named, words_of
from stcvrp.readers.tables.numbers import UNSAVED, Cell, cell_text, is_number, unsaved_formula
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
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
_AXIS_WORDS = frozenset(word for pair in _AXES for names in pair for word in names.split())
_SEARCHED_ROWS = 200
_MOST_RIVALS = 20  # columns for one axis that are paired up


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
    #: The texts in the x and y columns of a row of units under the header, such as "deg W".
    subtitles: tuple[str, str] = ("", "")


class _Pair(NamedTuple):
    """Two columns that could be x and y by their headers. Pairs sort by preference."""

    #: The index in _AXES of the names that they match.
    family: int
    #: How many of the two headers say more than the axis and the unit, as "Planned X" does.
    qualified: int
    x: int
    y: int


def find_columns(rows: list[Row], path: PathLike, choice: Choice, notify: Notify) -> Columns:
    """Finds the header and the coordinate columns: those that the user gave, or by their names, or by a guess."""
    if (choice.x is None) != (choice.y is None):
        raise InputError(f"give both {option('x_column')} and {option('y_column')}")
    headers = [(index, pairs) for index, row in enumerate(rows[:_SEARCHED_ROWS]) if (pairs := _pairs(row[1], choice))]
    if not headers:
        return _without_names(rows, path, choice, notify)
    # A title can mention x and y too, but it is not followed by numbers in those columns.
    followed = ((i, pairs) for i, pairs in headers if any(_values(rows[i + 1 : i + 4], rows[i], p) for p in pairs))
    index, pairs = next(followed, headers[0])
    pair = _best_pair(pairs, rows[index], rows[index + 1 : index + _SEARCHED_ROWS], path, notify)
    return _with_header(pair.x, pair.y, rows[index], index, path, choice)


def subunit_columns(header: list[Cell], column: int) -> list[int]:
    """The columns of minutes and seconds that follow a longitude's or latitude's whole degrees."""
    found: list[int] = []
    if column + 1 < len(header) and is_geographic(header[column]):
        for cell, names in zip(header[column + 1 :], _SUBUNITS, strict=False):
            words = set(words_of(cell)) - set(words_of(header[column]))
            if not words or not words <= names:
                break
            found.append(column + 1 + len(found))
    return found


def is_geographic(cell: Cell) -> bool:
    return bool(matches([cell], f"{_LONGITUDE} {_LATITUDE}"))


def _pairs(cells: list[Cell], choice: Choice) -> list[_Pair]:
    """Every pair of columns that this row would make x and y if it were the header, the preferred one first."""
    if choice.x is not None:
        x, y = named(cells, choice.x), named(cells, choice.y)
        return [] if x is None or y is None or is_number(cells[x]) else [_Pair(0, 0, x, y)]
    if sum(map(is_number, cells)) >= 2:
        return []
    pairs: list[_Pair] = []
    for family, names in enumerate(_AXES):
        taken = {column for pair in pairs for column in (pair.x, pair.y)}
        candidates = _candidates(cells, names[0] == _LONGITUDE)
        xs, ys = ({i for i, cell in enumerate(candidates) if cell and matches([cell], own)} - taken for own in names)
        for x, y in _partners(cells, sorted(xs - ys)[:_MOST_RIVALS], sorted(ys - xs)[:_MOST_RIVALS]):
            pairs.append(_Pair(family, bool(_qualifiers(cells[x])) + bool(_qualifiers(cells[y])), x, y))
    return sorted(pairs)


def _qualifiers(cell: Cell) -> set[str]:
    """A header's words apart from the axis and the unit."""
    words = [word for word in words_of(cell) if word not in UNIT_WORDS]
    return set() if "".join(words) in _AXIS_WORDS else set(words) - _AXIS_WORDS


def _partners(cells: list[Cell], xs: list[int], ys: list[int]) -> list[tuple[int, int]]:
    """Pairs the columns whose headers differ only in the axis, and then those that are left in every way.

    So a lone "Bearing from north" is no rival of "UTM northing", which has "UTM easting" for its partner.
    """
    alike = [(x, y) for x, y in product(xs, ys) if _qualifiers(cells[x]) == _qualifiers(cells[y])]
    paired = {column for pair in alike for column in pair}
    return alike + [(x, y) for x, y in product(xs, ys) if x not in paired and y not in paired]


def _values(body: list[Row], header: Row, pair: _Pair) -> list[tuple[Cell, Cell]]:
    """The pair's cells in those rows in which both are coordinates."""
    fits = may_be_coordinate if is_geographic(header[1][pair.x]) else is_coordinate
    filled = ((cells[pair.x], cells[pair.y]) for _, cells in body if len(cells) > max(pair.x, pair.y))
    return [(x, y) for x, y in filled if fits(x) and fits(y)]


def _best_pair(pairs: list[_Pair], header: Row, body: list[Row], path: PathLike, notify: Notify) -> _Pair:
    """The preferred pair, unless another that has other values is as likely to be the coordinates.

    The preferred one is beyond doubt if its headers are plain, or if its values are as large as a map's.
    """
    (best, *others), (line, cells) = pairs, header
    own = _values(body, header, best) if others else []
    rivals = [pair for pair in others if _values(body, header, pair) not in (own, [])]
    tied = any((pair.family, pair.qualified) == (best.family, best.qualified) for pair in rivals)
    map_sized = any(_is_map_sized(cell_text(cell)) for point in own for cell in point)
    flags = f"{option('x_column')} and {option('y_column')}"
    if tied or (rivals and not own) or (rivals and best.qualified and not map_sized):
        names = ", ".join(cell_text(cells[i]) for i in sorted({i for p in (best, *rivals) for i in (p.x, p.y)}))
        raise InputError(
            f"{path}, line {line}: several columns could be the coordinates: {names[:300]}. Choose with {flags}."
        )
    for pair in [pair for pair in rivals if not (map_sized and is_geographic(cells[pair.x]))][:1]:
        names = f"{quote(cells[pair.x])} and {quote(cells[pair.y])}"
        warn(notify, f"{names} could be the coordinates too, and have other values. To use them, give {flags}.")
    return best


def _is_map_sized(text: str) -> bool:
    """Whether a number has the five digits or more of an easting or a northing, which counts and heights have not."""
    return bool(re.match(r"[-+]?(\d{5}|\d{2,3}[ ,.']\d{3}[,.]\d|\d{1,3}([ ,.']\d{3}){2}|\d{2,3} \d{3})", text))


def _candidates(cells: list[Cell], geographic: bool) -> list[Cell]:
    """The header with "" for the columns that must not be taken for x or y in a table of longitudes and latitudes.

    Those are the columns of minutes and seconds. Unless `geographic` names are being sought, so are headers such as
    "Latitude (N)" and "N/S", which would otherwise match as northings.
    """
    if not (matches(cells, _LONGITUDE) and matches(cells, _LATITUDE)):
        return cells
    hidden = {part for column in range(len(cells)) for part in subunit_columns(cells, column)}
    for column, cell in enumerate([] if geographic else cells):
        if is_geographic(cell) or words_of(cell) in (["n", "s"], ["e", "w"], ["north", "south"], ["east", "west"]):
            hidden.add(column)
    return ["" if column in hidden else cell for column, cell in enumerate(cells)]


def _with_header(x: int, y: int, row: Row, index: int, path: PathLike, choice: Choice) -> Columns:
    line, cells = row
    if matches([cells[x]], _LATITUDE) and not matches([cells[x]], _LONGITUDE):
        raise InputError(
            f"{path}, line {line}: {option('x_column')} must be the longitude, and {option('y_column')} the latitude"
        )
    told = any(matches([cells[x]], names) for names, _ in (_AXES[0], *_AXES[2:]))
    return Columns(x, y, row, index + 1, "chosen" if choice.x else "named" if told else "bare")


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
        advice = f"Otherwise give {option('x_column')} and {option('y_column')}."
        notify(f"No header is known, so column {x + 1} is assumed to be x and column {y + 1} to be y. {advice}")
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
        large = {i: [_is_map_sized(text) or text == "0" for text in texts[i]] for i in columns}
        columns = [i for i in columns if all(large[i]) and set(texts[i]) != {"0"}]
    return (columns[0], columns[1]) if len(columns) == 2 else None
