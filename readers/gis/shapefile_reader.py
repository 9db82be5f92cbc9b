"""Reads a shapefile with GDAL, through pyogrio, and checks what arrives against a count of the file's own records.

GDAL gives no error for a record that it cannot read, and it tells holes from outlines by their direction alone.
"""

import math
import struct
import warnings
from itertools import pairwise
from typing import Any, NamedTuple

from stcvrp.readers.coordinates.projection import INSTALL_GEO
from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.gis.definitions import check_definition
from stcvrp.readers.gis.features import EMPTY, LINES, POINTS, POLYGONS, Layer, Part, Positions, feature_of, part_of
from stcvrp.readers.gis.wkb import wkb_parts
from stcvrp.readers.tables.numbers import Cell, as_cell
from stcvrp.schemas import InputError
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing

_HEADER_BYTES = 100
# The shape types of Esri's specification. Types with heights or measures are 10 or 20 higher.
_POINT, _LINE, _POLYGON, _MULTIPOINT, _MULTIPATCH = 1, 3, 5, 8, 31
_KINDS = {_POINT: POINTS, _LINE: LINES, _POLYGON: POLYGONS, _MULTIPOINT: POINTS}


class _Record(NamedTuple):
    """What the .shp file itself says of one feature."""

    kind: str
    #: The number of its points, lines or rings. None for a multipatch, which GDAL divides into triangles.
    paths: int | None


def read_shapefile(dataset: Dataset, encoding: str | None, exact_text: bool, notify: Notify) -> list[Layer]:
    """Reads the shapefile's one layer. The arguments are those of `read_layers`."""
    if not dataset.companions.get(".shx"):
        raise InputError(f"{dataset.title}: a shapefile needs its .shx file beside it, and its .dbf and .prj")
    if not dataset.companions.get(".dbf"):
        warn(notify, f"{dataset.title}: the shapefile has no .dbf file beside it, so its features have no names.")
    definition = dataset.companions.get(".prj", b"").decode("latin-1")
    check_definition(definition, dataset.title)
    records = _records(dataset)
    facts, indices, shapes, columns = _from_gdal(dataset, encoding, exact_text)
    if definition.strip() and not facts["crs"]:
        warn(notify, f"{dataset.title}: its .prj file is not a coordinate system that GDAL knows, so it is not used.")
    if missing := sorted(set(range(len(records))) - set(indices.tolist())):
        numbers = listing([index + 1 for index in missing])
        cause = "that are marked as deleted in the .dbf file, or are missing from it"
        warn(notify, f"{dataset.title}: did not read the records {cause} ({len(missing):,}: {numbers}).")
    features = []
    for row, (index, shape) in enumerate(zip(indices, shapes, strict=True)):
        fields = {str(name): _cell(column[row]) for name, column in zip(facts["fields"], columns, strict=True)}
        features.append(feature_of(_checked_parts(shape, records[index]), fields))
    return [Layer(dataset.stem, facts["crs"], features)]


def _from_gdal(dataset: Dataset, encoding: str | None, exact_text: bool) -> tuple[Any, Any, Any, Any]:
    """What pyogrio returns: facts about the layer, and the records' indices, shapes and columns of attributes."""
    try:
        from pyogrio import raw
    except ImportError:
        raise InputError(f"{dataset.title}: reading a shapefile needs pyogrio. {INSTALL_GEO}") from None
    with dataset.on_disk(".shp") as copy:
        try:
            with warnings.catch_warnings(action="ignore"):  # GDAL warns about measures and the types of fields
                facts, indices, shapes, columns = raw.read(
                    str(copy), encoding=encoding, force_2d=True, return_fids=True, datetime_as_string=True
                )
        except Exception as error:  # pyogrio raises its own errors, and Python's for a damaged value
            is_text = isinstance(error, UnicodeError)
            if is_text and not exact_text and not encoding:
                return _from_gdal(dataset, "latin-1", exact_text)
            cause = str(error).replace(str(copy), "it").replace(str(copy.parent), "")[:200]
            advice = f". Give its {option('encoding')}." if is_text and exact_text else ""
            raise InputError(f"{dataset.title}: not a readable shapefile: {cause}{advice}") from None
    return facts, indices, shapes, columns


def _records(dataset: Dataset) -> list[_Record]:
    """Counts each record's paths, at the places that the .shx file lists. Offsets and lengths are in 16-bit words."""
    index, records, end = dataset.companions[".shx"][_HEADER_BYTES:], list[_Record](), _HEADER_BYTES
    try:
        for offset, length in struct.iter_unpack(">II", index[: len(index) // 8 * 8]):
            start = 2 * offset + 8
            records.append(_record(dataset.data[start : start + 2 * length]))
            end = max(end, start + 2 * length)
    except (struct.error, KeyError):
        place = f"{dataset.title}, feature {len(records) + 1}"
        raise InputError(f"{place}: the shapefile is cut short or damaged, or its .shx file is another's") from None
    length = 2 * int.from_bytes(dataset.data[24:28], "big")  # as the header gives it
    following = dataset.data[:length][end : end + 4]  # a record starts with its number
    if int.from_bytes(following, "big") > len(records):
        raise InputError(f"{dataset.title}: the shapefile has more than the {len(records):,} records in its .shx file")
    return records


def _record(content: bytes) -> _Record:
    (shape_type,) = struct.unpack_from("<I", content)
    if shape_type == 0:
        return _Record(EMPTY, 0)
    if shape_type == _MULTIPATCH:
        return _Record(POLYGONS, None)
    kind = _KINDS[shape_type % 10]
    if shape_type % 10 == _POINT:
        return _Record(kind, int(not math.isnan(sum(struct.unpack_from("<dd", content, 4)))))
    (count,) = struct.unpack_from("<I", content, 36)  # after the type and the bounding box
    if kind == POINTS:
        return _Record(kind, count)
    positions, *starts = struct.unpack_from(f"<{count + 1}I", content, 40)
    return _Record(kind, sum(start < end for start, end in pairwise([*starts, positions])))


def _checked_parts(shape: bytes | None, record: _Record) -> list[Part]:
    """The parts of a shape from GDAL, or one faulty part if they are not all that its record has."""
    try:
        parts = wkb_parts(shape) if shape else []
    except ValueError as error:
        return [Part(record.kind, fault=str(error))]
    paths = [path for part in parts for path in part.paths]
    if record.paths is None:
        return parts
    if len(paths) < record.paths:
        noun = "rings" if record.kind == POLYGONS else record.kind
        return [Part(record.kind, fault=f"only {len(paths):,} of its {record.paths:,} {noun} could be read")]
    if record.kind != POLYGONS or len(paths) < 2:
        return parts
    clockwise = [ring for ring in paths if _is_clockwise(ring)]
    return [part_of(POLYGONS, clockwise + [ring for ring in paths if not _is_clockwise(ring)], len(clockwise))]


def _is_clockwise(ring: Positions) -> bool:
    """Whether a ring runs the way that marks it as an outline in a shapefile."""
    return sum((x1 - x0) * (y1 + y0 - 2 * ring[0][1]) for (x0, y0), (x1, y1) in pairwise([*ring, ring[0]])) > 0


def _cell(value: object) -> Cell:
    cell = as_cell(value)
    return "" if isinstance(cell, float) and math.isnan(cell) else cell
