"""Recognises GIS files by their content, alone or in archives, with the companion files that go with them."""

import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from stcvrp.readers.archives import all_files, is_archive
from stcvrp.schemas.files import PathLike, marked_encoding, naming_temporary_folder, read_bytes

# The suffixes of each format's companion files. The last is SQLite's log of recent edits, while QGIS has a file open.
_COMPANIONS = {"shapefile": (".shx", ".dbf", ".prj", ".cpg"), "GeoPackage": (".gpkg-wal",)}
_XML = re.compile(r"\s*(?:<\?[^>]*>\s*|<!--.*?-->\s*|<!DOCTYPE(?:[^\[>]|\[.*?\])*+>\s*)*+<(?:\w+:)?(kml|gpx)\b", re.S)
_GEOJSON = re.compile(
    r'"features"|"type"\s*:\s*"(?:Feature|(?:Feature|Geometry)Collection|(?:Multi)?(?:Point|LineString|Polygon))"', re.I
)
_OTHER_JSON = re.compile(r'"type"\s*:\s*"Topology"|"esriGeometry')
_HEAD = 100_000  # bytes at the start of a file from which a text format is recognised


class Dataset(NamedTuple):
    """One GIS file, which may be a member of an archive."""

    #: "shapefile", "GeoPackage", "GeoJSON", "KML" or "GPX".
    format: str
    #: The file that the user gave.
    path: PathLike
    #: The dataset's name in that file if it is an archive, such as "farms.kmz/doc.kml", and otherwise "".
    member: str
    data: bytes
    #: The content of each companion file that was found, by its suffix, such as ".dbf".
    companions: Mapping[str, bytes]

    @property
    def stem(self) -> str:
        """The dataset's file name without its suffix."""
        return PurePosixPath(self.member).stem if self.member else Path(self.path).stem

    @property
    def title(self) -> str:
        """What messages call the dataset."""
        return f"{self.path}, {self.member}" if self.member else str(self.path)

    @contextmanager
    def on_disk(self, suffix: str) -> Iterator[Path]:
        """The path of a temporary copy with this suffix and its companions, for a library that reads only files.

        The copy has a fixed name, because GDAL takes some names for URLs or for the names of other drivers.
        """
        with naming_temporary_folder(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            for ending, data in {suffix: self.data, **self.companions}.items():
                if data:
                    Path(folder, f"copy{ending}").write_bytes(data)
            yield Path(folder, f"copy{suffix}")


class Contents(NamedTuple):
    """What a user's file holds."""

    path: PathLike
    datasets: list[Dataset]
    #: The members of an archive that are neither a dataset nor a companion of one.
    unused: list[str]

    @property
    def formats(self) -> str:
        """The datasets' formats, such as "KML" or "KML and shapefile"."""
        return " and ".join(dict.fromkeys(dataset.format for dataset in self.datasets))


def gis_datasets(data: bytes, path: PathLike) -> Contents | None:
    """The GIS file that `data` is, or those in it if it is an archive. None if there is none."""
    if is_archive(data, path):
        contents = _in_archive(all_files(data, path), path)
        return contents if contents.datasets else None
    if found := _format(data, Path(path).suffix):
        return Contents(path, [Dataset(found, path, "", data, _beside(Path(path), found))], [])
    return None


def _format(data: bytes, suffix: str) -> str | None:
    if data.startswith(b"\0\0\x27\x0a") and suffix.lower() not in (".shx", ".sbn", ".sbx"):  # its indexes start alike
        return "shapefile"
    if data.startswith(b"SQLite format 3\0") and (data[68:70] == b"GP" or suffix.lower() == ".gpkg"):
        return "GeoPackage"
    head = data[:_HEAD].decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")
    if match := _XML.match(head):
        return match[1].upper()
    is_json = re.match(r"[\s\x1e]*(?:\[\s*)?\{", head) and not _OTHER_JSON.search(head)
    return "GeoJSON" if is_json and _GEOJSON.search(head) else None


def _beside(path: Path, format: str) -> dict[str, bytes]:
    """The companions of a file on disk."""
    companions = {}
    for suffix in _COMPANIONS.get(format, ()):
        files = (path.with_name(path.stem + spelling) for spelling in (suffix, suffix.upper(), suffix.title()))
        if file := next(filter(Path.is_file, files), None):
            companions[suffix] = read_bytes(file)
    return companions


def _in_archive(files: dict[str, bytes], path: PathLike) -> Contents:
    in_any_case = {name.lower(): name for name in files}
    datasets, used = [], set()
    for name, data in files.items():
        suffix = PurePosixPath(name).suffix
        if found := _format(data, suffix):
            companions = {}
            for ending in _COMPANIONS.get(found, ()):
                wanted = name.removesuffix(suffix) + ending
                if companion := wanted if wanted in files else in_any_case.get(wanted.lower()):
                    companions[ending] = files[companion]
                    used.add(companion)
            datasets.append(Dataset(found, path, name, data, companions))
            used.add(name)
    return Contents(path, datasets, [name for name in files if name not in used])
