"""Decorators that compile a function with numba, release the GIL, and cache the machine code on disk.

No kernel uses fastmath: distances must match the checker's to the last bit, or the two could put a pair on
different sides of a step in the rule.
"""

import gc
import hashlib
import inspect
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from stcvrp.reference_solvers.core.cache import cache_on_disk
from stcvrp.reference_solvers.core.link_only import LinkOnlyCompiler
from stcvrp.schemas import InputError

if numba.config.DISABLE_JIT:
    raise InputError("NUMBA_DISABLE_JIT is set, but stcvrp's solvers run only compiled. Unset it.")


#: In a kernel: widens an array's int32, so that a variable or an argument keeps one type and compiles once.
as_int = cast(Callable[[Any], int], np.int64)
#: In a kernel: an unsigned index, which spares numba's test for a negative one.
as_index = cast(Callable[[Any], int], np.uint32)

F = TypeVar("F", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from stcvrp\.((?:reference_solvers|planning)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """A compiled function that may allocate arrays."""
    return _compile(function)


def hot(function: F) -> F:
    """A compiled function that allocates nothing and returns no array.

    It runs without reference counting, which otherwise costs more than a small function's own work when
    its argument is a named tuple of arrays.
    """
    return _compile(function, _nrt=False)


def inner(function: F) -> F:
    """Like `hot`, but only other kernels call it, which spares compiling a wrapper for Python."""
    return _for_kernels(function, forceinline=False)


def inline(function: F) -> F:
    """Like `inner`, and copied into its callers: for the smallest helpers."""
    return _for_kernels(function, forceinline=True)


def _for_kernels(function: F, forceinline: bool) -> F:
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": forceinline}
    compiled = numba.njit(function, error_model="numpy", pipeline_class=LinkOnlyCompiler, **options)
    # numba would compile the function again for each constant that it is called with.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: resolve(tuple(map(numba.types.unliteral, args)), keywords)
    return cast(F, compiled)


def _compile(function: F, **options: bool) -> F:
    # numba notices a change to a kernel's own file only. It names the cache file after the function, so a
    # digest in that name makes it notice changes to all that the file imports.
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)))
    compiled = numba.njit(function, error_model="numpy", nogil=True, no_cfunc_wrapper=True, **options)
    cache_on_disk(compiled, function)
    return cast(F, compiled)


@cache
def _digest(file: Path) -> str:
    """Of the file, and of the solvers' and the planner's files that it imports, directly or not."""
    sources, pending = {}, [file]
    while pending:
        if (path := pending.pop()) in sources or not path.is_file():
            continue
        sources[path] = path.read_text("utf-8")
        for module, names in _IMPORT.findall(sources[path]):
            target = Path(__file__).parents[2].joinpath(*module.split("."))
            files = [target / name for name in re.findall(r"\w+", names)] if target.is_dir() else [target]
            pending += [other.with_suffix(".py") for other in files]
    return hashlib.sha256("".join(sources[path] for path in sorted(sources)).encode()).hexdigest()[:8]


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

    collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects that stay alive, and looking through them takes seconds
    try:
        with event.install_listener("numba:run_pass", Listener()):
            yield
    finally:
        if collecting:
            gc.enable()
