"""Decorators that compile a function with numba, release the GIL, and cache the machine code on disk.

No kernel uses fastmath: distances must match the checker's to the last bit, or the two could put a pair on
different sides of a step in the rule. With NUMBA_DISABLE_JIT=1 the kernels run as Python, for a debugger.
"""

import gc
import hashlib
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from stcvrp.reference_solvers.jit.hooks import HOOKS, load, warn_unwritable

F = TypeVar("F", bound=Callable[..., Any])

_hooks = {name: load(name) for name in HOOKS}
# Without SIMD, lanes are small arrays, which only a function that counts references can allocate.
_WITHOUT_REFCOUNTS = _hooks["no_refcounts"].OPTIONS if _hooks["no_refcounts"] and _hooks["simd"] else {}
_IMPORT = re.compile(r"^from stcvrp\.((?:reference_solvers|planning)[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compiles a function that Python calls, and that may allocate arrays."""
    return _for_python(function)


def hot(function: F) -> F:
    """Compiles a function that Python calls, and that allocates nothing and returns no array.

    It runs without reference counting, which otherwise costs more than a small function's own work when
    its argument is a named tuple of arrays.
    """
    return _for_python(function, **_WITHOUT_REFCOUNTS)


def inner(function: F) -> F:
    """Like `hot`, but only other kernels may call it, which spares compiling a wrapper for Python.

    It must not return an array to a `kernel`, which would release a reference that was never counted.
    """
    return _for_kernels(function, forceinline=False)


def inline(function: F) -> F:
    """Like `inner`, and copied into its callers: for the smallest helpers."""
    return _for_kernels(function, forceinline=True)


def entry_point(function: F, *example: object) -> F:
    """A kernel for arguments of exactly the types of these examples, which it does not check.

    Calling it spares looking the machine code up by the arguments' types, which is a fifth of a very short call.
    """
    if numba.config.DISABLE_JIT:
        return function
    compiled = cast(Any, function).compile(tuple(map(numba.typeof, example)))
    return cast(F, compiled) if callable(compiled) else function  # numba does not promise what `compile` returns


def _for_kernels(function: F, forceinline: bool) -> F:
    njit = link_only.njit if (link_only := _hooks["link_only"]) else numba.njit
    return cast(F, njit(function, error_model="numpy", forceinline=forceinline, **_WITHOUT_REFCOUNTS))


def _for_python(function: F, **options: Any) -> F:
    if numba.config.DISABLE_JIT:
        return _interpreted(function)
    # numba notices a change to a kernel's own file only. It names the cache file after the function, so a
    # digest in that name makes it notice changes to all that the file imports.
    source = Path(inspect.getfile(function))
    function.__qualname__ += "_" + _digest(source)
    options |= {"error_model": "numpy", "nogil": True}
    if link_only := _hooks["link_only"]:
        options |= link_only.NO_C_WRAPPER
    njit = checked_cache.njit if (checked_cache := _hooks["checked_cache"]) else numba.njit
    try:
        return cast(F, njit(function, cache=True, **options))
    except RuntimeError:  # numba has tried the user's cache folder too
        warn_unwritable(numba.config.CACHE_DIR or source.with_name("__pycache__"))
        return cast(F, numba.njit(function, **options))


def _interpreted(function: F) -> F:
    """Integers wrap round and division by zero gives infinity, with no warning, as in compiled code."""

    @wraps(function)
    def quietly(*args: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*args)

    return cast(F, quietly)


@cache
def _digest(file: Path) -> str:
    """A hash of a file, of the solvers' and the planner's files that it imports, of this folder and of its hooks."""
    sources, pending = {}, [file, *Path(__file__).parent.rglob("*.py")]
    while pending:
        if (path := pending.pop()) in sources or not path.is_file():
            continue
        sources[path] = _text_of(path)
        for module, names in _IMPORT.findall(sources[path]):
            target = Path(__file__).parents[2].joinpath(*module.split("."))
            files = [target / name for name in re.findall(r"\w+", names)] if target.is_dir() else [target]
            pending += [other.with_suffix(".py") for other in files]
    parts = [sources[path] for path in sorted(sources)] + [name for name, hook in _hooks.items() if hook]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:8]


@cache
def _text_of(file: Path) -> str:
    return file.read_text("utf-8")


@contextmanager
def while_compiling(callback: Callable[[], None]) -> Iterator[None]:
    """Calls back before each of the compiler's passes in this thread, and never if all is loaded from the cache.

    The callback may raise KeyboardInterrupt. From a signal handler, that could land inside a callback of LLVM's
    and be lost, or in the middle of saving to the cache.
    """
    events, collecting = _hooks["compile_events"], gc.isenabled()
    gc.disable()  # the compiler makes millions of objects that stay alive, and looking through them takes seconds
    try:
        with events.before_each_pass(callback) if events else nullcontext():
            yield
    finally:
        if collecting:
            gc.enable()
