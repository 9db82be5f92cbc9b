"""Python's own numbers and lists in place of NumPy's, without importing NumPy."""

from collections.abc import Mapping
from typing import Any

_MAX_DEPTH = 40


def native(value: Any) -> Any:
    """A NumPy scalar or array as a number or nested lists. Anything else is returned as it is."""
    if hasattr(type(value), "tolist"):
        return value.tolist()
    return value.__array__().tolist() if hasattr(type(value), "__array__") else value  # such as a data frame


def deeply_native(value: Any, depth: int = _MAX_DEPTH) -> Any:
    """`native`, inside lists, tuples and dicts too."""
    value = native(value)
    if depth and isinstance(value, Mapping):
        return {native(key): deeply_native(item, depth - 1) for key, item in value.items()}
    if depth and type(value) in (list, tuple):
        return type(value)(deeply_native(item, depth - 1) for item in value)
    return value
