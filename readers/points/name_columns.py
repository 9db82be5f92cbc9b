"""Finds the columns that name the points."""

import re
from collections import Counter
from collections.abc import Container

import numpy as np

from stcvrp.readers.coordinates.units import USUAL_WORDS
from stcvrp.readers.points.kinds import names_a_kind
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import matches, words_of
from stcvrp.readers.tables.numbers import Cell, cell_text, is_number

# Headers of a column of point names, in order of preference.
_POINTS = (
    "name label station stn stk sta vp sp point pt pnt shot shotpoint peg stake source id number no "
    "点名 点号 桩号 炮点 名称 编号"
)
_LINES = "line ln lin lineno linename sline 线号 测线"
# Words that make a column one of measurements, whatever else its header says, as in "Station elevation".
_MEASURES = (
    "elev elevation height z depth static statics uphole time date azimuth bearing offset spacing interval distance "
    "length force count x y easting northing lat lon latitude longitude ms 高程 井深"
)
_RECORD_TYPES: set[Cell] = {"S", "R", "X", "s", "r", "x"}  # as in SPS: source, receiver and relation
_STATION = re.compile(r"\d{1,15}([.,]\d{1,3})?", re.ASCII)
_DATE_OR_TIME = re.compile(r"\d:\d\d|^\d{4}-\d\d-\d\d|^\d\d?[./]\d\d?[./]\d{2,4}$")
_SAMPLE = 1000  # rows by which a column is judged
_FEW = 12  # a column with more distinct values than this is taken to tell points apart


def line_column(header: list[str], coordinates: Container[int]) -> int | None:
    """The index of the column of survey lines, or None. The `coordinates` columns are not considered."""
    return next(iter(matches(_possible_names(header, coordinates), _LINES)), None)


def _possible_names(header: list[str], coordinates: Container[int]) -> list[str]:
    """The header, with "" for the coordinates and for other measurements."""
    measured = set(_MEASURES.split())
    return ["" if i in coordinates or measured & set(words_of(name)) else name for i, name in enumerate(header)]


def name_columns(table: Attributes, coordinates: Container[int]) -> list[int]:
    """The columns whose values, joined, name the points: [line, point], [point], or [] if none is recognised."""
    line = line_column(table.header, coordinates)
    others = ["" if i == line else name for i, name in enumerate(_possible_names(table.header, coordinates))]
    whole = [i for name in _POINTS.split() for i, title in enumerate(others) if title and words_of(title) == [name]]
    joined = matches(others, _POINTS)
    partly = matches(["" if i in joined else title for i, title in enumerate(others)], _POINTS)
    candidates = [*whole, *sorted(joined + partly, key=lambda i: _is_doubtful(others[i]))]
    ranks = {i: _rank(set(table.cells(i)) - {""}, len(table.rows)) for i in dict.fromkeys(candidates)}
    if not any(ranks.values()):
        return []
    point = max(ranks, key=lambda i: ranks[i])
    return [point] if line is None or _has_line_in_it(table, line, point) else [line, point]


def likely_names(table: Attributes, before: int) -> list[int]:
    """The first column left of `before` whose values mostly differ and look like names, as a list of one or none.

    It names the points when no header is recognised.
    """
    for column, title in enumerate(_possible_names(table.header, ())[:before]):
        texts = [cell_text(cell) for cell in table.cells(column)]
        differ = len(set(texts)) > len(texts) / 2
        measured = title != table.header[column] or USUAL_WORDS.intersection(words_of(title))
        if differ and not measured and _look_like_names(texts[:_SAMPLE], leading=column == 0):
            return [column]
    return []


def _look_like_names(texts: list[str], *, leading: bool) -> bool:
    """Whether most are words or station numbers, and not measurements, dates or times.

    Station numbers are not negative, and show two of three signs: they lead the row, they are whole or half, and they
    go mostly one way or in even steps.
    """
    numbers = [float(text.replace(",", ".")) for text in texts if _STATION.fullmatch(text)]
    if len(numbers) <= len(texts) / 2:
        return sum(not is_number(text) and not _DATE_OR_TIME.search(text) for text in texts) > len(texts) / 2
    steps = np.round(np.diff(numbers), 6)
    even = max(Counter(np.abs(steps).tolist()).values(), default=0) > len(steps) / 2
    one_way = abs(np.sign(steps).sum()) >= 0.8 * len(steps)
    whole = all((2 * number).is_integer() for number in numbers)
    return leading + whole + bool(even or one_way) >= 2


def _is_doubtful(title: str) -> bool:
    """Whether a header is a weak match for point names, as Point Code and Sweep No are, unlike Point No."""
    return names_a_kind(title) or not set(words_of(title)) & (set(_POINTS.split()) - {"id", "number", "no"})


def _rank(values: set[Cell], rows: int) -> int:
    """Scores a column's distinct values as point names: 2 if they tell points apart, 1 if they may, or else 0.

    A column of types, such as only S, or S and R, scores 0.
    """
    numbered = any(re.search(r"\d", cell_text(value)) for value in values)
    if len(values) > min(rows / 2, _FEW) or (numbered and len(values) > 1):
        return 0 if len(values) < rows and values <= _RECORD_TYPES else 2
    return int(numbered or (len(values) > 1 and not values <= _RECORD_TYPES))


def _has_line_in_it(table: Attributes, line: int, point: int) -> bool:
    """Whether every point's name already starts with its line and a dash."""
    pairs = zip(table.cells(line), table.cells(point), strict=True)
    return all(cell_text(name).startswith(cell_text(start) + "-") for start, name in pairs)
