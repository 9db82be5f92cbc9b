"""Writes the trucks' maps as PDF."""

import io
from collections.abc import Iterable
from pathlib import Path

from stcvrp.planning.exports.work import work_of
from stcvrp.planning.figures.truck_maps.pagination import truck_pages
from stcvrp.planning.figures.truck_maps.sheet import SharedContent, change_figures, page_figure
from stcvrp.planning.survey_lines import places_on_lines
from stcvrp.plots.saving import rendering
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, check_file_name, check_writable, write_atomic, written_together
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.verifier import Report


def write_truck_maps(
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
    """Writes a PDF with one or more A4 pages for each truck and day, and returns the paths that were written.

    The last pages list any points that were moved or dropped. The options are those of `write_timetable`.
    """
    from matplotlib.backends.backend_pdf import PdfPages

    check_file_name(path)
    if Path(path).suffix.lower() != ".pdf":
        raise InputError(f"{path}: the file name of the trucks' maps must end in .pdf")
    work = work_of(report, start, crs, trucks, days).with_datum_shift(datum_shift, notify)
    files, places = work.files(path, each_truck, each_day), places_on_lines(work.instance)
    check_writable(next(iter(files)))
    shared = SharedContent.of(work, notify)
    with written_together():
        for file, share in files.items():
            buffer = io.BytesIO()
            with rendering(), PdfPages(buffer, metadata={"CreationDate": None}) as pdf:
                for page in (
                    page for truck in share.trucks for page in truck_pages(work, truck, places, shared.points)
                ):
                    pdf.savefig(page_figure(page, shared), dpi=200)
                for figure in change_figures(work):
                    pdf.savefig(figure)
            write_atomic(file, buffer.getvalue())
    return list(files)
