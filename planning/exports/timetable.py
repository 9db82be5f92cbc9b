"""Writes a valid solution for the field: as run sheets, or as routes for a map."""

from collections.abc import Callable, Iterable
from pathlib import Path

from stcvrp.planning.exports.degrees import degrees_converter
from stcvrp.planning.exports.geojson import geojson_text
from stcvrp.planning.exports.gpx import gpx_bytes
from stcvrp.planning.exports.kml import kml_bytes
from stcvrp.planning.exports.run_sheets import (
    change_rows,
    has_changes_apart,
    other_positions,
    run_sheets_csv,
    run_sheets_xlsx,
)
from stcvrp.planning.exports.work import Work, work_of
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, check_file_name, write_atomic, written_together
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.tables import csv_bytes
from stcvrp.verifier import Report

_SHEETS = {".csv": run_sheets_csv, ".xlsx": run_sheets_xlsx}
_IN_DEGREES = {".gpx": gpx_bytes, ".kml": kml_bytes}


def write_timetable(
    report: Report,
    path: PathLike,
    *,
    start: str | None = None,
    crs: str | None = None,
    datum_shift: GivenShift | None = None,
    trucks: Iterable[int] | None = None,
    each_truck: bool = False,
    days: Iterable[int] | None = None,
    each_day: bool = False,
    notify: Notify = only_warnings,
) -> list[Path]:
    """Writes .csv, .xlsx, .geojson, .gpx or .kml, by the file's name, and returns the paths that were written.

    `start`, such as "07:30" or "2027-03-01 07:30", adds clock times. `crs` is the coordinate system of the instance's
    metres, and `datum_shift` replaces its shift to WGS 84. `trucks` selects trucks by number, and `each_truck` writes a
    file for each, so that route.gpx becomes route-1.gpx and so on. `days` and `each_day` do the same for a plan with
    shifts. A plan gets expected times, to the minute, and a replan only what is left to do.
    """
    check_file_name(path)
    if (suffix := Path(path).suffix.lower()) not in (*_SHEETS, *_IN_DEGREES, ".geojson"):
        maps = spelled(". For maps to print as .pdf, call stcvrp.write_truck_maps.", ", or for maps to print in .pdf")
        raise InputError(f"{path}: a timetable's file name must end in .csv, .xlsx, .geojson, .gpx or .kml{maps}")
    work = work_of(report, start, crs, trucks, days).with_datum_shift(datum_shift, notify)
    content, files = _writer(work, suffix, path, notify), work.files(path, each_truck, each_day)
    with written_together():
        for file, share in files.items():
            write_atomic(file, content(share))
        if suffix == ".csv" and has_changes_apart(work):
            write_atomic(apart := Path(path).with_suffix(".changes.csv"), csv_bytes(change_rows(work)))
            notify(f"The points that were moved or dropped are listed in {apart}.")
    return list(files)


def _writer(work: Work, suffix: str, path: PathLike, notify: Notify) -> Callable[[Work], str | bytes]:
    """The function that makes one file's content. Coordinates are set up here, so that any warning comes only once."""
    if suffix in _SHEETS:
        positions = other_positions(work, notify)
        return lambda share: _SHEETS[suffix](share, positions)
    if suffix == ".geojson" and not work.crs:
        notify(
            "The coordinate system is not known, so the GeoJSON is in metres. "
            f"Set the layer's CRS, or give {spelled('the crs argument', '--crs')}."
        )
        return lambda share: geojson_text(share, None)
    name = "GeoJSON" if suffix == ".geojson" else suffix[1:].upper()
    if not work.crs:
        maps = spelled("call stcvrp.write_truck_maps", ".pdf")
        raise InputError(
            f"{path}: {name} is in longitude and latitude, but {work.instance.name} records no coordinate system. "
            f"Give that of its metres as {option('crs', like='EPSG:N')}, or write .geojson or {maps}, which need none."
        )
    degrees = degrees_converter(work.instance, work.crs, f"{name} in longitude and latitude", notify)
    return lambda share: _IN_DEGREES.get(suffix, geojson_text)(share, degrees)
