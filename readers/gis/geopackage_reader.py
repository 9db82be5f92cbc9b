"""Reads a GeoPackage with SQLite alone, from a temporary copy.

Only plain tables are selected from, and nothing is written. So none of the SQL that the file holds is run, and SQLite's
defensive mode, which macOS turns on, makes no difference.
"""

import re
import sqlite3
from contextlib import closing
from typing import Any

from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.gis.definitions import check_definition
from stcvrp.readers.gis.features import Feature, Layer, Part, feature_of
from stcvrp.readers.gis.wkb import wkb_parts
from stcvrp.readers.tables.numbers import Cell, as_cell
from stcvrp.schemas import InputError
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.text import listing

# The tables that SQLite, the format itself, GDAL and QGIS keep beside the user's.
_BOOKKEEPING = re.compile(r"sqlite_|gpkg|rtree_|layer_styles\Z", re.IGNORECASE)
_GEOMETRY_TYPE = re.compile(r"GEOMETRY\w*|\w*(POINT|LINESTRING|POLYGON|CURVE|SURFACE)", re.IGNORECASE)
# A geometry starts with 8 bytes and a bounding box. These are the box's bytes, by the code in the geometry's flags.
_BOX_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
# The codes from this one up are not in EPSG's register. Programs give them to a file's own coordinate systems.
_FIRST_PRIVATE_CODE = 32_768
# What the format reserves the system number 0 for: degrees on an unknown datum.
_UNDEFINED_DEGREES = (
    'GEOGCS["Undefined geographic SRS",DATUM["unknown",SPHEROID["unknown",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]]'
)


def read_geopackage(dataset: Dataset, notify: Notify) -> list[Layer]:
    page_bytes = max(int.from_bytes(dataset.data[16:18], "big"), 512)
    if len(dataset.data) % page_bytes:  # SQLite would take zeros for the rest of the last page
        raise InputError(f"{dataset.title}: not a readable GeoPackage: it is cut short")
    try:
        with dataset.on_disk(".gpkg") as copy, closing(sqlite3.connect(copy)) as base:
            base.execute("PRAGMA trusted_schema = OFF")
            base.text_factory = lambda text: text.decode(errors="replace")
            return _layers(base, dataset.title, notify)
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{dataset.title}: not a readable GeoPackage: {error}") from None


def _layers(base: sqlite3.Connection, title: str, notify: Notify) -> list[Layer]:
    """A layer for each geometry column of each plain table, whether or not the file's own lists have it."""
    schema = base.execute("SELECT name, sql FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
    plain = [str(name) for name, sql in schema if re.match(r"CREATE\s+TABLE\b", str(sql), re.IGNORECASE)]
    for needed in ("gpkg_geometry_columns", "gpkg_spatial_ref_sys"):
        if needed not in map(str.lower, plain):
            raise InputError(f"{title}: this GeoPackage has no layers of features, since it has no table {needed}")
    listed = base.execute("SELECT table_name, column_name, srs_id FROM gpkg_geometry_columns").fetchall()
    systems = {(str(table).lower(), str(column).lower()): system for table, column, system in listed}
    layers, without_shapes = [], []
    for table in plain:
        columns = base.execute(f"PRAGMA table_info({_quoted(table)})").fetchall()
        keys = {name: (table.lower(), name.lower()) for _, name, *_ in columns}
        shapes = [name for _, name, kind, *_ in columns if keys[name] in systems or _GEOMETRY_TYPE.fullmatch(kind)]
        row_numbers = [name for _, name, kind, _, _, is_key in columns if is_key and kind.upper() == "INTEGER"]
        fields = {name: kind.upper() for _, name, kind, *_ in columns if name not in shapes + row_numbers}
        for column in shapes:
            crs = _system(base, systems.pop(keys[column], None), title)
            layers.append(Layer(table, crs, _features(base, table, column, fields, title)))
        if not shapes and not _BOOKKEEPING.match(table):
            without_shapes.append(table)
    if without_shapes:
        notify(f"{title}: did not use the tables that have no shapes: {listing(without_shapes, 30)}.")
    others = {str(name).lower() for name, _ in schema if name not in plain and not _BOOKKEEPING.match(str(name))}
    if unread := sorted(others | {table for table, _ in systems}):
        warn(notify, f"{title}: layers that are views, virtual tables or missing are not read: {listing(unread, 30)}.")
    return layers


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _system(base: sqlite3.Connection, number: object, title: str) -> str | None:
    """The code or else the definition of the coordinate system with this number in the file. None if it has neither."""
    cursor = base.execute("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", [number])
    row = dict(zip((column[0].lower() for column in cursor.description), cursor.fetchone() or (), strict=False))
    authority, code = str(row.get("organization")).upper(), row.get("organization_coordsys_id")
    if isinstance(code, int) and (authority == "ESRI" or (authority == "EPSG" and 0 < code < _FIRST_PRIVATE_CODE)):
        return f"{authority}:{code}"
    for column in ("definition_12_063", "definition"):  # the first is an extension for newer definitions
        definition = str(row.get(column) or "undefined")
        if not re.match(r'(\w+\[")?undefined', definition, re.IGNORECASE):
            check_definition(definition, title)
            return definition
    return _UNDEFINED_DEGREES if number == 0 else None


def _features(base: sqlite3.Connection, table: str, column: str, fields: dict[str, str], title: str) -> list[Feature]:
    """A feature for each row. `column` holds the shapes, and `fields` has each attribute's declared type."""
    query = f"SELECT {', '.join(map(_quoted, [column, *fields]))} FROM {_quoted(table)} NOT INDEXED"
    features = []
    for number, (shape, *values) in enumerate(base.execute(query), 1):
        try:
            parts = [] if shape is None else _parts(shape)
        except ValueError as error:
            raise InputError(f"{title}, feature {number} in {table}: {error}") from None
        cells = map(_cell, values, fields.values())
        features.append(feature_of(parts, dict(zip(fields, cells, strict=True))))
    return features


def _parts(shape: object) -> list[Part]:
    if not (isinstance(shape, bytes) and shape.startswith(b"GP") and len(shape) >= 8):
        raise ValueError("its geometry is not in GeoPackage's format")
    if (box := _BOX_BYTES.get(shape[3] >> 1 & 7)) is None:
        raise ValueError("its geometry is damaged")
    return wkb_parts(shape[8 + box :])


def _cell(value: Any, declared_type: str) -> Cell:
    if isinstance(value, bytes):
        return ""
    return as_cell(bool(value) if declared_type == "BOOLEAN" and value is not None else value)
