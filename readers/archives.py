"""Opens the zip archives that workbooks, KMZ files and shapefiles come in."""

import io
import zipfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, unpacked
from stcvrp.schemas.limits import MAX_FILE_BYTES

_MAX_UNPACKED = 2 * MAX_FILE_BYTES
# The most archives that may be nested in one another.
_DEEPEST = 5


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
    _check_size(sum(entry.file_size for entry in archive.infolist()), path)
    return archive


def _check_size(size: int, path: PathLike) -> None:
    if size > _MAX_UNPACKED:
        raise InputError(f"{path}: it unpacks to over {_MAX_UNPACKED // 2**20} MB")


def members(archive: zipfile.ZipFile) -> list[str]:
    """The names of the archive's files, without folders and the "._" metadata files that macOS adds."""
    return list(filter(_is_file, archive.namelist()))


def _is_file(name: str) -> bool:
    return not name.endswith("/") and "/._" not in f"/{name}"


def is_archive(data: bytes, path: PathLike) -> bool:
    """Whether the data is a zip archive of files, and not an Office document, which is a zip archive too."""
    return data.startswith(b"PK\x03\x04") and "[Content_Types].xml" not in open_zip(data, path).namelist()


def all_files(data: bytes, path: PathLike) -> dict[str, bytes]:
    """The content of every file in a zip archive, by its name. Zip and gzip files in it are unpacked in their turn.

    A file in an inner archive has a name such as "farms.kmz/doc.kml". A name that repeats gets a prefix such as "(2) ".
    """
    files, repeats, size = {}, Counter[str](), 0

    def unpack(archive: zipfile.ZipFile, folder: str, depth: int) -> None:
        nonlocal size
        if depth > _DEEPEST:
            raise InputError(f"{path}, {folder}: its archives are nested over {_DEEPEST} deep")
        for entry in (entry for entry in archive.infolist() if _is_file(entry.filename)):
            name = folder + entry.filename.removesuffix(".gz")
            title = f"{path}, {name}"
            with _reading(title, "member of a zip archive"), archive.open(entry) as member:
                content = member.read(entry.file_size)
            content = unpacked(content, title)
            size += len(content)
            _check_size(size, path)
            repeats[name] += 1
            name = f"({repeats[name]}) " * (repeats[name] > 1) + name
            if is_archive(content, title):
                unpack(open_zip(content, title), name + "/", depth + 1)
            else:
                files[name] = content

    unpack(open_zip(data, path), "", 1)
    return files
