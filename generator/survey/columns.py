"""Finds a table's header, and the columns that hold its coordinates and point names."""

import re
import unicodedata
from typing import NamedTuple

from ...schemas import InputError
from ...schemas.files import PathLike
from .cells import Row
from .numbers import Cell, cell_text, is_number
from .records import DEGREES, Notify, unit_in

# Names of x and y, in order of preference. A header matches if it is one of them or has one as a word.
_GEOGRAPHIC = "longitude lon long lng 经度", "latitude lat 纬度"
_AXES = (
    ("easting eastings east utme rechtswert este 东坐标 东", "northing northings north utmn hochwert norte 北坐标 北"),
    ("x xcoord utmx sourcex srcx sx x坐标 横坐标", "y ycoord utmy sourcey srcy sy y坐标 纵坐标"),
    ("e", "n"),
    _GEOGRAPHIC,
)
_LABELS = "name label station stn vp sp point pt shot peg stake source id number no 点名 点号 桩号 炮点 名称 编号"
_LINES = "line 线号"
_SEARCHED_ROWS = 200
_MAP_SIZED = 1e4  # eastings and northings are above this, and counts and heights are not


class Columns(NamedTuple):
    x: int
    y: int
    #: Their cells, joined, are the point's name.
    label: list[int]
    header: Row | None
    #: The index of the first row after the header or the titles.
    first: int
    unit: float | str | None = None


class Choice(NamedTuple):
    """Columns that the user chose, by name or by number from 1."""

    x: str | None = None
    y: str | None = None
    label: str | None = None


def words_of(cell: Cell) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]\b)", " ", unicodedata.normalize("NFKC", cell_text(cell)))
    return re.findall(r"[^\W_]+", text.casefold())


def find_columns(rows: list[Row], path: PathLike, choice: Choice, notify: Notify) -> Columns:
    if (choice.x is None) != (choice.y is None):
        raise InputError("give both --x-column and --y-column")
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        # A title can mention x and y too, but it is not followed by numbers in those columns.
        if (columns := _from_header(row, index, path, choice)) and _has_data(rows[index + 1 : index + 4], columns):
            return columns
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        if columns := _from_header(row, index, path, choice):
            return columns
    return _without_names(rows, path, choice, notify)


def _has_data(rows: list[Row], c: Columns) -> bool:
    return any(len(cells) > max(c.x, c.y) and is_number(cells[c.x]) and is_number(cells[c.y]) for _, cells in rows)


def _matches(cells: list[Cell], names: str) -> list[int]:
    """The columns that are just one of the names, with or without a unit, or else those that have one."""
    known = set(names.split())
    words = [[word for word in words_of(cell) if unit_in([word]) is None] for cell in cells]
    whole = [i for i, own in enumerate(words) if "".join(own) in known]
    return whole or [i for i, own in enumerate(words) if known & set(own) and len(own) <= 4]


def _named(cells: list[Cell], name: str | None) -> int | None:
    return next(
        (i for i, cell in enumerate(cells) if name and cell_text(cell).casefold() == name.strip().casefold()), None
    )


def _from_header(row: Row, index: int, path: PathLike, choice: Choice) -> Columns | None:
    line, cells = row
    if choice.x is not None:
        x, y = _named(cells, choice.x), _named(cells, choice.y)
        if x is None or y is None or is_number(cells[x]):
            return None
        return _with_header(x, y, row, index, path, choice)
    if sum(map(is_number, cells)) >= 2:
        return None
    for x_names, y_names in _AXES:
        xs, ys = _matches(cells, x_names), _matches(cells, y_names)
        if xs and ys and xs != ys:
            if len(xs) > 1 or len(ys) > 1:
                names = ", ".join(cell_text(cells[i]) for i in sorted({*xs, *ys}))
                raise InputError(
                    f"{path}, line {line}: several columns could be the coordinates: {names}. "
                    "Choose with --x-column and --y-column."
                )
            return _with_header(xs[0], ys[0], row, index, path, choice)
    return None


