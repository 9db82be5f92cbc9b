"""The units that lengths and coordinates can be in, and how a file's several statements of its unit are reconciled."""

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, NamedTuple

from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike

METRES_IN = {
    "m": 1.0,
    "km": 1000.0,
    "ft": 0.3048,
    "us-ft": 1200 / 3937,
    "yd": 0.9144,
    "mi": 1609.344,
    "cm": 0.01,
    "mm": 0.001,
    "chain": 20.1168,
    "link": 0.201168,
}
DEGREES: Literal["degrees"] = "degrees"

#: The metres in one unit, or degrees.
Unit = float | Literal["degrees"]

_SPELLINGS = {
    "m": "m metre metres meter meters metro metros mètres 米 м",
    "km": "km kms kilometre kilometres kilometer kilometers kilómetros kilomètres 千米 公里 км",
    "us-ft": "usft ftus sft usfeet",
    "ft": "ft feet foot ift pies pieds fuss 英尺",
    "yd": "yd yds yard yards",
    "mi": "mi mile miles meilen millas 英里",
    "cm": "cm centimetre centimetres centimeter centimeters 厘米",
    "mm": "mm millimetre millimetres millimeter millimeters 毫米",
    "chain": "chain chains",
    "link": "link links",
    DEGREES: "deg degree degrees dd",
}
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
#: Units that are not converted, because they have several sizes or no survey is kept in them. They are refused by name.
_OTHERS = "vara varas rod rods furlong furlongs inch inches nmi nautical rad radian radians gon grads arcsec"
#: The spellings of the units that surveys are usually in. The others are also parts of names, as in Three Mile Creek.
USUAL_WORDS = frozenset(word for word, name in _NAMES.items() if name in ("m", "km", "ft", "us-ft", DEGREES))
UNIT_WORDS = frozenset([*_NAMES, *_OTHERS.split()])

_SURVEY_FOOT = {"us", "u", "american", "survey"}
_SCALED = re.compile(
    r"[(\[] ?[x×*]? ?(?:1[0,. ]*0[23]?|0[.,]0*1|1/\d+|10?[e^]-?\d)(?:ths?)? ?[^\W\d]+ ?[)\]]|[(\[] ?[x×*] ?\d"
    r"|\b(?:half|quarters?|tens|tenths?|hundred(?:th)?s?|thousand(?:th)?s?)\b"
)
_IN_A_UNITS_PLACE = re.compile(r"""[(\[] ?([^\W\d_]+|[%'"′″]+)\.? ?[)\]]|(?:[ _]in[ _]|/ ?)([^\W\d_]+)\.?$""")


class StatedUnit(NamedTuple):
    """What one place in a file says that the unit is."""

    #: None if it names a unit that is not known.
    unit: Unit | None
    #: The place as messages name it, such as "the header 'x_ft'".
    place: str


def unit_in(words: Sequence[str]) -> Unit | None:
    """The unit that these lower-case words name, or None unless they name exactly one that is known."""
    names = {_NAMES[word] for word in words if word in _NAMES}
    if DEGREES in names:  # any other is a part of an angle, as in DD MM SS
        return DEGREES
    if "ft" in names and ("us-ft" in names or _SURVEY_FOOT.intersection(words)):
        names = names - {"ft"} | {"us-ft"}
    return METRES_IN[names.pop()] if len(names) == 1 and set(_OTHERS.split()).isdisjoint(words) else None


def is_scaled(text: str) -> bool:
    """Whether a header gives its unit a factor, as in "x (1000 m)" or "gap (tenths of a second)"."""
    return bool(_SCALED.search(unicodedata.normalize("NFKC", text).casefold()))


def word_for_a_unit(text: str) -> str | None:
    """The lone word that a header has where a unit would stand: in brackets, or last after "in" or a slash."""
    match = _IN_A_UNITS_PLACE.search(unicodedata.normalize("NFKC", text))
    return match[1] or match[2] if match else None


def is_about(unit: Unit | None, other: Unit | None) -> bool:
    """Whether two units are the same but for rounding or for their variant, as the two feet are."""
    both_lengths = isinstance(unit, float) and isinstance(other, float)
    return math.isclose(float(unit or 0), float(other or 0), rel_tol=1e-3) if both_lengths else unit == other


def agreed_unit(statements: Sequence[StatedUnit], path: PathLike, advice: str) -> StatedUnit | None:
    """The statement that holds, or None if there is none. Refuses, with `advice`, an unknown unit or two that differ.

    "ft" may be either foot, so a statement that says which is preferred.
    """
    for statement in statements:
        if statement.unit is None:
            raise InputError(f"{path}: cannot tell the unit from {statement.place}. {advice}")
        if not is_about(statement.unit, statements[0].unit):
            raise InputError(f"{path}: {statements[0].place} and {statement.place} give different units. {advice}")
    return min(statements, key=lambda statement: statement.unit == METRES_IN["ft"], default=None)


def unit_title(unit: Unit) -> str:
    """The unit for a note, such as "metres" or "ft (0.3048 m)"."""
    if unit in (1.0, DEGREES):
        return DEGREES if unit == DEGREES else "metres"
    name = next((name for name, metres in METRES_IN.items() if math.isclose(metres, float(unit), rel_tol=1e-8)), None)
    return f"{name} ({unit:.9g} m)" if name else f"units of {unit:.9g} m"
