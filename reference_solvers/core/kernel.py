"""Decorators that compile a function with numba, release the GIL, and cache the machine code on disk.

No kernel uses fastmath: distances must match the checker's to the last bit, or the two could put a pair on
different sides of a step in the rule.
"""

import hashlib
import inspect
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from .cache import cache_on_disk

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]

#: In a kernel: widens an array's int32, so that a variable or an argument keeps one type and compiles once.
as_int = cast(Callable[[Any], int], np.int64)
#: In a kernel: an unsigned index, which spares numba's test for a negative one.
as_index = cast(Callable[[Any], int], np.uint32)

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """A compiled function that may allocate arrays."""
    return _compile(function, cached=True)


def hot(function: F) -> F:
    """A compiled function that allocates nothing and returns no array.

    It runs without reference counting, which otherwise costs more than a small function's own work when
    its argument is a named tuple of arrays.
    """
    return _compile(function, cached=True, _nrt=False)


def inner(function: F) -> F:
    """Like `hot`, but only other kernels call it, which spares compiling a wrapper for Python."""
    return _compile(function, cached=False, _nrt=False, no_cpython_wrapper=True)


def inline(function: F) -> F:
    """Like `inner`, and copied into its callers: for the smallest helpers."""
    return _compile(function, cached=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def _compile(function: F, cached: bool, **options: bool) -> F:
    options |= {"nogil": True, "no_cfunc_wrapper": True}
    if cached:
        # numba notices a change to a kernel's own file only. It names the cache file after the function, so
        # a digest in that name makes it notice changes to callees in the same folder and in this one.
        function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    compiled = numba.njit(function, error_model="numpy", **options)
    if cached:
        cache_on_disk(compiled, function)
    return cast(F, compiled)


@cache
def _digest(folder: Path) -> str:
    files = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:8]


@contextmanager
def while_compiling(callback: Callable[[], None]) -> Iterator[None]:
    """Calls back before each of the compiler's passes in this thread, and never if all is loaded from the cache.

    The callback may raise KeyboardInterrupt. From a signal handler, that could land inside a callback of LLVM's
    and be lost, or in the middle of saving to the cache.
    """
    thread = threading.current_thread()

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if threading.current_thread() is thread:
                callback()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        yield
