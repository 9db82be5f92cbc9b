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
#: N, S, E or W for each spelling of a hemisphere. "O" is left out: it is east in German, but west in French.
LETTERS = {word: letter for letter, words in _HEMISPHERES.items() for word in words.split()}

#: Each plain symbol, and the characters that people or a wrong encoding put in its place.
_SIGNS = {"°": "º˚度*\ufffd", "'": "′’‘`´ʹ分", '"': "″”“ʺ秒", "-": "−–", ".": ",", "": "Â"}
_PLAIN_SIGNS = str.maketrans({typed: sign for sign, spellings in _SIGNS.items() for typed in spellings})
#: Minutes and seconds marked with letters, as in 06m36s or 06M36S, where the S does not mean south.
_LETTERED_SECONDS = re.compile(r"(?<=\d) ?(?:m ?([\d.]+) ?s|M ?([\d.]+) ?S)(?![a-z]{2})")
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
_LONGEST = 60  # characters in the longest text that is tried as an angle


class Angle(NamedTuple):
    #: Decimal degrees, negative in the west and the south.
    degrees: float
    #: The hemisphere that was written: N, S, E or W, or empty if there was none.
    letter: str


def _plain(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text.translate(_PLAIN_SIGNS)).split()).removeprefix("'")
    return _LETTERED_SECONDS.sub(lambda match: f"'{match[1] or match[2]}\"", text).casefold()


def parse_angle(text: str, *, packed: bool = False) -> Angle | None:
    """Reads an angle such as 32.1N or 102°18'36"W. Returns None if the text is not an angle.

    With `packed`, 320600.0N is read as DDMMSS.s and 3206.000N as DDMM.m. That is not the default, because such text
    could also be a northing.
    """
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
    """Whether the cell can only be an angle, unlike a name such as S12 or 5-10, or a time of day."""
    if not isinstance(cell, str) or not (angle := parse_angle(cell)):
        return False
    return bool(re.search(r"\d ?°|\d'" + (r"|\d[.: ]\d|\d-\d+-\d" if angle.letter else ""), _plain(cell)))


def is_coordinate(cell: Cell) -> bool:
    """Whether the cell is a number or is unmistakably an angle."""
    return is_number(cell) or is_angle(cell)


def may_be_coordinate(cell: Cell) -> bool:
    """Whether the cell can be read as a number or an angle, even if it could also be a name such as S12."""
    return is_number(cell) or parse_angle(str(cell), packed=True) is not None
