"""Watches the file that a solver writes, and keeps a copy of each version with the time at which it was seen."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO

from stcvrp.schemas.limits import MAX_FILE_BYTES

#: The least seconds between two copies. A version that is replaced sooner may be missed.
_INTERVAL = 0.04
#: Larger files are copied less often, so that the copies never grow by more than this many bytes a second.
_BYTES_A_SECOND = 50e6

#: Changes whenever a file is written or replaced.
_Stamp = tuple[int, int, int]


class Versions:
    """Call `look` often while the solver runs. That only copies bytes, so checking them takes nothing from the solver.

    `store` is an empty temporary file that has no name, so that the solver cannot change the copies.
    """

    def __init__(self, path: Path, store: IO[bytes]) -> None:
        self._path, self._store = path, store
        self._copies: list[tuple[float, int]] = []  # seconds and bytes
        self._latest = b""
        self._stamp: _Stamp | None = None
        self._read_twice = False
        self._due = 0.0

    def __len__(self) -> int:
        return len(self._copies)

    def __iter__(self) -> Iterator[tuple[float, bytes]]:
        """Each version's seconds since the solver started, and its content, oldest first."""
        self._store.seek(0)
        for seconds, size in self._copies:
            yield seconds, self._store.read(size)

    def look(self, seconds: float, *, last: bool = False) -> None:
        """Copies the file if it has changed. `last` is for when the solver has ended, and always reads it."""
        if (last or seconds >= self._due) and (content := self._read(last)):
            self._due = seconds + max(_INTERVAL, len(content) / _BYTES_A_SECOND)
            if content != self._latest:
                self._store.write(content)
                self._copies.append((seconds, len(content)))
                self._latest = content

    def _read(self, even_if_unchanged: bool) -> bytes:
        """The file's content, or nothing if it is missing, unchanged, or changing at this very moment."""
        with suppress(OSError):
            status = self._path.stat()
            stamp = _stamp_of(status)
            # A second write within one tick of the file system's clock keeps the stamp, so each stamp is read twice.
            unchanged = stamp == self._stamp and self._read_twice
            if stat.S_ISREG(status.st_mode) and (even_if_unchanged or not unchanged):
                with self._path.open("rb") as file:
                    content = file.read(min(status.st_size, MAX_FILE_BYTES + 1))
                    if _stamp_of(os.fstat(file.fileno())) == stamp:
                        self._stamp, self._read_twice = stamp, stamp == self._stamp
                        return content
        return b""


def _stamp_of(status: os.stat_result) -> _Stamp:
    return status.st_ino, status.st_mtime_ns, status.st_size
