"""Reads source points from SEG SPS files, revisions 0 and 2.1."""

import re
from pathlib import Path

from ...schemas import InputError, Point
from ...schemas.errors import quote
from ...schemas.files import PathLike
from .records import DEGREES, Notify, Records, some, unit_in

# Fields touch, so they are sliced and never split: line, point, index and code in each revision.
_FIELDS = {
    "0": (slice(1, 17), slice(17, 25), slice(25, 26), slice(26, 28)),
    "2.1": (slice(1, 11), slice(11, 21), slice(23, 24), slice(24, 26)),
}
_EASTING, _NORTHING = slice(46, 55), slice(55, 65)
_NOT_TASKS = ("KL", "PM")  # killed points and permanent markers
_ALIGNED = re.compile(r" *[-+]?(\d+\.?\d*|\.\d+)", re.ASCII)
_SUFFIX = re.compile(r"\.(sps|rps|xps|s|s\d\d|sp\d)", re.IGNORECASE)


def looks_like_sps(text: str, path: PathLike) -> bool:
    lines = [line for line in text[:50_000].split("\n") if line.strip()]
    fixed = [line for line in lines if line[0] in "SsRr" and _position(line) and not re.search("[,;\t]", line)]
    return bool(_SUFFIX.fullmatch(Path(path).suffix) or fixed or re.match(r"H000? ?SPS", lines[0] if lines else ""))


def read_sps(text: str, path: PathLike, notify: Notify) -> Records:
    headers: dict[str, tuple[int, str]] = {}
    sources: list[tuple[int, str]] = []
    others = []
    for number, line in enumerate(text.split("\n"), 1):
        kind = line.lstrip()[:1].upper()
        if kind == "H":
            headers.setdefault(line.lstrip()[:4].upper().strip().ljust(4, "0"), (number, line.lstrip()[32:]))
        elif kind == "S" and (line[0].isspace() or "\t" in line.rstrip()):
            raise InputError(
                f"{path}, line {number}: a leading blank or a tab has shifted this record's columns. SPS needs "
                "S in column 1, the easting in columns 47-55 and the northing in 56-65."
            )
        elif kind == "S":
            sources.append((number, line))
        elif kind in ("R", "X"):
            others.append(number)
        elif kind not in ("", "C", "#") and line.strip().upper() not in ("EOF", "END"):
            raise InputError(f"{path}, line {number}: an SPS record starts with H, S, R, X or C: {quote(line)}")
    if not sources:
        raise InputError(f"{path}: found no S records, and only source points are tasks")
    if others:
        notify(f"Skipped receiver and relation records: {some(others)}.")
    revision = _revision(sources[0][1], headers.get("H000", (0, ""))[1])
    notify(f"Read as SPS revision {revision}.")
    tasks = _tasks(sources, revision, path, notify)
    return Records(list(tasks.values()), ["-".join(filter(None, key)) for key in tasks], _unit(headers, path))


def _position(line: str) -> Point | None:
    """Both numbers must end in their field's last column, which is what gives a shifted record away."""
    if len(line) >= _NORTHING.stop and _ALIGNED.fullmatch(line[_EASTING]) and _ALIGNED.fullmatch(line[_NORTHING]):
        return float(line[_EASTING]), float(line[_NORTHING])
    return None


def _revision(record: str, version: str) -> str:
    """Headers are often missing or copied from another file, so the record's own shape counts first."""
    if record[21:23].strip() or not record[11:21].strip():
        return "0"
    if re.search(r"(?<![\d.])2\.10?(?![\d.])", version) or _ALIGNED.fullmatch(record[1:11]):
        return "2.1"
    return "2.1" if record[23:24].strip() and not record[25:26].isdigit() else "0"


def _tasks(
    sources: list[tuple[int, str]], revision: str, path: PathLike, notify: Notify
) -> dict[tuple[str, str], Point]:
    tasks: dict[tuple[str, str], Point] = {}
    shot: dict[tuple[str, str], str] = {}
    skipped, merged = [], []
    for number, record in sources:
        line, point, index, code = (record[field].strip() for field in _FIELDS[revision])
        if code.upper() in _NOT_TASKS:
            skipped.append(number)
            continue
        if (position := _position(record)) is None:
            found = quote(record[_EASTING.start : _NORTHING.stop])
            raise InputError(
                f"{path}, line {number}: expected the easting in columns 47-55 and the northing in 56-65, "
                f"both aligned right, found {found}"
            )
        key = _name(line), _name(point)
        if key in tasks:
            if index == shot[key] and position != tasks[key]:
                raise InputError(
                    f"{path}, line {number}: point {'-'.join(key)} is repeated with the same index at another place"
                )
            merged.append(number)
        if key not in tasks or index > shot[key]:
            tasks[key], shot[key] = position, index
    if skipped:
        notify(f"Skipped killed points and markers (codes KL and PM): {some(skipped)}.")
    if merged:
        notify(f"Merged reshoots into their points, at the highest index's position: {some(merged)}.")
    return tasks


def _name(field: str) -> str:
    """5001.00 is line 5001, and 5001.50 is 5001.5."""
    return field.rstrip("0").rstrip(".") or "0" if re.fullmatch(r"-?\d+\.\d*", field) else field


def _unit(headers: dict[str, tuple[int, str]], path: PathLike) -> float | str | None:
    number, text = headers.get("H200", (0, ""))
    words = re.findall("[a-z]+", text.lower())
    named = unit_in(words)
    if named == DEGREES or {"arc", "seconds"} & set(words):
        raise InputError(f"{path}, line {number}: the grid unit is an angle, {quote(text.strip())}, not a length")
    number, text = headers.get("H201", (number, ""))
    match = re.match(r"\s*(\d*[.,]?\d+)", text)
    if not match or (factor := float(match[1].replace(",", "."))) == 0:
        if named is None and set(words) - {"n", "a", "na", "none", "unknown"}:
            return f"line {number}: the grid unit {quote(' '.join(words))} is not known"
        return named
    if isinstance(named, float) and abs(factor / named - 1) > 1e-3:
        return f"line {number}: the factor to metres, {factor:g}, contradicts the unit's name in H20"
    return factor
