"""Reads text files in any Unicode encoding, gzipped or not, and writes files atomically."""

import codecs
import errno
import gzip
import io
import os
import re
import secrets
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from stcvrp.schemas.errors import InputError
from stcvrp.schemas.limits import MAX_FILE_BYTES, MAX_MATRIX_FILE_BYTES

PathLike = str | os.PathLike[str]

_CHUNK_BYTES = 2**16
#: Near its beginning, an instance with matrices has one of these.
_HAS_MATRICES = re.compile(rb'"version"\s*:\s*2\b|"travel_times"|"gaps"|FULL_MATRIX')
#: The errors of a full disk, a full quota, and a file that is larger than allowed.
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
#: The files of the open `written_together` block.
_drafts: ContextVar[list["_Draft"]] = ContextVar("drafts")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: PathLike) -> bytes:
    """The whole file. Raises InputError if it is missing, unreadable or over the size limit."""
    try:
        with Path(path).open("rb") as file:
            return _within_limit(file, f"{path}: the file", os.fstat(file.fileno()).st_size)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it: {_reason(error)}") from None


def unpacked(data: bytes, path: PathLike) -> bytes:
    """The content of a gzip file, which must be within the size limit too. Other data is returned as it is."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return _within_limit(file, f"{path}: unpacked, the file")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip file is damaged: {_reason(error)}") from None


def _within_limit(file: io.BufferedIOBase, subject: str, stated_size: int = 0) -> bytes:
    """The file's content. If that is over the size limit, raises an InputError that begins with `subject`.

    It is read in chunks, since a pipe has no size to check first and read(n) reserves all n bytes at once.
    """
    content, limit = io.BytesIO(), MAX_FILE_BYTES
    head = piece = file.read(_CHUNK_BYTES)
    while piece:
        content.write(piece)
        size = max(content.tell(), stated_size)
        if size > limit and _HAS_MATRICES.search(head):
            limit = MAX_MATRIX_FILE_BYTES
        if size > limit:
            raise InputError(f"{subject} is over the limit of {limit // 2**20} MB")
        piece = file.read(_CHUNK_BYTES)
    return content.getvalue()


def marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes of UTF-16 or 32 without one. Otherwise None."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    zeros = [data[place:400:4].count(0) / max(len(data[place:400:4]), 1) for place in range(4)]
    if min(zeros[2:]) > 0.9 and zeros[0] < 0.1:  # in UTF-32, the two high bytes of nearly every four are zero
        return "utf-32-le"
    if min(zeros[:2]) > 0.9 and zeros[3] < 0.1:
        return "utf-32-be"
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) < len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) < len(odd) / 10:
        return "utf-16-be"
    return None


def decode(data: bytes, path: PathLike, fallback: str | None = None) -> str:
    """Decodes a file's bytes, and turns every line end into LF. Raises InputError for an empty or binary file.

    `fallback` is the encoding to try if the data has no byte-order mark and is not UTF-8. `path` is for messages.
    """
    marked = marked_encoding(data)
    try:
        try:
            text = data.decode(marked or "utf-8")
        except UnicodeDecodeError:
            if marked or not fallback:
                raise
            text = data.decode(fallback)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        expected = (marked or fallback or "UTF-8").replace("utf-8-sig", "UTF-8")
        raise InputError(f"{path}, line {line}: this is not {expected} text. Save the file as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{path}: this is a binary file, not text")
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    return text


def read_text(path: PathLike, fallback: str | None = None) -> str:
    """A text file in any Unicode encoding and with any line ends, gzipped or not. See `decode`."""
    return decode(unpacked(read_bytes(path), path), path, fallback)


def plain_suffix(path: PathLike) -> str:
    """The file's suffix in lower case, or for a gzipped one, the suffix before ".gz"."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def plain_stem(path: PathLike) -> str:
    """The file's name without its suffix, and without ".gz"."""
    return Path(re.sub(r"(?i)\.gz$", "", Path(path).name)).stem[:200] or "unnamed"


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers from 1."""
    number, position = 1, 0
    for match in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", position, match.start())
        position = match.end()
        yield number, match[0].rstrip()


def encoded(content: str | bytes) -> bytes:
    """Text as UTF-8, with a backslash escape for any lone surrogate. Bytes are returned unchanged."""
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_atomic(path: PathLike, content: str | bytes) -> None:
    """Writes the file whole or leaves the old one as it was. Makes missing folders. See also `written_together`."""
    data = encoded(content)
    with written_together(), _writing(path):
        if _is_stream(Path(path)):
            with suppress(BrokenPipeError):  # the reader, such as `head`, has closed the pipe
                Path(path).write_bytes(data)
            return
        _drafts.get().append(draft := _Draft(path))
        draft.write(data)


@contextmanager
def written_together() -> Iterator[None]:
    """Holds back the files that `write_atomic` writes in the block, and then replaces all the old ones or none.

    Until the block ends, reading such a file gives its old content. Blocks nest, and the outermost one counts.
    """
    if _drafts.get(None) is not None:
        yield
        return
    drafts: list[_Draft] = []
    token = _drafts.set(drafts)
    try:
        yield
        _put_in_place(drafts)
    finally:
        _drafts.reset(token)
        for draft in drafts:
            draft.discard()


@contextmanager
def naming_temporary_folder() -> Iterator[None]:
    """For a block that writes temporary files: if the disk is full, raises an InputError that says which disk."""
    try:
        yield
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise InputError(
            f"{tempfile.gettempdir()}: cannot write a temporary file here: {_reason(error)}. "
            "Make room, or name another folder in the environment variable TMPDIR."
        ) from None


def check_writable(path: PathLike) -> None:
    """Raises InputError if `write_atomic` could not write here. Call it before a long search. Makes missing folders."""
    with _writing(path):
        if not _is_stream(Path(path)):
            draft = _Draft(path)
            try:
                draft.write(b"\n")  # an empty file would fit on a full disk
            finally:
                draft.discard()


def names_folder(path: PathLike) -> bool:
    """Whether the path can only be a folder's, like "new/". Pass the original text, since pathlib drops the slash."""
    return os.path.basename(path) in ("", ".", "..")  # noqa: PTH119


