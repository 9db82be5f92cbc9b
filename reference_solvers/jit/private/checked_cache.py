"""numba's disk cache, made safe: a damaged or unwritable cache costs a compile, and never the run."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

from stcvrp.reference_solvers.jit.hooks import require, warn_once, warn_unwritable


def njit(function: Callable[..., Any], cache: bool, **options: Any) -> Any:
    """`numba.njit`, with the checked cache in place of numba's own."""
    compiled = numba.njit(function, **options)
    if cache:
        compiled._cache = _Cache(function)
    return compiled


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        """numba's own key would hand out unchecked code under NUMBA_BOUNDSCHECK, and slow code after it."""
        return *super()._index_key(signature, codegen), bool(numba.config.BOUNDSCHECK)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            warn_once("damaged", f"A file in the cache {self.cache_path} is damaged, so its code is compiled again.")
            with suppress(OSError):  # saving will fail too, and say why
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # saving reads the index first, which may still be damaged
            reason = getattr(error, "strerror", None) or "a damaged file cannot be replaced"
            warn_unwritable(f"{self.cache_path} ({reason})")


class _CheckedFiles:
    """Stores machine code with its checksum and its key.

    numba has neither. It would run code with a flipped bit, or the code for another key that a data file holds
    after two processes have saved at once.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: object, code: object) -> None:
        content = dumps(((numba.__version__, key), code))
        self._files.save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        if (entry := self._files.load(key)) is None:
            return None
        checksum, content = entry
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("the checksum differs")
        saved_for, code = pickle.loads(content)
        return code if saved_for == (numba.__version__, key) else None


require(numba.njit(require), "_cache")
require(FunctionCache, "_index_key", "load_overload", "save_overload", "flush", "cache_path")
require(IndexDataCacheFile, "flush", "save", "load")
with suppress(RuntimeError):  # there is no folder for a cache, which `njit` reports
    _Cache(require)  # wraps numba's `_cache_file`
