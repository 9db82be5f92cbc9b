"""Writes a valid solution for the field: as run sheets, or as GeoJSON."""

from pathlib import Path

from ...generator.notes import Notify, only_warnings
from ...schemas import InputError
from ...schemas.files import PathLike, check_file_name, write_atomic
from ...verifier import Report
from .geojson import geojson_text
from .run_sheets import parse_clock, run_sheets_csv, run_sheets_xlsx


def write_timetable(
    report: Report,
    path: PathLike,
    *,
    start: str | None = None,
    crs: str | None = None,
    notify: Notify = only_warnings,
) -> None:
    """Writes .csv, .xlsx or .geojson, by the file's name.

    `start`, such as "07:30" or "2027-03-01 07:30", adds clock times. `crs` is the instance's coordinate system.
    """
    check_file_name(path)
    if not report.valid:
        raise InputError(f"an invalid solution gets no timetable: {report.violations[0].message}")
    clock, suffix = None if start is None else parse_clock(start), Path(path).suffix.lower()
    if suffix == ".csv":
        write_atomic(path, run_sheets_csv(report, clock))
    elif suffix == ".xlsx":
        write_atomic(path, run_sheets_xlsx(report, clock))
    elif suffix == ".geojson":
        write_atomic(path, geojson_text(report, clock, crs, notify))
    else:
        raise InputError(f"{path}: a timetable's file name must end in .csv, .xlsx or .geojson")
