"""Makes a sanitised temporary copy of a GIS file for GDAL, so that reading it opens no other file or URL.

GDAL picks a driver by a file's name and first bytes, and several formats can point at other files or at URLs. pyogrio
cannot limit the drivers, so each copy has a fixed name and content that only one driver accepts. JSON and XML are
rewritten without their links, a GeoPackage loses its views, and the driver is named where GDAL allows that.
"""

import json
import math
import re
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, warn
from stcvrp.schemas.options import option
from stcvrp.schemas.text import listing

#: Takes a suffix such as ".dbf", and returns the content of the dataset's companion file with that suffix, or None.
Sidecars = Callable[[str], bytes | None]

_NAMES_A_FILE = re.compile(
    r'(?:(?:grids|init|file)\s*=\s*"*|PROJ4_GRIDS"\s*,\s*"|PARAMETERFILE\s*\[\s*"[^"]*"\s*,\s*")[^\s"]*[/\\]', re.I
)
_RTREE = re.compile(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree\([\w ,]*\)', re.IGNORECASE)


class Copy(NamedTuple):
    #: The path for GDAL to open, with a prefix that names the driver where GDAL has one.
    name: str
    #: The coordinate system that the original states, if it was removed from the copy.
    crs: str | None = None
    #: The number of points in a KML or GPX file, else 0. It shows whether GDAL silently skipped misplaced ones.
    points: int = 0
    #: The first malformed part of a polygon, quoted for a message. GDAL would silently misread or skip it.
    faulty_ring: str | None = None


def copy_geojson(text: str, folder: Path, path: PathLike) -> Copy:
    """Copies GeoJSON without its `crs` members, because GDAL would fetch one that is a link."""
    systems, faults = set(), list[str]()

    def without_crs(members: dict[str, Any]) -> dict[str, Any]:
        for key in [key for key in members if key.casefold().split("\0")[0] == "crs"]:
            if isinstance(system := members.pop(key), dict):
                systems.add(json.dumps(system))
        if (kind := members.get("type")) in ("Polygon", "MultiPolygon") and members.get("coordinates"):
            faults.extend(islice(_not_positions(members["coordinates"], 2 if kind == "Polygon" else 3), 1))
        return members

    try:
        content = json.dumps(_with_plain_features(_json(text, without_crs), path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid GeoJSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid GeoJSON: it is nested too deep, or a number is too long") from None
    (folder / "points.geojson").write_text(content, encoding="ascii")
    names = {_system_name(system, path) for system in systems}
    if len(names) > 1:
        raise InputError(f"{path}: its features are in several coordinate systems: {listing(sorted(names))}")
    return Copy(f"GeoJSON:{folder / 'points.geojson'}", next(iter(names), None), 0, next(iter(faults), None))


def _not_positions(part: object, depth: int) -> Iterator[str]:
    """Yields, quoted, each part of `part` that is not a valid position nested `depth` lists deep."""
    if depth and isinstance(part, list):
        for inner in part:
            yield from _not_positions(inner, depth - 1)
    elif depth or not (isinstance(part, list) and len(part) > 1 and all(map(_is_finite, part[:2]))):
        yield quote(part)


def _is_finite(value: object) -> bool:
    return isinstance(value, int) or (isinstance(value, float) and math.isfinite(value))


def _json(text: str, hook: Callable[[dict[str, Any]], object]) -> object:
    """Parses one JSON object, or a sequence with one feature on each line, which becomes a FeatureCollection."""
    try:
        return json.loads(text.replace("\x1e", ""), object_hook=hook)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
            raise
    features = ",".join(filter(str.strip, text.replace("\x1e", "").split("\n")))
    return {"type": "FeatureCollection", "features": json.loads(f"[{features}]", object_hook=hook)}


def _with_plain_features(content: Any, path: PathLike) -> Any:
    """Refuses a feature with a misspelt type, and moves each feature's id to the property feature_id.

    GDAL would silently skip such a feature, and would not report a numeric id as a field.
    """
    single = content.get("type") == "Feature"
    features = [content] if single else content.get("features", [])
    for number, feature in enumerate(features if isinstance(features, list) else [features], 1):
        if not isinstance(feature, dict) or feature.get("type") != "Feature":
            raise InputError(f'{path}, feature {number}: expected "type": "Feature", found {quote(feature)}')
        own = feature["properties"] = feature.get("properties") or {}
        if "id" in feature and isinstance(own, dict):
            own.setdefault("feature_id", feature.pop("id"))
    return content


def _system_name(system: str, path: PathLike) -> str:
    if re.search(r"CRS:?84", system):
        return "EPSG:4326"
    if match := re.search(r"\b(EPSG|ESRI)(?::+(?:[\d.]+:)?|/0/|\W+properties\W+code\W+)(\d{4,6})\b", system, re.I):
        return f"{match[1].upper()}:{match[2]}"
    raise InputError(
        f"{path}: its crs is no EPSG code, and links are not followed: {quote(system)}. "
        f"Take it out, and give {option('crs')}."
    )


def copy_shapefile(data: bytes, sidecars: Sidecars, folder: Path, path: PathLike, notify: Notify) -> Copy:
    parts = {".shp": data} | {end: part for end in (".shx", ".dbf", ".prj", ".cpg") if (part := sidecars(end))}
    if ".shx" not in parts:
        raise InputError(f"{path}: a shapefile needs its .shx file beside it, and its .dbf and .prj")
    if ".dbf" not in parts:
        warn(notify, "The shapefile has no .dbf file beside it, so its features have no names.")
    _check_system(parts.get(".prj", b"").decode("latin-1"), path)
    for end, part in parts.items():
        (folder / f"points{end}").write_bytes(part)
    return Copy(str(folder / "points.shp"))


def copy_geopackage(data: bytes, sidecars: Sidecars, folder: Path, path: PathLike, notify: Notify) -> Copy:
    """Copies a GeoPackage without its views, triggers and virtual tables, except spatial indexes.

    Those are SQL that GDAL would run, and that can read other files.
    """
    (copy := folder / "points.gpkg").write_bytes(data)
    if edits := sidecars(".gpkg-wal"):  # SQLite's log of recent edits, present while QGIS has the file open
        (folder / "points.gpkg-wal").write_bytes(edits)
    try:
        with closing(sqlite3.connect(copy, isolation_level=None)) as base:
            base.execute("PRAGMA writable_schema = ON")
            schema = base.execute("SELECT rowid, name, sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
            active = {row: name for row, name, sql in schema if not _is_inert(str(sql))}
            base.executemany("DELETE FROM sqlite_master WHERE rowid = ?", [(row,) for row in active])
        with closing(sqlite3.connect(copy)) as base:
            _check_system(str(base.execute("SELECT * FROM gpkg_spatial_ref_sys").fetchall()), path)
            layers = {name for (name,) in base.execute("SELECT table_name FROM gpkg_contents")}
    except (sqlite3.Error, UnicodeError) as error:
        raise InputError(f"{path}: not a readable GeoPackage: {error}") from None
    if views := [name for name in active.values() if name in layers]:
        warn(notify, f"Layers that are views or virtual tables are not read: {listing(views)}.")
    return Copy(f"GPKG:{copy}")


def _is_inert(sql: str) -> bool:
    """Whether the statement creates a plain table, an index or an R-tree, none of which runs SQL when it is read."""
    return bool(re.match(r"CREATE (TABLE|(UNIQUE )?INDEX)\b", sql, re.IGNORECASE) or _RTREE.fullmatch(sql))


def _check_system(definition: str, path: PathLike) -> None:
    if _NAMES_A_FILE.search(definition):
        raise InputError(f"{path}: its coordinate system refers to another file. Save it with an EPSG code.")
