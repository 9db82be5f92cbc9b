"""Hands a file of source points to the reader of its format."""

from stcvrp.readers.gis.datasets import gis_datasets
from stcvrp.readers.points.exported import read_exported
from stcvrp.readers.points.gis_points import read_gis
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.points.sps import has_sps_records, looks_like_sps, read_sps
from stcvrp.readers.points.table_points import read_table
from stcvrp.readers.tables.delimited import text_rows
from stcvrp.readers.tables.encodings import survey_text
from stcvrp.readers.tables.workbook import Sheet, is_workbook, read_sheet
from stcvrp.readers.unread_formats import refuse_binary, refuse_suffix, refuse_text
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, marked_encoding
from stcvrp.schemas.instance_csv import is_instance_csv
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option, spelled

# The options that only some formats take.
_OF_FORMATS = "encoding", "delimiter", "decimal", "sheet", "skip_hidden", "sps_revision"


def read_records(data: bytes, path: PathLike, choice: Choice, notify: Notify) -> Records:
    """Reads a file's points, recognising its format mainly by its content.

    If the user gave `x_column` or `delimiter`, text that is not a GIS file or an exported instance is read as a table.
    """
    if datasets := gis_datasets(data, path):
        _warn_of_unused(choice, "a GIS file", {"encoding"}, notify)
        return read_gis(datasets, path, choice, notify)
    refuse_binary(data, path)
    if choice.layers:
        raise InputError(
            f"{path}: {spelled('the layer argument', '--layer')} is for GIS files. "
            f"See {spelled('the sheet and where arguments', '--sheet and --where')}."
        )
    if is_workbook(data):
        _warn_of_unused(choice, "a workbook", {"sheet", "skip_hidden", "decimal"}, notify)
        return read_table(read_sheet(data, path, choice.sheet, notify), path, choice, None, notify)
    if b"\0" in data and not marked_encoding(data) and not choice.encoding:
        refuse_suffix(path)
    text = survey_text(data, path, choice.encoding, notify)
    if is_instance_csv(text):
        _warn_of_unused(choice, "an exported instance", {"encoding"}, notify)
        return read_exported(text, path, choice, notify)
    if not (choice.x or choice.delimiter):
        refuse_text(text, path)
        if not has_sps_records(text):
            refuse_suffix(path)
        if choice.sps_revision or looks_like_sps(text, path):
            _warn_of_unused(choice, "SPS", {"encoding", "sps_revision"}, notify)
            return read_sps(text, path, choice, notify)
    _warn_of_unused(choice, "a text table", {"encoding", "delimiter", "decimal"}, notify)
    rows, delimiter = text_rows(text, path, choice.delimiter)
    return read_table(Sheet(rows), path, choice, delimiter, notify)


def _warn_of_unused(choice: Choice, format: str, taken: set[str], notify: Notify) -> None:
    if unused := [option(name) for name in _OF_FORMATS if getattr(choice, name) and name not in taken]:
        warn(notify, f"Ignored {' and '.join(unused)}, since the file was read as {format}.")
