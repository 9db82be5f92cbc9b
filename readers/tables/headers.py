"""Matches a table's column names."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from stcvrp.readers.coordinates.units import USUAL_WORDS
from stcvrp.readers.tables.numbers import Cell, cell_text
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.options import option, spelled

# Matches the boundary between two words that are written as one, as in pointName, LonW and LONGW.
_JOINT = r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]\b)|(?:(?<=\bLAT)|(?<=\bLON)|(?<=\bLONG))(?=[NSEW]\b)"


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    text = re.sub(_JOINT, " ", unicodedata.normalize("NFKC", text))
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


def words_of(cell: Cell) -> list[str]:
    """The cell's words in lower case, split at punctuation and at camelCase boundaries."""
    return list(_words(cell_text(cell)[:200]))


def matches(cells: Sequence[Cell], names: str) -> list[int]:
    """The indices of the header cells that match one of the space-separated `names`, ignoring unit words.

    Cells that are exactly a name are preferred. If there are none, cells of up to four words that include a name match.
    """
    known = set(names.split())
    words = {i: [word for word in words_of(cell) if word not in USUAL_WORDS] for i, cell in enumerate(cells) if cell}
    whole = [i for i, own in words.items() if "".join(own) in known]
    return whole or [i for i, own in words.items() if known & set(own) and len(own) <= 4]


def named(cells: Sequence[Cell], name: str | None) -> int | None:
    """The index of the first cell that equals `name` in any letter case, or None."""
    wanted = (name or "").strip().casefold()
    return next((i for i, cell in enumerate(cells) if wanted and cell_text(cell).casefold() == wanted), None)


def column_of(header: Sequence[Cell], wanted: str, argument: str, path: PathLike) -> int:
    """The index of the column that the user gave, by its name or its number from 1, in the option `argument`."""
    if (index := named(header, wanted)) is not None and not wanted.isdecimal():
        return index
    if wanted.isdecimal() and len(wanted) < 6 and 1 <= int(wanted) <= len(header):
        return int(wanted) - 1
    names = ", ".join(filter(None, map(cell_text, header)))[:400] or f"1 to {len(header)}"
    given = spelled(f"{wanted!r} in the {argument} argument", f"{option(argument)} {wanted!r}")
    raise InputError(f"{path}: {given} is not a column's name or number. The columns are: {names}")
