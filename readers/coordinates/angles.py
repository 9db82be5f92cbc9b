"""Reads a longitude or a latitude with a hemisphere, or with minutes and seconds."""

import re
import unicodedata
from typing import NamedTuple

from stcvrp.readers.tables.numbers import Cell, is_number

_HEMISPHERES = {
    "N": "n north nord norte 北纬 北 с.ш.",
    "S": "s south sud süd sur sul 南纬 南 ю.ш.",
    "E": "e east est este leste ost 东经 东 в.д.",
    "W": "w west ouest oeste 西经 西 з.д.",
}
#: The letter for each spelling. O is not one: it is east in German, and west in French and Spanish.
LETTERS = {word: letter for letter, words in _HEMISPHERES.items() for word in words.split()}

_SIGNS = {"°": "º˚度*\ufffd", "'": "′’‘`´ʹ分", '"': "″”“ʺ秒", "-": "−–", ".": ",", "": "Â"}
_PLAIN_SIGNS = str.maketrans({typed: sign for sign, spellings in _SIGNS.items() for typed in spellings})
_LETTERED_SECONDS = re.compile(r"(?<=\d) ?(?:m ?([\d.]+) ?s|M ?([\d.]+) ?S)(?![a-z]{2})")  # and that S is not south
_SIDE = "|".join(map(re.escape, LETTERS))
_NUMBER = r"\d+(?:\.\d*)?"
_DEGREE, _MINUTE, _SECOND = "°|deg(?:rees?)?|d", "'|min|m", "\"|''|sec"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])? ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?(?:{_DEGREE}|[o:-]) ?| )(?P<minutes>{_NUMBER})"
    rf"(?:(?: ?(?:{_MINUTE}|[:-]) ?| )(?P<seconds>{_NUMBER}) ?(?:{_SECOND})?| ?(?:{_MINUTE})?)| ?(?:{_DEGREE})?)"
    rf" ?(?P<after>{_SIDE})?",
    re.ASCII,
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d*)?)|(\d{2,3})(\d\d\.\d*)")  # DDMMSS.s, or DDMM.m as in NMEA
_LONGEST = 60


class Angle(NamedTuple):
    #: Negative in the west and the south.
    degrees: float
    #: N, S, E, W or empty.
    letter: str


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text.translate(_PLAIN_SIGNS)).split()).removeprefix("'")
    return _LETTERED_SECONDS.sub(lambda match: f"'{match[1] or match[2]}\"", text).casefold()


def parse_angle(text: str, *, packed: bool = False) -> Angle | None:
    """None if it is no angle. `packed` also takes 320600.0N and 3206.000N, which could be lengths elsewhere."""
    match = _ANGLE.fullmatch(_plain(text)) if len(text) <= _LONGEST else None
    if not match or (match["before"] and match["after"]):
        return None
    letter = LETTERS.get(match["before"] or match["after"], "")
    parts = [part for part in match.group("degrees", "minutes", "seconds") if part]
    if packed and letter and len(parts) == 1 and (fields := _PACKED.fullmatch(parts[0])):
        parts = [part for part in fields.groups() if part]
    values = list(map(float, parts))
    if not all(value.is_integer() for value in values[:-1]) or any(value > 60 for value in values[1:]):
        return None
    degrees = sum(value / 60**place for place, value in enumerate(values))
    if degrees > (90 if letter in ("N", "S") else 360):
        return None
    return Angle(-degrees if match["sign"] == "-" or letter in ("S", "W") else degrees, letter)


def is_angle(cell: Cell) -> bool:
    """Whether it can only be an angle, unlike a name such as S12 or 5-10, or a time of day."""
    if not isinstance(cell, str) or not (angle := parse_angle(cell)):
        return False
    return bool(re.search(r"\d ?°|\d'" + (r"|\d[.: ]\d|\d-\d+-\d" if angle.letter else ""), _plain(cell)))


def is_coordinate(cell: Cell) -> bool:
    return is_number(cell) or is_angle(cell)


def may_be_coordinate(cell: Cell) -> bool:
    return is_number(cell) or parse_angle(str(cell), packed=True) is not None