def check_file_name(path: PathLike) -> None:
    """Refuses a folder as the place of a file, whether or not the folder exists yet."""
    if names_folder(path) or os.path.isdir(path):  # noqa: PTH112 (Path's raises for a name that is too long)
        raise InputError(f"{os.fspath(path) or '.'}: this is a folder. Give a file name.")


def _is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, such as /dev/stdout, which must be written to and not replaced."""
    return path.is_char_device() or path.is_fifo()


class _Draft:
    """A file's new content, under a hidden name beside the file until it is put in place."""

    def __init__(self, path: PathLike) -> None:
        check_file_name(path)
        self.path, self._target = path, Path(os.path.realpath(path))
        self._target.parent.mkdir(parents=True, exist_ok=True)
        self._new, self._old = (self._target.with_name(f".{secrets.token_hex(8)}.tmp") for _ in range(2))

    def write(self, data: bytes) -> None:
        with self._new.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(self._target, self._new)

    def keep_old(self) -> None:
        """Gives the old file, if there is one, a second name from which `undo` can restore it."""
        if self._target.exists():
            try:
                os.link(self._target, self._old)
            except OSError:  # this file system has no hard links
                shutil.copy2(self._target, self._old)

    def put_in_place(self) -> None:
        self._new.replace(self._target)

    def undo(self) -> None:
        if self._new.exists():  # it was never put in place
            return
        if self._old.exists():
            self._old.replace(self._target)
        else:
            self._target.unlink(missing_ok=True)

    def discard(self) -> None:
        self._new.unlink(missing_ok=True)
        self._old.unlink(missing_ok=True)


def _put_in_place(drafts: list[_Draft]) -> None:
    """Renames each draft. If that fails, as it does on Windows for a file that is open, the others are undone."""
    undoable = drafts if len(drafts) > 1 else []
    try:
        for draft in undoable:
            with _writing(draft.path):
                draft.keep_old()
        for draft in drafts:
            with _writing(draft.path):
                draft.put_in_place()
    except BaseException:  # Ctrl-C too
        for draft in undoable:
            with suppress(OSError):
                draft.undo()
        raise


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    """Turns an OSError in the block into an InputError that names `path`."""
    try:
        yield
    except FileExistsError as error:
        raise InputError(f"{path}: cannot write it: {error.filename} is not a folder") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {_reason(error)}") from None


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