def _with_header(x: int, y: int, row: Row, index: int, path: PathLike, choice: Choice) -> Columns:
    line, cells = row
    units = {unit_in(words_of(cells[column])) for column in (x, y)} - {None}
    if _matches([cells[x]], _GEOGRAPHIC[0]) and _matches([cells[y]], _GEOGRAPHIC[1]):
        units = units or {DEGREES}
    elif _matches([cells[x]], _GEOGRAPHIC[1]):
        raise InputError(f"{path}, line {line}: --x-column must be the longitude, and --y-column the latitude")
    unit = f"line {line}: the two coordinates have different units" if len(units) > 1 else next(iter(units), None)
    others = ["" if i in (x, y) else cell for i, cell in enumerate(cells)]
    if choice.label is not None:
        label = [_column(cells, choice.label, "--label-column", path)]
    else:
        lines = _matches(others, _LINES)[:1]
        others = ["" if i in lines else cell for i, cell in enumerate(others)]
        whole = (i for name in _LABELS.split() for i, cell in enumerate(others) if words_of(cell) == [name])
        label = [*whole, *_matches(others, _LABELS)][:1]
        label = lines + label if label else []
    return Columns(x, y, label, row, index + 1, unit)


def _column(header: list[Cell], wanted: str, flag: str, path: PathLike) -> int:
    if (index := _named(header, wanted)) is not None and not wanted.isdecimal():
        return index
    if wanted.isdecimal() and len(wanted) < 6 and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    names = ", ".join(map(cell_text, header))
    raise InputError(f"{path}: {flag} {wanted!r} is not a column's name or number. The columns are: {names[:300]}")


def _without_names(rows: list[Row], path: PathLike, choice: Choice, notify: Notify) -> Columns:
    """For a table with no header, with one whose names are not known, or with columns chosen by number."""
    numeric = [index for index, (_, cells) in enumerate(rows[:_SEARCHED_ROWS]) if sum(map(is_number, cells)) >= 2]
    if not numeric:
        raise InputError(f"{path}: found no rows with two numbers. If the cells are not split, give --delimiter.")
    first, sample = numeric[0], [rows[index][1] for index in numeric]
    above = rows[first - 1] if first and len(rows[first - 1][1]) >= len(sample[0]) else None
    if above and any(map(is_number, above[1])):  # not a header, but a first row with a fault in it
        first, above = first - 1, None
    names = above[1] if above else sample[0]
    if choice.x is not None and choice.y is not None:
        x, y = _column(names, choice.x, "--x-column", path), _column(names, choice.y, "--y-column", path)
    elif pair := _guess(sample):
        x, y = pair
        notify(f"Found no known column names, and assumed that column {x + 1} is x and column {y + 1} is y.")
    else:
        raise InputError(
            f"{path}, line {(above or rows[first])[0]}: cannot tell which columns are the coordinates among "
            f"{', '.join(map(cell_text, names))[:200]}. Give --x-column and --y-column, by name or number."
        )
    if above:
        return _with_header(x, y, above, first - 1, path, choice)
    label = [] if choice.label is None else [_column(names, choice.label, "--label-column", path)]
    return Columns(x, y, label, None, first)


def _guess(sample: list[list[Cell]]) -> tuple[int, int] | None:
    """The only two columns of numbers, after a running number if there is one, or the only two large ones."""
    width = min(map(len, sample))
    columns = [i for i in range(width) if sum(is_number(cells[i]) for cells in sample) > len(sample) / 2]
    texts = {i: [cell_text(cells[i]) for cells in sample] for i in columns}
    if len(columns) > 2 and len(sample) > 1 and all(text.isdecimal() and len(text) < 10 for text in texts[columns[0]]):
        numbers = list(map(int, texts[columns[0]]))
        if numbers == list(range(numbers[0], numbers[0] + len(numbers))):
            columns = columns[1:]
    if len(columns) > 2:
        digits = len(str(int(_MAP_SIZED)))
        columns = [i for i in columns if all(re.match(rf"[-+]?\d{{{digits}}}", text) for text in texts[i])]
    return (columns[0], columns[1]) if len(columns) == 2 else None
