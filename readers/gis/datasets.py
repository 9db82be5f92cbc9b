"""Recognises GIS files by their content, alone or in a zip archive, with the files that go with them."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from zipfile import ZipFile

from stcvrp.readers.archives import members, open_zip, read_member
from stcvrp.readers.gis.copies import Copy, Sidecars, copy_geojson, copy_geopackage, copy_shapefile
from stcvrp.readers.gis.kml_gpx import copy_xml
from stcvrp.readers.tables.encodings import survey_text
from stcvrp.schemas.files import PathLike, marked_encoding, read_bytes
from stcvrp.schemas.notes import Notify

_SUFFIXES = (".shp", ".gpkg", ".kml", ".gpx", ".geojson", ".json")
_XML = re.compile(r"\s*(?:<\?[^>]*>\s*|<!--.*?-->\s*|<!DOCTYPE(?:[^\[>]|\[.*?\])*+>\s*)*+<(?:\w+:)?(kml|gpx)\b", re.S)
_GEOJSON = re.compile(r'"type"\s*:\s*"(?:Feature|FeatureCollection|(?:Multi)?(?:Point|LineString|Polygon))"')
_OTHER_JSON = re.compile(r'"type"\s*:\s*"Topology"|"esriGeometry')
_HEAD = 100_000  # bytes at the start of a file from which a text format is recognised


class Dataset(NamedTuple):
    """One GIS file, which may be a member of a zip archive."""

    #: "shapefile", "GeoPackage", "GeoJSON", "KML" or "GPX".
    format: str
    #: The file's name without its suffix.
    stem: str
    data: bytes
    sidecars: Sidecars

    def copy(self, folder: Path, path: PathLike, encoding: str | None, notify: Notify) -> Copy:
        """Writes the sanitised copy that GDAL may open to `folder`. `path` is the user's file, for messages."""
        if self.format == "shapefile":
            return copy_shapefile(self.data, self.sidecars, folder, path, notify)
        if self.format == "GeoPackage":
            return copy_geopackage(self.data, self.sidecars, folder, path, notify)
        declared = re.match(rb"\s*<\?xml[^>]*encoding=.(?!utf)([\w-]+)", self.data, re.IGNORECASE)
        text = survey_text(self.data, path, encoding or (declared[1].decode() if declared else None), notify)
        return copy_geojson(text, folder, path) if self.format == "GeoJSON" else copy_xml(text, folder, path, notify)


def gis_datasets(data: bytes, path: PathLike) -> list[Dataset]:
    """The GIS file that `data` is, or those in it if it is a zip archive. The list is empty if there is none."""
    if data.startswith(b"PK\x03\x04"):
        return list(_zipped(open_zip(data, path), path))
    found = _format(data, Path(path).suffix)
    return [Dataset(found, Path(path).stem, data, partial(_beside, Path(path)))] if found else []


def _format(data: bytes, suffix: str) -> str | None:
    if data.startswith(b"\0\0\x27\x0a") and suffix.lower() != ".shx":
        return "shapefile"
    if data.startswith(b"SQLite format 3\0") and (data[68:70] == b"GP" or suffix.lower() == ".gpkg"):
        return "GeoPackage"
    head = data[:_HEAD].decode(marked_encoding(data) or "utf-8", errors="replace")
    if match := _XML.match(head):
        return match[1].upper()
    is_json = re.match(r"[\s\x1e]*\{", head) and not _OTHER_JSON.search(head)
    return "GeoJSON" if is_json and (_GEOJSON.search(head) or '"features"' in head) else None


def _beside(path: Path, ending: str) -> bytes | None:
    for sidecar in (path.with_name(path.stem + ending), path.with_name(path.stem + ending.upper())):
        if sidecar.is_file():
            return read_bytes(sidecar)
    return None


def _zipped(archive: ZipFile, path: PathLike) -> Iterator[Dataset]:
    names = {name.lower(): name for name in members(archive)}

    def beside(member: PurePosixPath, ending: str) -> bytes | None:
        name = names.get(str(member.with_suffix(ending)).lower())
        return read_member(archive, name, path) if name else None

    for name in [] if "[content_types].xml" in names else names.values():
        if (member := PurePosixPath(name)).suffix.lower() in _SUFFIXES:
            data = read_member(archive, name, path)
            if found := _format(data, member.suffix):
                yield Dataset(found, member.stem, data, partial(beside, member))
