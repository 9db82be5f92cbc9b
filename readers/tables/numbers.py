"""Reads numbers with a decimal point or a decimal comma, and with or without thousands marks."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import datetime
from numbers import Real

from stcvrp.readers.tables.ambiguity import AmbiguityError
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.options import option, spelled

#: Text, or a workbook's number.
Cell = str | float

#: Stands for a formula that was saved without its value. It passes `is_number`, and is an error only if its value
#: is read. It is NaN, so it is recognised by identity.
UNSAVED = float("nan")
BLANKS = " \t\n\xa0\ufeff\u200b\u3000"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)


_FORMS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_FOOTNOTE = re.compile("[¹²³⁰-₉①-⑳]")  # footnote marks, which Unicode normalisation would turn into digits
_ORDINARY = re.compile(r"-?[0-9]+(?:\.[0-9]*)?")


def _plain(text: str) -> str:
    """Normalises a number's text.

    Typographic minus signs, full-width digits and non-breaking spaces become ASCII. A trailing degree sign is removed,
    and so are Excel's markers for text, which are a leading apostrophe and ="...".
    """
    if not text.isascii() and not _FOOTNOTE.search(text):
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").rstrip("°")
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or any(form.fullmatch(_plain(cell)) for form in _FORMS.values())


def cell_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell


def as_cell(value: object) -> Cell:
    """Converts a value from a workbook, a GIS file or a Python caller to a float or to stripped text."""
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)  # float() returns a float unchanged, so UNSAVED keeps its identity
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return "" if value is None else str(value).strip(BLANKS)


def unsaved_formula(path: PathLike, line: int) -> InputError:
    return InputError(
        f"{path}, row {line}: it has formulas with no saved values. Open it in a spreadsheet, and save it again."
    )


def parse_numbers(
    cells: Sequence[tuple[int, Cell]], path: PathLike, decimal: str | None, delimiter: str | None
) -> list[float]:
    """Reads the numbers in (line number, cell) pairs, which must all use one decimal mark.

    The mark is `decimal`, or else is inferred from the cells. With ";" as the file's `delimiter`, 1.234 is ambiguous.
    """
    if decimal not in (None, *_FORMS):
        raise InputError(f'{option("decimal")}: expected "." or ",", found {decimal!r}')
    marks = [decimal] if decimal else list(_FORMS)
    ordinary = decimal != "," and delimiter != ";" and all(_ORDINARY.fullmatch(str(cell)) for _, cell in cells)
    if ordinary and max(map(abs, values := [float(cell) for _, cell in cells]), default=0) <= MAX_MAGNITUDE:
        return values  # the fast path for plain numbers, which takes a third of the time
    texts = [(line, _plain(cell)) for line, cell in cells if isinstance(cell, str)]
    for line, text in texts:
        fitting = [mark for mark in marks if _FORMS[mark].fullmatch(text)]
        if not fitting:
            cause = f"does not use {marks[0]!r} as its decimal mark" if is_number(text) else "is not a number"
            raise InputError(f"{path}, line {line}: {quote(text) if text else 'an empty cell'} {cause}")
        marks = fitting
    if len(marks) > 1:  # either mark fits, since each one that appears is followed by three digits
        for line, text in texts:
            if "," in text or ("." in text and delimiter == ";"):
                raise AmbiguityError(
                    f"{path}, line {line}: {quote(text)} may have decimals or thousands.",
                    f'Give {spelled("decimal=", "--decimal ")}"," or "."',
                )
    others = str.maketrans({",": None, ".": None, " ": None, "'": None, "’": None} | {marks[0]: "."})
    values = [cell if isinstance(cell, float) else float(_plain(cell).translate(others)) for _, cell in cells]
    for (line, cell), value in zip(cells, values, strict=True):
        if cell is UNSAVED:
            raise unsaved_formula(path, line)
        if not abs(value) <= MAX_MAGNITUDE:
            raise InputError(f"{path}, line {line}: {quote(cell)} is over the limit of {MAX_MAGNITUDE:,.0f}")
    return values
