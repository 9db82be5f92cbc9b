"""Reads a table's two columns of coordinates, as lengths or as longitudes and latitudes."""

import re

import numpy as np

from stcvrp.readers.coordinates.angles import LETTERS, is_angle, parse_angle
from stcvrp.readers.coordinates.units import DEGREES, StatedUnit, unit_in
from stcvrp.readers.points.coordinate_columns import Columns, subunit_columns
from stcvrp.readers.points.records import Choice
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import words_of
from stcvrp.readers.tables.numbers import Cell, cell_text, is_number, parse_numbers
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn

_SIDES = "EW", "NS"  # the hemisphere letters of x and of y, with the positive one first
_SIDE_WORDS = {"hem", "hemi", "hemis", "hemisphere", "dir", "direction", "ref", "ns", "ew", "h"}
_SIGNED_WORDS = {"neg", "negative", "minus", "signed"}


def are_angles(table: Attributes, columns: Columns, units: list[StatedUnit], choice: Choice) -> bool:
    """Whether the coordinates are degrees, because the unit says so or a cell near the top can only be an angle."""
    stated = {statement.unit for statement in units} if choice.units is None else {unit_in(words_of(choice.units))}
    top = table._replace(rows=table.rows[:200])
    return stated == {DEGREES} or any(map(is_angle, top.cells(columns.x) + top.cells(columns.y)))


def read_lengths(table: Attributes, columns: Columns, decimal: str | None, delimiter: str | None) -> Points:
    rows = zip(table.lines(), table.cells(columns.x), table.cells(columns.y), strict=True)
    cells = [(line, cell) for line, x, y in rows for cell in (x, y)]
    return np.array(parse_numbers(cells, table.path, decimal, delimiter)).reshape(-1, 2)


def angle_columns(table: Attributes, columns: Columns) -> list[list[int]]:
    """For x and for y: its own column, and those of its minutes, its seconds and its hemisphere."""
    both = columns.x, columns.y
    return [
        [column, *subunit_columns(list(table.header), column), *([] if side is None else [side])]
        for column, side in zip(both, _hemisphere_columns(table, both), strict=True)
    ]


def read_angles(
    table: Attributes, columns: Columns, decimal: str | None, delimiter: str | None, notify: Notify
) -> Points:
    """Longitudes and latitudes, negative in the west and the south."""
    both = columns.x, columns.y
    titles = [f"{table.header[i]} {under}".strip() for i, under in zip(both, columns.subtitles, strict=True)]
    parsed = [_axis(table, parts, decimal, delimiter) for parts in angle_columns(table, columns)]
    if all(set(letters) <= set(own) for (_, letters), own in zip(parsed, _SIDES[::-1], strict=True)):
        notify("By their hemispheres, x is the latitude and y the longitude, so they were swapped.")
        parsed, both, titles = parsed[::-1], both[::-1], titles[::-1]
    for (values, letters), column, title, other, own in zip(parsed, both, titles, titles[::-1], _SIDES, strict=True):
        if wrong := set(letters) - {*own, ""}:
            index = letters.index(min(wrong))
            raise table.fault(index, f"expected {own[0]} or {own[1]}, found {quote(table.cells(column)[index])}")
        unmarked = np.array(letters) == ""
        if own[1] in letters and own[0] not in letters and (unsure := np.flatnonzero(unmarked & (values > 0))).size:
            raise table.fault(unsure[0], f"{quote(table.cells(column)[unsure[0]])} lacks the other rows' {own[1]}")
        if _says_west_or_south(title, other, own) and (values[unmarked] > 0).any():
            if (negative := np.flatnonzero(unmarked & (values < 0))).size:
                raise table.fault(negative[0], f"{quote(title)} has both signs. Which is {own[1]}?")
            values[unmarked] *= -1
            notify(f"Took {quote(title)} as degrees {'west' if own[1] == 'W' else 'south'}.")
    return np.column_stack([values for values, _ in parsed])


