"""The units that coordinates can be in, and what a table's titles say about them."""

import re

from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import spelled

METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "us-ft": 1200 / 3937}
DEGREES = "degrees"

#: What a file says about its coordinates' unit. A float is the metres in one unit, DEGREES means degrees, and None
#: means that it says nothing. Any other string is an error message, which is raised unless the user gives `units`.
Unit = float | str | None

_UNIT_WORDS = {
    "m": {"m", "metre", "metres", "meter", "meters", "米"},
    "km": {"km", "kilometres", "kilometers"},
    "us-ft": {"usft", "ftus", "sft", "usfeet"},
    "ft": {"ft", "feet", "foot", "ift", "英尺"},
    DEGREES: {"deg", "degree", "degrees", "dd"},
}
UNIT_WORDS = frozenset().union(*_UNIT_WORDS.values())

_SURVEY_FOOT = {"us", "u", "american", "survey"}
_ABOUT_PLACE = re.compile(r"\b(coord\w*|eastings?|northings?|horizontal|xy|x|units?|plane|nad\d*|utm|grid)\b|坐标|单位")
_ABOUT_OTHERS = re.compile(
    r"\b(elev\w*|heights?|altitudes?|depths?|vertical|z|spacing|intervals?|offsets?|azimuths?|bearings?|navd\d*)\b|高程"
)


def unit_in(words: list[str]) -> Unit:
    """The unit that any of these lower-case words names, or None."""
    for name, spellings in _UNIT_WORDS.items():
        if spellings.intersection(words):
            survey_foot = name == "ft" and _SURVEY_FOOT.intersection(words)
            return METRES_IN.get("us-ft" if survey_foot else name, name)
    return None


def unit_in_titles(titles: list[tuple[int, str]], notify: Notify) -> Unit:
    """The coordinates' unit, as stated in the (line number, text) pairs of a table's titles and remarks.

    "Coordinates in feet" states it, but "Elevations in feet" and "110 ft apart" do not.
    """
    stated: dict[Unit, tuple[int, str]] = {}
    doubtful = []
    for line, title in titles:
        for clause in re.split(r"[,;]|\.\s+(?=[a-z]{2})(?<!\b[us]\. )", title[:500].casefold()):
            unit, plain = _unit_in_clause(clause)
            if plain:
                stated.setdefault(unit, (line, title))
            elif unit not in (None, 1.0):
                doubtful.append((line, title))
    if not stated:
        for line, title in doubtful[:1]:
            advice = f"If it is the coordinates', give {spelled('the units argument', '--units')}."
            warn(notify, f"Line {line} names a unit: {quote(title, 120)}. {advice}")
        return None
    (unit, (line, title)), *others = stated.items()
    if others:
        return f"line {line}: the titles name several units, as in {quote(title, 120)}"
    notify(f"Took the unit from line {line}: {quote(title, 120)}.")
    return unit


def _unit_in_clause(clause: str) -> tuple[Unit, bool]:
    """A unit that the clause names, and whether it is plainly that of the coordinates."""
    words = re.findall(r"[^\W\d_]+|\d+", clause)
    places = [i for i, word in enumerate(words) if word in UNIT_WORDS]
    # A unit after a short number is part of a length, as in "25 m", and is ignored. One after NAD83 or a zone counts.
    places = [i for i in places if not re.search(rf"(?<![\w.:])(?<!zone )[\d.]{{1,4}}[ -]?{words[i]}\b", clause)]
    about_place, about_others = _ABOUT_PLACE.search(clause), _ABOUT_OTHERS.search(clause)
    if not places or (about_others and not about_place):
        return None, False
    before, after = words[max(places[0] - 2, 0) : places[0]], words[places[0] + 1 :]
    qualifiers = [*before[-1:], *after[:1], *(before if before == ["u", "s"] else [])]
    unit = unit_in([words[places[0]], *qualifiers])
    single = len({unit_in([words[i]]) for i in places}) == 1
    if not single:
        return next(other for i in places if (other := unit_in([words[i]])) != 1.0), False
    last = set(after) <= _SURVEY_FOOT | UNIT_WORDS | {"s", "intl", "international"}
    spelt_out = len(words[places[0]]) > 3
    cued = bool(about_place) or "in" in words or spelt_out
    return unit, (last and cued) or (bool(about_place) and spelt_out)
