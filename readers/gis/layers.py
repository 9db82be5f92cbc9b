"""Reads the layers of GIS files with pyogrio."""

import math
import struct
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from stcvrp.readers.coordinates.projection import INSTALL_GEO
from stcvrp.readers.gis.copies import Copy
from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.tables.delimited import MAX_ROWS, too_many_rows
from stcvrp.readers.tables.encodings import UnknownEncodingError
from stcvrp.readers.tables.numbers import Cell, as_cell
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.files import PathLike, naming_temporary_folder
from stcvrp.schemas.notes import Notify

# Geometry type codes of WKB (well-known binary).
_POINT, _MULTIPOINT, _COLLECTION = 1, 4, 7
_SHAPES = {2: "lines", 3: "polygons", 5: "lines", 6: "polygons"}
_POINT_BYTES = 21  # a 2D point in WKB: the byte order, the type and two doubles


class Layer(NamedTuple):
    name: str
    #: The coordinate system that the file states, if any.
    crs: str | None
    #: A (feature index, position) pair for each point. A feature may have several points.
    points: list[tuple[int, Point]]
    #: The indices of the features that are not points, under a description such as "lines" or "polygons".
    others: dict[str, list[int]]
    #: Each attribute's values, one for every feature.
    fields: dict[str, list[Cell]]
    #: The number of features.
    size: int
    #: Every feature's geometry, as 2D WKB, or None if it has none.
    shapes: list[bytes | None]


def read_layers(
    datasets: list[Dataset], path: PathLike, encoding: str | None, notify: Notify, outlines: bool = False
) -> list[Layer]:
    """Reads every layer that has geometry from the datasets.

    `outlines` is for callers that want polygons: a malformed polygon is then an error, and no attributes are read.
    """
    try:
        import pyogrio  # noqa: F401
    except ImportError:
        raise InputError(f"{path}: reading {datasets[0].format} needs pyogrio. {INSTALL_GEO}") from None
    layers = []
    for dataset in datasets:
        with naming_temporary_folder(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            try:
                copy = dataset.copy(Path(folder), path, encoding, notify)
            except UnknownEncodingError:
                if not outlines:
                    raise
                copy = dataset.copy(Path(folder), path, "latin-1", notify)  # any encoding will do: no text is used
            if outlines and copy.faulty_ring is not None:
                raise InputError(f"{path}: expected a polygon's rings of positions, found {copy.faulty_ring}")
            try:
                with warnings.catch_warnings(action="ignore"):  # GDAL warns about M coordinates and field types
                    layers += _layers(
                        dataset, copy, path, encoding if dataset.format == "shapefile" else None, outlines
                    )
            except InputError:
                raise
            except Exception as error:  # pyogrio raises its own errors, and Python's for a damaged value
                cause = str(error).replace(copy.name, "it").replace(folder, "")[:200]
                raise InputError(f"{path}: not a readable {dataset.format} file: {cause}") from None
    return layers


def _layers(dataset: Dataset, copy: Copy, path: PathLike, encoding: str | None, outlines: bool) -> list[Layer]:
    from pyogrio import list_layers, raw

    layers = []
    for index, (name, shape) in enumerate(list_layers(copy.name)):
        if shape is None:
            continue
        facts, _, shapes, values = raw.read(
            copy.name,
            layer=index,
            encoding=encoding,
            columns=[] if outlines else None,
            force_2d=True,
            datetime_as_string=True,
        )
        if len(shapes) > MAX_ROWS:
            raise too_many_rows(path)
        fields = {str(field): list(map(_cell, cells)) for field, cells in zip(facts["fields"], values, strict=True)}
        name = dataset.stem if name == "points" and dataset.format != "GeoPackage" else name
        layers.append(
            Layer(name, copy.crs or facts["crs"], *_points_and_others(shapes), fields, len(shapes), list(shapes))
        )
    if not outlines and (lost := copy.points - sum(len(layer.points) for layer in layers)) > 0:
        raise InputError(f"{path}: {lost:,} of its {copy.points:,} points are not where {dataset.format} has them")
    return layers


def _cell(value: Any) -> Cell:
    cell = as_cell(value)
    return "" if isinstance(cell, float) and math.isnan(cell) else cell


def _points_and_others(shapes: list[bytes | None]) -> tuple[list[tuple[int, Point]], dict[str, list[int]]]:
    """Splits the features' geometries into `Layer.points` and `Layer.others`."""
    points, others = [], defaultdict(list)
    for index, shape in enumerate(shapes):
        found = _points(shape) if shape else []
        if isinstance(found, str):
            others[found].append(index)
        elif found := [point for point in found if not math.isnan(point[0])]:  # an empty point is NaN
            points += [(index, point) for point in found]
        else:
            others["features with no position"].append(index)
    return points, others


def _points(wkb: bytes) -> list[Point] | str:
    """The points of a 2D WKB geometry that consists only of points, or else a description such as "lines"."""
    order = "<" if wkb[0] else ">"
    (kind,) = struct.unpack_from(order + "I", wkb, 1)
    if kind == _POINT:
        return [struct.unpack_from(order + "dd", wkb, 5)]
    if kind in (_MULTIPOINT, _COLLECTION):
        parts = [wkb[start : start + _POINT_BYTES] for start in range(9, len(wkb), _POINT_BYTES)]
        if all(part[:5] == wkb[:1] + struct.pack(order + "I", _POINT) for part in parts):
            return [struct.unpack_from(order + "dd", part, 5) for part in parts]
    return _SHAPES.get(kind, "other shapes")
