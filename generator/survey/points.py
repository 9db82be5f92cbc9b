"""A survey's source points, from SPS, CSV, TSV or xlsx. They are converted to metres and never rescaled."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ...schemas import InputError, Point
from ...schemas.files import PathLike, read_bytes
from ...schemas.limits import MAX_TASKS
from ..sites import Points, Sites, check_depot
from .cells import is_workbook, text_rows, workbook_rows
from .columns import Choice, words_of
from .encodings import survey_text
from .projection import WGS84, crs_of, metres_in_unit, transform, utm_zone
from .records import DEGREES, METRES_IN, Notify, Records, unit_in
from .sps import looks_like_sps, read_sps
from .table import read_table

_DEGREE_SPACING = 0.1  # points this close, in coordinates that fit on a globe, are not believed to be metres
_WIDEST_DEGREES = 1_000_000.0  # metres across which one map projection is trusted


def points(
    file: PathLike,
    *,
    depot: Point | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    label_column: str | None = None,
    units: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    notify: Notify = lambda note: None,
) -> Sites:
    """`depot` is in the file's coordinates. `notify` hears what was assumed, skipped or merged."""
    data, choice = read_bytes(file), Choice(x_column, y_column, label_column)
    if is_workbook(data, file):
        records = read_table(workbook_rows(data, file, sheet, notify), file, choice, decimal, None, notify)
    elif looks_like_sps(text := survey_text(data, file, encoding, notify), file) and not (x_column or delimiter):
        records = read_sps(text, file, notify)
    else:
        rows, delimiter = text_rows(text, file, delimiter)
        records = read_table(rows, file, choice, decimal, delimiter, notify)
    records, listed = _without_depot(records, file)
    if not 0 < len(records.points) <= MAX_TASKS:
        raise InputError(f"{file}: expected 1 to {MAX_TASKS:,} source points, found {len(records.points):,}")
    if len(set(records.points)) == 1 < len(records.points):
        raise InputError(f"{file}: the points all coincide. Are these the right columns? See --x-column.")
    if depot is None and listed:
        notify("Took the point named 'depot' as the depot.")
    depot = listed if depot is None else check_depot(depot)
    unit = _unit(records, units, crs, file, notify)
    xy, source = _in_metres(np.array([depot or records.points[0], *records.points]), unit, crs, file, notify)
    home = _depot(xy[0] if depot else None, xy[1:], notify)
    return Sites("S", home, xy[1:], {"recipe": "points", "file": Path(file).name} | source, records.labels)


def _without_depot(records: Records, file: PathLike) -> tuple[Records, Point | None]:
    found = [i for i, label in enumerate(records.labels or []) if label.casefold() == "depot"]
    if len(found) > 1:
        raise InputError(f"{file}: {len(found)} points are named 'depot', but the model has one depot")
    if not found or records.labels is None:
        return records, None
    records.labels.pop(found[0])
    return records._replace(labels=records.labels if any(records.labels) else None), records.points.pop(found[0])


def _unit(records: Records, units: str | None, crs: str | None, file: PathLike, notify: Notify) -> float | str:
    choices = f"Give --units {', '.join(METRES_IN)} or {DEGREES}."
    if units is not None:
        if (unit := unit_in(words_of(units))) is None:
            raise InputError(f"--units: {units!r} is not known. {choices}")
        return unit
    if isinstance(records.unit, str) and records.unit != DEGREES:
        raise InputError(f"{file}, {records.unit}. {choices}")
    system = crs_of(crs, "--crs") if crs else None
    if system and not system.is_geographic and records.unit == METRES_IN["ft"] and metres_in_unit(system) < 1:
        return metres_in_unit(system)  # the system knows which foot
    if records.unit is not None:
        return records.unit
    if system and system.is_geographic:
        return DEGREES
    xy = np.array(records.points)
    if np.abs(xy).max() <= 180 and 0 < math.hypot(*np.ptp(xy, axis=0)) / math.sqrt(len(xy)) < _DEGREE_SPACING:
        raise InputError(f"{file}: the coordinates look like degrees. Give --units degrees (x is longitude) or m.")
    if system:
        return metres_in_unit(system)
    notify("The file states no unit, so metres are assumed. Otherwise give --units.")
    return 1.0


def _in_metres(
    xy: Points, unit: float | str, crs: str | None, file: PathLike, notify: Notify
) -> tuple[Points, dict[str, Any]]:
    if isinstance(unit, float):
        if crs and crs_of(crs, "--crs").is_geographic:
            raise InputError(f"{file}: --crs {crs} is in degrees, but the coordinates are lengths")
        if unit != 1:
            notify(f"Converted to metres, at {unit:.9g} m a unit.")
        return xy * unit, ({"metres_per_unit": unit} if unit != 1 else {}) | ({"crs": crs} if crs else {})
    outside = np.flatnonzero((np.abs(xy) > (360, 90)).any(axis=1))
    if len(outside):
        x, y = xy[outside[-1]]
        where = "--depot" if outside[-1] == 0 else file
        raise InputError(
            f"{where}: ({x:.10g}, {y:.10g}) is not a longitude and a latitude, in that order. See --units."
        )
    why = f"{file}: these are degrees, and projecting them to metres"
    source = crs_of(crs or WGS84, why)
    name = utm_zone(xy[1:]) if crs is None or source.is_geographic else crs
    target = crs_of(name, why)
    xy = transform(xy, source if source.is_geographic else crs_of(WGS84, why), target)
    if np.ptp(xy, axis=0).max() > _WIDEST_DEGREES:
        raise InputError(f"{file}: the points and the depot span over 1,000 km. Look for a stray one, and see --units.")
    notify(f"Projected longitude and latitude to {name} ({target.name}).")
    return xy, {"crs": name, "projected_from": crs if crs and source.is_geographic else WGS84}


def _depot(given: Points | None, tasks: Points, notify: Notify) -> Point:
    centre, span = (tasks.min(axis=0) + tasks.max(axis=0)) / 2, math.hypot(*np.ptp(tasks, axis=0))
    if given is None:
        notify(f"No --depot given, so it is the centre of the points' bounding box: {centre[0]:.1f},{centre[1]:.1f} m.")
    elif (away := math.hypot(*(given - centre))) > 10 * span + 10_000:
        notify(f"The depot is {away / 1000:,.0f} km from the points. --depot takes the file's own coordinates.")
    x, y = centre if given is None else given
    return float(x), float(y)
