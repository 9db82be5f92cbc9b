"""Reads what a rule table's headers and titles say: which column is which, and in what unit."""

import re
import unicodedata
from typing import Literal

from stcvrp.readers.coordinates.units import DEGREES, UNIT_WORDS, StatedUnit, is_scaled, unit_in, word_for_a_unit
from stcvrp.readers.tables.headers import words_of

Quantity = Literal["distance", "gap"]
#: A unit that is stated for the distances, in metres, or for the gaps, in seconds.
Statement = tuple[Quantity, StatedUnit]

TIME_UNITS = {1.0: "seconds", 0.001: "milliseconds", 60.0: "minutes", 3600.0: "hours"}

_SPELLINGS = {
    1.0: "s sec secs second seconds sek sekunden secondes segundos seg 秒 с сек",
    0.001: "ms msec msecs millis millisec millisecond milliseconds 毫秒 мс",
    60.0: "min mins minute minutes minuten minutos 分 分钟 мин",
    3600.0: "h hr hrs hour hours 小时",
}
_SECONDS_IN = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
_UNITS = UNIT_WORDS | _SECONDS_IN.keys()
# A word for the gaps comes first, since "separation time" is a time.
_NAMES: dict[Quantity, str] = {
    "gap": "gap gaps time times slip delay wait t dt w zeit temps tiempo 时间 时间间隔 время",
    "distance": "distance distances dist d separation offset range spacing abstand distancia 距离 расстояние",
}
_NAMING = {word for words in _NAMES.values() for word in words.split()}
_FILLERS = (
    "min max minimum maximum required approx horizontal straight planned use "
    "of the between apart to start starts source sources fleets trucks vibrators"
)
_KNOWN = _NAMING.union(_FILLERS.split())
_CUES = _NAMING | {"in", "unit", "units", "us", "survey", "nautical"}
# What only looks like a unit: a length or a time such as "12 s", a possessive, a plural, and "min" for minimum.
_NO_UNITS = re.compile(
    r"(?<![\w.])\d[\d.,]*[ -]?[^\W\d_]+|(?<=\w)['’]s\b|(?<=distance)\(s\)"
    rf"|(?<![^\W_])min\.?(?=[ _-]*(?:{'|'.join(sorted(_NAMING))})(?![^\W_]))",
    re.IGNORECASE,
)
_BEFORE_LATIN = re.compile(r"(?<=[一-鿿])(?=[A-Za-z])")  # Chinese has no space before a unit
_SAYS_IN = re.compile(rf"\b({'|'.join(sorted(_NAMING))})(?: are| is)? in ([^\W\d]+) ?(?=[,;.)]| and |$)")


def _words(text: str) -> list[str]:
    return words_of(_BEFORE_LATIN.sub(" ", _NO_UNITS.sub(" ", text)))


def _named(words: list[str]) -> Quantity | None:
    return next((quantity for quantity, names in _NAMES.items() if set(names.split()) & set(words)), None)


def _stated(words: list[str], place: str) -> list[Statement]:
    """The units that these words name: one of length, or any of time."""
    found: list[Statement] = [("gap", StatedUnit(_SECONDS_IN[word], place)) for word in words if word in _SECONDS_IN]
    if UNIT_WORDS.intersection(words):
        unit = unit_in(words)
        found.append(("distance", StatedUnit(None if unit == DEGREES else unit, place)))
    return found


def quantity_of(header: str) -> Quantity | None:
    """What a column holds, by the kind of unit in its header, or else by the header's words."""
    words = _words(header)
    kinds = {quantity for quantity, _ in _stated([word for word in words if word != "min"], "")}
    return kinds.pop() if len(kinds) == 1 else _named(words) or ("gap" if words == ["min"] else None)


def is_named(header: str) -> bool:
    return _named(_words(header)) is not None


def in_header(header: str, quantity: Quantity, place: str) -> list[Statement]:
    """What the header of the column of `quantity` says about its unit. A unit of the other kind is not a known one."""
    words, in_place = _words(header), (word_for_a_unit(_NO_UNITS.sub(" ", header)) or "").casefold()
    if "min" in words and in_place != "min" and words != ["min"]:
        words = [word for word in words if word != "min"]
        if quantity == "gap" and not _UNITS.intersection(words):
            return [(quantity, StatedUnit(None, f"{place}, in which min may be minutes or minimum"))]
    stated = _stated(words, place)
    unknown = not stated and in_place and in_place not in _KNOWN
    if unknown or is_scaled(header) or any(kind != quantity for kind, _ in stated):
        return [(quantity, StatedUnit(None, place))]
    return stated


def in_title(title: str, place: str) -> list[Statement]:
    """What a title or a remark says, as in "Distances in km" or "Slip rule (miles, minutes)".

    A unit counts only after a cue or another unit, since it may also be part of a name, as in Three Mile Creek.
    """
    title = unicodedata.normalize("NFKC", title[:500])
    tokens = re.findall(r"[^\W_]+|[(\[]", _NO_UNITS.sub(" ", title).casefold())
    stated: list[Statement] = []
    cued = set(tokens) <= _UNITS | {"(", "["}
    for index, token in enumerate(tokens):
        if cued and token in _UNITS:
            qualifiers = [word for word in tokens[max(index - 2, 0) : index] if word not in _UNITS]
            stated += _stated([*qualifiers, token], place)
        else:
            cued = token in _CUES or token in "([" or (cued and token in ("and", "u", "statute", "international"))
    for name, word in _SAYS_IN.findall(title.casefold()):
        if word not in _UNITS | _KNOWN and (quantity := _named([name])):
            stated.append((quantity, StatedUnit(None, place)))
    return stated


def may_hide_a_unit(text: str, *, is_header: bool) -> bool:
    """Whether text that states no unit may have one: a header has an unknown word, or a title an unusual unit."""
    words = set(_words(text))
    if is_header:
        return bool(words - _KNOWN)
    return any(stated.unit != 1 for _, stated in _stated(list(words), ""))
