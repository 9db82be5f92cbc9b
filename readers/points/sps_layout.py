"""What an SPS file's headers and records say about its revision and its unit."""

import re

from stcvrp.readers.coordinates.units import DEGREES, StatedUnit, unit_in
from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing, some

#: The line number and text of the headers with each id, which is padded with zeros: H00 is H000. Files that were
#: joined have several of each.
Headers = dict[str, list[tuple[int, str]]]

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


def revision_of(records: dict[int, str], headers: Headers, given: str | None, notify: Notify) -> str:
    """The revision, "0" or "2.1": the `given` one, or the one that more records fit, or on a tie the header's.

    The records come before the header because headers are often copied from another file.
    """
    if given is not None and given not in FIELDS:
        raise InputError(f"{option('sps_revision')}: expected 0 or 2.1, found {quote(given)}")
    line, text = headers.get("H000", [(0, "")])[0]
    stated = next((name for name, spelling in _VERSIONS.items() if spelling.search(text)), None)
    sample = list(records.items())[:: len(records) // _SAMPLE + 1]
    only = {
        "0": [number for number, record in sample if _fits_0(record) and not _fits_2_1(record)],
        "2.1": [number for number, record in sample if _fits_2_1(record) and not _fits_0(record)],
    }
    fitting = None if len(only["0"]) == len(only["2.1"]) else max(only, key=lambda name: len(only[name]))
    revision = given or fitting or stated or _likelier(sample[0][1])
    other = "2.1" if revision == "0" else "0"
    if not (given or fitting or stated) and any(_names(one, revision) != _names(one, other) for _, one in sample):
        advice = f"If the points' names are wrong, give {option('sps_revision', other)}."
        warn(notify, f"Read as SPS revision {revision}, but no header says so, and {other} fits as well. {advice}")
    elif given or stated in (None, revision):
        notify(f"Read as SPS revision {revision}.")
    else:
        warn(
            notify, f"Line {line} says SPS revision {stated}, but the records only fit {revision}. Read as {revision}."
        )
    if only[other]:
        warn(notify, f"Some records only fit revision {other}, so their names may be wrong: {some(only[other])}.")
    return revision


def _names(record: str, revision: str) -> list[str]:
    return [record[field].strip() for field in FIELDS[revision][:2]]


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


def units_of(headers: Headers, path: PathLike) -> list[StatedUnit]:
    """What the headers H201 (the factor to metres) and H20 (the grid unit's name) say about the coordinates' unit."""
    stated = []
    for number, text in headers.get("H201", []):
        match = re.match(r"[\s:=]*(\d{0,9}[.,]?\d{1,20})", _value(text, r"\bmet(re|er)s?\b"), re.ASCII)
        if match and (factor := float(match[1].replace(",", "."))):
            stated.append(StatedUnit(factor, f"header H201 (line {number}), {factor:.9g}"))
    has_factor = bool(stated)
    for number, text in headers.get("H200", []):
        words = re.findall("[a-z]+", _value(text, r"\bunits?\b").lower())
        named, name = unit_in(words), quote(" ".join(words))
        if named == DEGREES or {"arc", "seconds"} & set(words):
            raise InputError(f"{path}, line {number}: the grid unit is an angle, {name}, not a length")
        if named or (not has_factor and set(words) - {"n", "a", "na", "none", "unknown"}):
            stated.append(StatedUnit(named, f"header H20 (line {number}), {name}"))
    return stated


def account_for_headers(headers: Headers, has_shift: bool, notify: Notify) -> None:
    """Names the headers that are not used. `has_shift` says that the user gave a datum shift."""
    unused = [found[0][1][:4].strip() for name, found in headers.items() if name not in ("H000", "H200", "H201")]
    if unused:
        notify(f"Headers not used: {listing(unused, 200)}.")
    for number, text in headers.get("H140", [])[:1]:
        if re.search("[1-9]", text[32:]) and not has_shift:
            advice = f"To use them, give them as {option('datum_shift')}."
            notify(f"Line {number} has the datum's parameters, {quote(' '.join(text[32:].split()))}. {advice}")


def _value(header: str, last_word: str) -> str:
    """The value part of a header: what follows its description, which ends with the pattern `last_word`.

    The value should start in column 33, but in a header that was typed by hand it may follow the description at once.
    """
    match = re.search(last_word, header[:32], re.IGNORECASE)
    return header[match.end() if match else 32 :]