def warn_of_hemispheres(titles: list[tuple[int, str]], points: Points, notify: Notify) -> None:
    """Warns if a title mentions west or south, but that axis has only positive degrees.

    The signs are not changed, because the word may be part of a place's name and not a sign convention.
    """
    for line, title in titles:
        sides = {LETTERS.get(word) for word in words_of(title)}
        unsigned = any(side in sides and (points[:, axis] > 0).all() for axis, side in enumerate("WS"))
        if unsigned and re.search(r"\b(lon|lat|deg|hemi|positive)|°", title, re.IGNORECASE):
            advice = 'West and south must be negative, or have a header like "Longitude (W)".'
            warn(notify, f"Line {line} says {quote(title, 120)}, but positive numbers are east and north. {advice}")


def _axis(table: Attributes, parts: list[int], decimal: str | None, delimiter: str | None) -> tuple[Points, list[str]]:
    """The signed degrees in one axis's columns, and each row's hemisphere letter or ""."""
    column = parts[0]
    cells: list[Cell] = table.cells(column)
    if len(parts) > 1:
        cells = [" ".join(texts).strip() for texts in zip(*map(table.texts, parts), strict=True)]
    plain = [index for index, cell in enumerate(cells) if cell == "" or is_number(cell)]
    values, letters = np.zeros(len(cells)), [""] * len(cells)
    values[plain] = parse_numbers([(table.rows[i][0], cells[i]) for i in plain], table.path, decimal, delimiter)
    sexagesimal = re.search(r"dms|mmss|ddmm", table.header[column], re.IGNORECASE)
    if sexagesimal and (unclear := [i for i in plain if values[i] % 1]):
        cause = f"{quote(cells[unclear[0]])} under {quote(table.header[column])} may be decimal degrees or not"
        raise table.fault(unclear[0], f"{cause}. Write it like 32°06'00\"N, or rename the column.")
    for index in sorted(set(range(len(cells))).difference(plain)):
        if (angle := parse_angle(str(cells[index]), packed=True)) is None:
            cause = "is not a number, or an angle like 32.1N or 102°18'00\"W with N, S, E or W"
            raise table.fault(index, f"{quote(cells[index])} {cause}")
        values[index], letters[index] = angle
    return values, letters


def _hemisphere_columns(table: Attributes, both: tuple[int, int]) -> list[int | None]:
    """The column that holds the hemisphere of x, and that of y, with None for an axis that has none.

    A column of S could also be a point type (source). So a column counts only if its header names a hemisphere, or if
    both axes have such a column.
    """
    top = table._replace(rows=table.rows[:200])
    letters = [{LETTERS.get(cell_text(c).casefold(), "?") for c in top.cells(i) if c} for i in range(len(table.header))]
    following = [column + 1 + len(subunit_columns(list(table.header), column)) for column in both]
    if max(following) < len(letters) and all(letters[i] and "?" not in letters[i] for i in following):
        return [*following]
    found: list[int | None] = []
    for column, after, own in zip(both, following, _SIDES, strict=True):
        fitting = [i for i, seen in enumerate(letters) if seen and seen <= set(own)]
        titled = [i for i in fitting if _names_hemisphere(table.header[i], own, i in (column - 1, after))]
        found.append(next(iter(titled or [i for i in (after, column - 1) if i in fitting]), None))
    if None in found:
        pairs = zip(found, _SIDES, strict=True)
        return [i if i is not None and _names_hemisphere(table.header[i], own, True) else None for i, own in pairs]
    return found


def _names_hemisphere(title: str, own: str, adjacent: bool) -> bool:
    """Whether `title` heads a column of the hemispheres `own`. `adjacent` means next to that axis's column."""
    words = set(words_of(title))
    spelt = {LETTERS.get(word) for word in words} >= set(own) or bool(words & {own.lower(), "hemisphere", "hem"})
    of_axis = any(word.startswith("lat" if own == "NS" else "lon") for word in words)
    return spelt or (bool(words & _SIDE_WORDS) and (of_axis or (adjacent and not words & {"dir", "direction"})))


def _says_west_or_south(title: str, other: str, own: str) -> bool:
    """Whether a coordinate's `title` says that its positive values are west, or south if `own` is "NS".

    Words that the `other` coordinate's title also has are ignored: an S in both stands for source or seconds.
    """
    words = set(words_of(title)) - set(words_of(other))
    signed = _SIGNED_WORDS.intersection(words_of(title)) or re.search(r"[(\[ ]-(ve)? ?=? ?[ws]\b", title.casefold())
    return {LETTERS.get(word) for word in words} & set(own) == {own[1]} and not signed
