"""Reads source points from SEG SPS files, revisions 0 and 2.1."""

import math
import re
from pathlib import Path

import numpy as np

from stcvrp.readers.points.merging import SAME_POINT
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.selection import account_for_columns, given_names, select
from stcvrp.readers.points.sps_layout import ALIGNED, FIELDS, Headers, account_for_headers, revision_of, units_of
from stcvrp.readers.tables.attributes import Attributes
from stcvrp.readers.tables.delimited import Row, check_row_count
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, numbered_lines
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing, some

_COLUMNS = ["line", "point", "index", "code", "easting", "northing", "elevation", "day", "time"]
_LINE, _POINT, _INDEX, _CODE, _X, _Y = range(6)
_EASTING, _NORTHING = slice(46, 55), slice(55, 65)
_LATER_FIELDS = _EASTING, _NORTHING, slice(65, 71), slice(71, 74), slice(74, 80)
_NOT_TASKS = ("KL", "PM")  # killed points and permanent markers
_SUFFIX = re.compile(r"\.(sps|rps|xps|s|s\d\d|sp\d)", re.IGNORECASE)


def has_sps_records(text: str) -> bool:
    lines = text[:50_000].split("\n")
    return any(line[:1] in "SsRr" and _position(line) and not re.search("[,;\t]", line) for line in lines)


def looks_like_sps(text: str, path: PathLike) -> bool:
    return bool(_SUFFIX.fullmatch(Path(path).suffix) or has_sps_records(text) or re.match(r"\s*H000? ?SPS", text))


def read_sps(text: str, path: PathLike, choice: Choice, notify: Notify) -> Records:
    headers, sources = _records(text, path, notify)
    fields = FIELDS[revision_of(sources, headers, choice.sps_revision, notify)]
    account_for_headers(headers, choice.datum_shift is not None, notify)
    rows: list[Row] = []
    for number, record in sources.items():
        line, point, *others = (record[field].strip() for field in (*fields, *_LATER_FIELDS))
        rows.append((number, [_name(line), _name(point), *others]))
    table = _without_killed(Attributes(path, _COLUMNS, rows), notify)
    names = [_LINE, _POINT] if choice.label is None else given_names(table, choice)
    roles = {"x": [_X], "y": [_Y], "names": names, "reshoots": [_INDEX] * (not choice.merge_by), "the kind": [_CODE]}
    account_for_columns(table, roles, choice, notify)
    table, labels, groups, line_names, amounts = select(table, names, range(len(_COLUMNS)), choice, notify)
    positions = [_checked_position(sources[number], number, path) for number in table.lines()]
    _warn_of_codes(table, choice, notify)
    texts = [header for found in headers.values() for header in found]
    points = np.array(positions).reshape(-1, 2)
    records = Records(
        points,
        labels,
        table.lines(),
        groups,
        units_of(headers, path),
        line_names=line_names,
        amounts=amounts,
        texts=texts,
    )
    return records if groups else records.only(_latest_shots(table, positions, notify))


def _records(text: str, path: PathLike, notify: Notify) -> tuple[Headers, dict[int, str]]:
    """Returns the header (H) records, and the source (S) records by their line number in the file."""
    check_row_count(text, r"\n[Ss]", path)
    headers: Headers = {}
    sources, others, comments = {}, [], []
    indented = re.search(r"(?m)^[^\S\n]+[Ss]", text)
    first_indented = text.count("\n", 0, indented.start()) + 1 if indented else None
    for number, line in numbered_lines(text):
        kind = line[0].upper()
        if kind == "H":
            headers.setdefault(line[:4].upper().strip().ljust(4, "0"), []).append((number, line))
        elif kind == "S" and (number == first_indented or "\t" in line):
            raise InputError(
                f"{path}, line {number}: a leading blank or a tab has shifted this record's columns. SPS needs "
                "S in column 1, the easting in columns 47-55 and the northing in 56-65."
            )
        elif kind == "S":
            sources[number] = line
        elif kind in ("R", "X"):
            others.append(number)
        elif kind in ("C", "#") or line.upper() in ("EOF", "END"):
            comments.append(number)
        else:
            raise InputError(f"{path}, line {number}: an SPS record starts with H, S, R, X or C: {quote(line)}")
    if not sources:
        hint = " This is a receiver or relation file." if others else ""
        raise InputError(f"{path}: found no S records, and only source points are tasks.{hint}")
    if others:
        notify(f"Skipped receiver and relation records: {some(others)}.")
    if comments:
        notify(f"Skipped comments: {some(comments)}.")
    return headers, sources


