"""What an SPS file's headers and records say about its revision and its unit."""

import re

from stcvrp.readers.coordinates.units import DEGREES, Unit, unit_in
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn

#: Each header's line number and text, by its id padded with zeros: H00 is H000.
Headers = dict[str, tuple[int, str]]

# The columns of the line, point, index and code in each revision. Fields need have no space between them.
FIELDS = {
    "0": (slice(1, 17), slice(17, 25), slice(25, 26), slice(26, 28)),
    "2.1": (slice(1, 11), slice(11, 21), slice(22, 24), slice(24, 26)),  # some writers pad the index to 01
}
#: A number that is right-aligned in its field.
ALIGNED = re.compile(r" *[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)

_VERSIONS = {
    "0": re.compile(r"SPS ?00[01]\b|\b(SPS|V|REV|REVISION|VERSION)[ .]*[01](\.0)?(?![\d./-])", re.IGNORECASE),
    "2.1": re.compile(r"(?<![\d.])2[.,_]10?(?!\.?\d)|SPS ?0?21\b", re.IGNORECASE),
}
_SAMPLE = 500  # the most records that are tested to find the revision


def revision_of(records: list[str], headers: Headers, notify: Notify) -> str:
    """The file's revision, "0" or "2.1": the one that more records fit, or on a tie the one in the header.

    The records come first because headers are often copied from another file.
    """
    line, text = headers.get("H000", (0, ""))
    stated = next((name for name, spelling in _VERSIONS.items() if spelling.search(text)), None)
    sample = records[:: len(records) // _SAMPLE + 1]
    old, new = sum(map(_fits_0, sample)), sum(map(_fits_2_1, sample))
    revision = (stated or _likelier(records[0])) if old == new else "0" if old > new else "2.1"
    if stated in (None, revision):
        notify(f"Read as SPS revision {revision}.")
    else:
        warn(
            notify, f"Line {line} says SPS revision {stated}, but the records only fit {revision}. Read as {revision}."
        )
    return revision


def _fits_0(record: str) -> bool:
    # In a revision 2.1 record, the point's number lies across the boundary of revision 0's line and point fields.
    torn = " " not in record[16:18] and record[24:25] == " "
    return len(record[17:25].split()) == 1 and bool(re.fullmatch(r"[\d ]?", record[25:26])) and not torn


def _fits_2_1(record: str) -> bool:
    named = bool(record[1:11].strip()) and len(record[11:21].split()) == 1
    return named and bool(re.fullmatch(r" [ 0][\d ]", record[21:24]) or re.fullmatch(r"\S \d\d", record[20:24]))


def _likelier(record: str) -> str:
    """Guesses the revision from one record, for a file whose records fit both equally and whose header has none."""
    if record[21:23].strip(" 0") or not record[11:21].strip():
        return "0"
    return "2.1" if ALIGNED.fullmatch(record[1:11]) or (record[23:24].strip() and not record[25:26].isdigit()) else "0"


def unit_of(headers: Headers, path: PathLike) -> Unit:
    """The coordinates' unit, from the headers H20 (the grid unit's name) and H201 (its factor to metres)."""
    number, text = headers.get("H200", (0, ""))
    words = re.findall("[a-z]+", _value(text, r"\bunits?\b").lower())
    named = unit_in(words)
    if named == DEGREES or {"arc", "seconds"} & set(words):
        raise InputError(f"{path}, line {number}: the grid unit is an angle, {quote(' '.join(words))}, not a length")
    number, text = headers.get("H201", (number, ""))
    match = re.match(r"[\s:=]*(\d{0,9}[.,]?\d{1,20})", _value(text, r"\bmet(re|er)s?\b"), re.ASCII)
    if not match or (factor := float(match[1].replace(",", "."))) == 0:
        if named is None and set(words) - {"n", "a", "na", "none", "unknown"}:
            return f"line {number}: the grid unit {quote(' '.join(words))} is not known"
        return named
    if isinstance(named, float) and abs(factor / named - 1) > 1e-3:
        return f"line {number}: the factor to metres, {factor:g}, contradicts the unit's name in H20"
    return factor


def _value(header: str, last_word: str) -> str:
    """The value part of a header: what follows its description, which ends with the pattern `last_word`.

    The value should start in column 33, but in a header that was typed by hand it may follow the description at once.
    """
    match = re.search(last_word, header[:32], re.IGNORECASE)
    return header[match.end() if match else 32 :]
