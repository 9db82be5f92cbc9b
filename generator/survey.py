"""The "points" recipe: a survey's source points from SPS, a table or a GIS file, converted to ground metres."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from stcvrp.generator.sites import ExportedSites, Sites, TimedSites, check_depot
from stcvrp.generator.survey_depot import depot_or_centre, without_depot
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.readers.points.frame import frame_of
from stcvrp.readers.points.ground import on_ground
from stcvrp.readers.points.line_names import lines_to_record
from stcvrp.readers.points.merging import merged
from stcvrp.readers.points.point_files import read_records
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.strays import Mask, describe_strays, find_strays
from stcvrp.readers.points.where import parse_where, where_text
from stcvrp.readers.unread_formats import refuse_suffix
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.limits import MAX_TASKS
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import counted


def points(
    file: PathLike,
    *,
    depot: Point | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    label_column: str | None = None,
    where: str | Sequence[str] | Mapping[str, object] | None = None,
    merge_by: str | Sequence[str] | None = None,
    skip_hidden: bool = False,
    drop_strays: bool = False,
    units: str | None = None,
    crs: str | None = None,
    datum_shift: GivenShift | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    layer: str | Sequence[str] | None = None,
    sps_revision: str | float | None = None,
    service_column: str | None = None,
    sweeps_column: str | None = None,
    notify: Notify = only_warnings,
) -> Sites:
    """Reads a survey's source points as sites. docs/survey-files.md describes the options.

    `depot` is in the file's own coordinates. `notify` is called with a note on whatever was assumed, skipped or merged.
    """
    choice = Choice(
        x=x_column,
        y=y_column,
        label=label_column,
        merge_by=_several(merge_by),
        where=parse_where(where),
        units=units,
        crs=crs,
        datum_shift=datum_shift,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        sheet=sheet,
        layers=_several(layer),
        skip_hidden=skip_hidden,
        sps_revision=None if sps_revision is None else str(sps_revision),
        service=service_column,
        sweeps=sweeps_column,
    )
    if service_column and sweeps_column:
        raise InputError(f"give {option('service_column')} or {option('sweeps_column')}, but not both")
    if os.path.isdir(file):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        refuse_suffix(file)
    data = unpacked(read_bytes(file), file)
    records, listed = without_depot(read_records(data, file, choice, notify), file)
    if not len(records.points):
        raise InputError(f"{file}: no source point is left")
    frame = frame_of(records, choice, file, notify)
    if frame.unit is None:
        records = records._replace(points=_unwrapped(records.points))
    metres = frame.metres(records.points)
    if choice.merge_by or not records.exported:
        records = merged(records, metres, file, notify)
        _check_tasks(records.points, file)
    records, stray = _strays(records, metres, drop_strays, notify)
    if depot is None and listed:
        notify("Took the point named 'depot' as the depot.")
    depot = listed if depot is None else check_depot(depot)
    ground = on_ground(records.points, depot, stray, frame, records.axes, file, notify)
    source = {"recipe": "points", "file": Path(file).name} | ground.facts | _picked_by(choice, drop_strays)
    source |= lines_to_record(records.labels, records.line_names)
    home = depot_or_centre(ground.depot, ground.tasks[~stray], notify)
    sites = "S", home, ground.tasks, source, records.labels if any(records.labels) else None
    if old := records.exported:
        return ExportedSites(*sites, speed=old.speed, service_time=old.service_time)
    return (
        TimedSites(*sites, amounts=records.amounts, in_sweeps=bool(sweeps_column)) if records.amounts else Sites(*sites)
    )


def _several(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or [])


def _unwrapped(degrees: Points) -> Points:
    """Shifts longitudes by 360° where needed, so that a survey across the 180th meridian has no jump in them."""
    longitudes = np.sort(degrees[degrees.any(axis=1), 0])  # 0,0 often stands for a missing position
    turns = np.round((degrees[:, 0] - longitudes[len(longitudes) // 2]) / 360) if len(longitudes) else 0
    return np.column_stack([degrees[:, 0] - 360 * turns, degrees[:, 1]])


def _strays(records: Records, metres: Points, drop: bool, notify: Notify) -> tuple[Records, Mask]:
    """Warns of stray points, or drops them. Returns the remaining records, and a mask of the strays among them."""
    ground = records.points * metres
    if not (stray := find_strays(ground)).any():
        return records, stray
    found = (
        f"{counted(int(stray.sum()), 'stray point')}, far from the others: {describe_strays(records, ground, stray)}"
    )
    if drop:
        notify(f"Dropped {found}.")
        return records.only(np.flatnonzero(~stray).tolist()), stray[~stray]
    warn(notify, f"Found {found}. To leave out stray points, give {option('drop_strays', True)}.")
    return records, stray


def _check_tasks(tasks: Points, file: PathLike) -> None:
    if len(tasks) > MAX_TASKS:
        raise InputError(f"{file}: {len(tasks):,} source points are over the limit of {MAX_TASKS:,} tasks")
    if len(tasks) > 1 and not np.ptp(tasks, axis=0).any():
        raise InputError(f"{file}: the points all coincide. Are these the right columns? See {option('x_column')}.")


def _picked_by(choice: Choice, drop_strays: bool) -> dict[str, Any]:
    """The given options that decided which of the file's points became tasks, for the instance's `source`."""
    options = {
        "layer": choice.layers,
        "where": list(map(where_text, choice.where)),
        "merge_by": choice.merge_by,
        "skip_hidden": choice.skip_hidden,
        "drop_strays": drop_strays,
    }
    return {name: value for name, value in options.items() if value}
