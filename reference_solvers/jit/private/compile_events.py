"""Calls back between the passes of numba's compiler."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import cast

from numba.core.event import Listener, install_listener


class _BeforePass(Listener):  # type: ignore[misc]
    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback, self._thread = callback, threading.current_thread()

    def on_start(self, _: object) -> None:
        if threading.current_thread() is self._thread:
            self._callback()

    def on_end(self, _: object) -> None:
        pass


def before_each_pass(callback: Callable[[], None]) -> AbstractContextManager[object]:
    """A block in which the compiler calls back before each pass that it runs in this thread."""
    return cast(AbstractContextManager[object], install_listener("numba:run_pass", _BeforePass(callback)))
