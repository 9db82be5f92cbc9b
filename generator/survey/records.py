"""What every reader of source points returns, and the units that they can be in."""

from collections.abc import Callable
from typing import NamedTuple

from ...schemas import Point

#: Takes a sentence for the user about something that was assumed, skipped or merged.
Notify = Callable[[str], None]

METRES_IN = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "us-ft": 1200 / 3937}
DEGREES = "degrees"

_UNIT_WORDS = {
    "m": ("m", "metre", "metres", "meter", "meters", "米"),
    "km": ("km", "kilometres", "kilometers"),
    "us-ft": ("usft", "ftus", "sft"),
    "ft": ("ft", "feet", "foot"),
    DEGREES: ("deg", "degree", "degrees", "dd"),
}


class Records(NamedTuple):
    """Points in the file's own coordinates."""

    points: list[Point]
    labels: list[str] | None
    #: Metres in one unit, DEGREES, None if the file does not say, or the reason why what it says is no use.
    unit: float | str | None


def unit_in(words: list[str]) -> float | str | None:
    """The unit that some lower-case words name."""
    for name, spellings in _UNIT_WORDS.items():
        if set(words) & set(spellings):
            survey_foot = name == "ft" and set(words) & {"us", "u", "american", "survey"}
            return METRES_IN.get("us-ft" if survey_foot else name, name)
    return None


def some(lines: list[int]) -> str:
    """A count of rows with the first few of their line numbers."""
    more = ", ..." if len(lines) > 5 else ""
    plural = "s" * (len(lines) > 1)
    return f"{len(lines):,} row{plural} (line{plural} {', '.join(map(str, lines[:5]))}{more})"
