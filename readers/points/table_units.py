"""Gathers all that a table says about its coordinates' unit: in headers, in a column of units, and in titles."""

import re

from stcvrp.readers.coordinates.angles import LETTERS
from stcvrp.readers.coordinates.units import (
    DEGREES,
    UNIT_WORDS,
    USUAL_WORDS,
    StatedUnit,
    Unit,
    is_scaled,
    unit_in,
    word_for_a_unit,
)
from stcvrp.readers.points.coordinate_columns import Columns, is_geographic
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.headers import words_of
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import spelled

_UNITS_HEADER = re.compile(r"((xy|coord\w*|horizontal|map|grid) )?(units?|uom)|单位")
_GLUED = re.compile(r"^([xyen]|east|north|easting|northing)(usft|ft|km|yd)$", re.IGNORECASE)
_INTRODUCES_A_UNIT = re.compile(r"(?i:\bcoordinates (are )?in|\bunits? ?[:=]) ?[a-z]+\.?$")
_QUALIFIERS = {"us", "u", "s", "american", "survey", "intl", "international"}
_ABOUT_PLACE = re.compile(r"\b(coord\w*|eastings?|northings?|horizontal|xy|x|units?|plane|nad\d*|utm|grid)\b|坐标|单位")
_ABOUT_OTHERS = re.compile(
    r"\b(elev\w*|heights?|altitudes?|depths?|vertical|z|spacing|intervals?|offsets?|azimuths?|bearings?|navd\d*)\b|高程"
)


def unit_in_header(text: str) -> list[StatedUnit]:
    """What a coordinate's header, or the cell under it, says about the unit: one statement or none."""
    words = words_of(_GLUED.sub(r"\1 \2", text).replace("°", " deg "))
    words = [word for word in words if word != "mi" or "MI" not in text]  # MI is Michigan
    if {"d", "m", "s"} <= set(words) or not (UNIT_WORDS.intersection(words) or is_scaled(text)):
        return []
    return [StatedUnit(None if is_scaled(text) else unit_in(words), f"the header {quote(text)}")]


def header_units(header: list[str], columns: Columns) -> list[StatedUnit]:
    """What the two coordinates' headers say. A longitude and a latitude are in degrees unless they say otherwise."""
    titles = header[columns.x], header[columns.y]
    stated = [statement for text in (*titles, *columns.subtitles) for statement in unit_in_header(text)]
    if not stated and all(map(is_geographic, titles)):
        return [StatedUnit(DEGREES, f"the header {quote(titles[0])}")]
    return stated


def unit_columns(table: Attributes) -> list[int]:
    """The columns that are headed Units or the like and hold one. A crew's "Unit 3" is not a unit of length."""
    headed = _headed_units(table)
    return [i for i in headed if any(UNIT_WORDS.intersection(words_of(cell)) for cell in set(table.cells(i)))]


def _headed_units(table: Attributes) -> list[int]:
    return [i for i, title in enumerate(table.header) if _UNITS_HEADER.fullmatch(" ".join(words_of(title)))]


def stated_units(
    table: Attributes, columns: Columns, titles: list[tuple[int, str]], notify: Notify
) -> list[StatedUnit]:
    """Every statement of the coordinates' unit. `titles` are the (line number, text) pairs of titles and remarks.

    If there is none, a warning points to any text that may be one.
    """
    stated = header_units(table.header, columns)
    if any(statement.unit == DEGREES for statement in stated):
        return stated  # lengths that are mentioned elsewhere are those of other columns
    for column in unit_columns(table):
        for value in filter(None, dict.fromkeys(table.texts(column))):
            place = f"{quote(value)} in the column {quote(table.header[column])}"
            stated.append(StatedUnit(unit_in(words_of(value)), place))
    in_titles, doubtful = _title_units(titles, bool(stated))
    for title in (table.header[columns.x], *columns.subtitles[:1]):
        if (word := word_for_a_unit(title)) and word.islower() and len(word) > 1 and word not in LETTERS:
            doubtful.append(f"The header {quote(title)}")
    for column in _headed_units(table):
        if any(str(cell).isalpha() for cell in table.cells(column)[:1]):
            doubtful.append(f"The column {table.shown(column)}")
    if doubtful and not stated and not in_titles:
        advice = f"If it is the coordinates', give {spelled('the units argument', '--units')}."
        warn(notify, f"{doubtful[0]} may name a unit. {advice}")
    return stated + in_titles


def _title_units(titles: list[tuple[int, str]], has_own: bool) -> tuple[list[StatedUnit], list[str]]:
    """The titles' statements of the unit, and the titles that only may be such.

    "Coordinates in feet" states it, but "Elevations in feet" and "110 ft apart" do not. If the table `has_own`
    statements, a title counts against them only if it is expressly about the coordinates' length unit.
    """
    stated, doubtful = [], []
    for line, title in titles:
        for clause in re.split(r"[,;]|\.\s+(?=[a-z]{2})(?<!\b[us]\. )", title[:500].casefold()):
            unit, plain = _unit_in_clause(clause)
            if plain and (not has_own or (_ABOUT_PLACE.search(clause) and unit != DEGREES)):
                stated.append(StatedUnit(unit, f"line {line}, {quote(title, 120)}"))
            elif unit not in (None, 1.0):
                doubtful.append(f"Line {line}, {quote(title, 120)},")
        if _INTRODUCES_A_UNIT.search(title[-100:]):
            doubtful.append(f"Line {line}, {quote(title, 120)},")
    return stated, doubtful


def _unit_in_clause(clause: str) -> tuple[Unit | None, bool]:
    """A unit that the clause names, and whether it is plainly that of the coordinates."""
    words = re.findall(r"[^\W\d_]+|\d+", clause)
    places = [i for i in range(len(words)) if _is_unit(words, i, clause)]
    about_place, about_others = _ABOUT_PLACE.search(clause), _ABOUT_OTHERS.search(clause)
    if not places or (about_others and not about_place):
        return None, False
    if len(units := dict.fromkeys(unit_in([words[i]]) for i in places)) > 1:
        return next(unit for unit in units if unit != 1.0), False
    before, after = words[max(places[0] - 2, 0) : places[0]], words[places[0] + 1 :]
    qualifiers = [*before[-1:], *after[:1], *(before if before == ["u", "s"] else [])]
    last = set(after) <= _QUALIFIERS | UNIT_WORDS
    spelt_out = len(words[places[0]]) > 3
    cued = bool(about_place) or "in" in words or spelt_out
    return unit_in([words[places[0]], *qualifiers]), (last and cued) or (bool(about_place) and spelt_out)


def _is_unit(words: list[str], index: int, clause: str) -> bool:
    """Whether a word is a unit by itself, and not part of a name or of a length such as "25 m".

    A unit after NAD83 or a zone's number counts. An unusual one must end the clause, in brackets or after a cue.
    """
    word = words[index]
    if word in USUAL_WORDS:
        return not re.search(rf"(?<![\w.:])(?<!zone )[\d.]{{1,4}}[ -]?{word}\b", clause)
    cue = rf"(?:(?:coord\w*|eastings?|northings?|xy?)\b.*(?:\bin |[(\[:])|\bunits?\b\W*(?:are |in )*) ?{word}\W*$"
    return word in UNIT_WORDS and bool(re.search(cue, clause))
