"""Loads the hooks in private/, and says so where the installed numba lacks what one of them needs."""

import logging
import os
from importlib import import_module
from types import ModuleType

import numba

#: Each hook's module, and what is lost without it.
HOOKS = {
    "checked_cache": "a damaged cache is not noticed",
    "compile_events": "compiling is not announced and cannot be interrupted",
    "link_only": "compiling takes longer",
    "no_refcounts": "the solvers are slower",
    "references": "compiling takes longer and the solvers are slower",
    "simd": "the annealer and the planner are many times slower and find other solutions for a seed",
}
SWITCH = "STCVRP_NO_NUMBA_HOOKS"

_warned: set[str] = set()


def warn_once(kind: str, message: str) -> None:
    if kind not in _warned:
        _warned.add(kind)
        logging.getLogger(__name__).warning(message)


def warn_unwritable(place: object) -> None:
    problem = f"The compiled solvers cannot be saved in {place}, so every run compiles them again."
    warn_once("unwritable", f"{problem} Set NUMBA_CACHE_DIR to a folder that can be written to.")


def load(name: str) -> ModuleType | None:
    """The hook's module, or None if kernels have to do without it.

    Importing a hook raises an error if anything that it needs is missing.
    """
    if numba.config.DISABLE_JIT:
        return None
    if os.environ.get(SWITCH, "0") not in ("", "0"):
        warn_once(SWITCH, f"{SWITCH} is set, so stcvrp uses plain numba.njit, which is many times slower.")
        return None
    try:
        return import_module(f"{__package__}.private.{name}")
    except (ImportError, AttributeError, TypeError) as error:
        cause = f"numba {numba.__version__} does not support stcvrp's {name} hook ({error})"
        warn_once(name, f"{cause}. Plain numba.njit is used in its place, so {HOOKS[name]}.")
        return None


def require(owner: object, *names: str) -> None:
    """For a hook that is being imported: raises AttributeError unless `owner` has these attributes."""
    for name in names:
        getattr(owner, name)
