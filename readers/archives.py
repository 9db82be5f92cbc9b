"""Opens the zip archives that workbooks, KMZ files and shapefiles come in."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_FILE_BYTES

_MAX_UNPACKED = 2 * MAX_FILE_BYTES


@contextmanager
def _reading(path: PathLike, kind: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile passes on whatever its decompressors raise
        raise InputError(f"{path}: not a readable {kind}: {str(error)[:200]}") from None


def open_zip(data: bytes, path: PathLike, kind: str = "zip archive or workbook") -> zipfile.ZipFile:
    """Opens a zip archive, unless it would unpack to too much. `kind` is what an error calls the file."""
    with _reading(path, kind):
        archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
        raise InputError(f"{path}: it unpacks to over {_MAX_UNPACKED // 2**20} MB")
    return archive


def members(archive: zipfile.ZipFile) -> list[str]:
    """The names of the archive's files, without folders and the "._" metadata files that macOS adds."""
    return [name for name in archive.namelist() if not name.endswith("/") and "/._" not in f"/{name}"]


def read_member(archive: zipfile.ZipFile, name: str, path: PathLike) -> bytes:
    with _reading(path, "zip archive"), archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)