def _name(field: str) -> str:
    """A line or point number without trailing decimal zeros: 5001.00 becomes 5001, and 5001.50 becomes 5001.5."""
    return field.rstrip("0").rstrip(".") or "0" if "." in field and re.fullmatch(r"-?\d+\.\d*", field) else field


def _position(line: str) -> Point | None:
    """A record's easting and northing, or None unless both end in their field's last column.

    That test is what detects a record whose columns have shifted.
    """
    if len(line) >= _NORTHING.stop and ALIGNED.fullmatch(line[_EASTING]) and ALIGNED.fullmatch(line[_NORTHING]):
        return float(line[_EASTING]), float(line[_NORTHING])
    return None


def _checked_position(record: str, number: int, path: PathLike) -> Point:
    if (position := _position(record)) is None:
        raise InputError(
            f"{path}, line {number}: expected the easting in columns 47-55 and the northing in 56-65, "
            f"both aligned right, found {quote(record[_EASTING.start : _NORTHING.stop])}"
        )
    return position


def _without_killed(table: Attributes, notify: Notify) -> Attributes:
    killed = [code.upper() in _NOT_TASKS for code in table.texts(_CODE)]
    dead, live = table.only(killed), table.only([not one for one in killed])
    if not live.rows:
        raise InputError(f"{table.path}: every S record is a killed point or a marker (codes KL and PM)")
    if dead.rows:
        notify(f"Skipped killed points and markers (codes KL and PM): {some(dead.lines())}.")
        if both := sorted(set(dead.joined([_LINE, _POINT])) & set(live.joined([_LINE, _POINT]))):
            warn(notify, f"Some points have a killed record and a live one, and the live one counts: {listing(both)}.")
    return live


def _warn_of_codes(table: Attributes, choice: Choice, notify: Notify) -> None:
    """Warns if the point codes mix kinds of source. A code starts with V for a vibrator, E for explosives."""
    codes = sorted({code.upper() for code in table.texts(_CODE) if code[:1].isalpha()})
    if len({code[0] for code in codes}) > 1 and all(table.column(c.column, "where") != _CODE for c in choice.where):
        wanted = ",".join([code for code in codes if code[0] == "V"] or codes[:1])
        advice = f"To choose, give {option('where', f'code={wanted}')}."
        warn(notify, f"Points of several codes became tasks: {listing(codes)}. {advice}")


def _latest_shots(table: Attributes, positions: list[Point], notify: Notify) -> list[int]:
    """The rows that have their point's highest index, in the order in which the points first appear.

    SPS raises a point's index each time that the point is shot again.
    """
    shots: dict[tuple[str, str], dict[int, list[int]]] = {}
    for row, (line, point, index) in enumerate(zip(*map(table.texts, (_LINE, _POINT, _INDEX)), strict=True)):
        same = shots.setdefault((line, point), {}).setdefault(int(index) if index.isdecimal() else 0, [])
        if same and math.dist(positions[row], positions[same[0]]) > SAME_POINT:
            cause = f"point {line}-{point} is repeated with the same index at another place"
            advice = f"To take the median of its records, give {option('merge_by', 'line,point')}."
            raise table.fault(row, f"{cause}. {advice}")
        same.append(row)
    latest = [row for indexed in shots.values() for row in indexed[max(indexed)]]
    if earlier := sorted(set(range(len(positions))).difference(latest)):
        lines = [table.rows[row][0] for row in earlier]
        notify(f"Merged reshoots into their points, at the highest index's position, in place of {some(lines)}.")
    return latest
