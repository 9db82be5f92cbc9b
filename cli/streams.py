"""Lets a command finish when its output cannot be written, so that it still writes its files.

A closed pipe or a lost terminal leaves the exit code unchanged. cli/main.py reports any other failure of stdout.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any


class GuardedStream:
    """Stands in for stdout or stderr, and drops all output from the first write that fails."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._is_terminal = stream, stream.isatty()
        #: Why a write failed, such as a full disk. It stays None for a closed pipe or a lost terminal, which are not
        #: errors.
        self.failure: str | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def buffer(self) -> "GuardedStream":
        return GuardedStream(self._stream.buffer)

    def write(self, text: str | bytes) -> int:
        with self._guard():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            closed_pipe = isinstance(error, ConnectionError) or error.errno == errno.EINVAL  # EINVAL on Windows
            if not (closed_pipe or self._is_terminal):
                self.failure = (error.strerror or str(error)).lower()
            # Python flushes once more as it exits, and would make the exit code 120 if that failed.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guards sys.stdout, which it yields, and sys.stderr against a closed pipe, a lost terminal and a full disk."""
    with Path(os.devnull).open("w") as nowhere:
        streams = [stream or nowhere for stream in (sys.stdout, sys.stderr)]  # None if closed from the start
        for stream in streams:
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
        stdout, stderr = map(GuardedStream, streams)
        with redirect_stdout(stdout), redirect_stderr(stderr):
            try:
                yield stdout
            finally:
                stdout.flush()
                stderr.flush()
