"""Reads a caller's arrays, tensors and nested lists as arrays of numbers, or refuses them.

NumPy alone would read True in a list as 1, drop a mask, and cut 1.5 to 1.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.errors import quote

Numbers = NDArray[Any]

_MOST_AXES = 4
_HUGE = 10**300


def is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes | bytearray | memoryview)


def numbers(value: Any, name: str, *, pad: bool = False, axes: int = _MOST_AXES) -> Numbers:
    """An array of integers or floats, which may be the caller's own. With `pad`, short rows are filled with 0."""
    if axes < 0:
        raise InputError(f"{name}: the lists are nested too deeply")
    if is_list(value):
        if (array := _of_even_lists(value)) is not None:
            return array
        rows = [numbers(row, f"{name}[{i}]", pad=pad, axes=axes - 1) for i, row in enumerate(value)]
        return _stacked(rows, name, pad)
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) >= 2**63:
        return np.array(float(min(max(value, -_HUGE), _HUGE)))
    array = _as_array(value, name)
    if array.dtype == object and array.ndim:
        return numbers(array.tolist(), name, pad=pad, axes=axes - 1)
    if array.dtype.kind not in "iuf":
        found = f"an array of {array.dtype}" if array.ndim else quote(value)
        raise InputError(f"{name}: expected numbers, found {found}")
    return array


def floats_within(array: Numbers, name: str, low: float, high: float) -> Floats:
    """A copy in double precision."""
    with np.errstate(over="ignore"):
        floats = np.array(array, np.float64, order="C")
    if floats.size and not low <= floats.min() <= floats.max() <= high:
        require((low <= floats) & (floats <= high), array, name, f"a number from {low:g} to {high:g}")
    return floats


def check_whole(array: Numbers, name: str) -> None:
    if array.dtype.kind == "f":
        require(np.isfinite(array) & (array == np.rint(array)), array, name, "a whole number")


def require(good: NDArray[np.bool_], array: Numbers, name: str, expected: str) -> None:
    """Refuses the first entry that is not good."""
    if not good.all():
        index = np.unravel_index(good.argmin(), good.shape)
        raise InputError(f"{name}{''.join(f'[{i}]' for i in index)}: expected {expected}, found {array[index]}")


def _as_array(value: Any, name: str) -> Numbers:
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise InputError(f"{name}: it has masked entries. Fill them first.")
    if isinstance(value, bytearray):
        raise InputError(f"{name}: expected numbers, found {quote(value)}")
    try:
        return np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:  # a tensor on a GPU, or with a gradient, says what to do
        raise InputError(f"{name}: it cannot be read as an array: {error}") from None


def _of_even_lists(value: Sequence[Any]) -> Numbers | None:
    """The usual case, without a call for each row: lists of one length at each depth, and numbers at the bottom."""
    shape, level = [len(value)], value
    while (kinds := set(map(type, level))) and kinds <= {list, tuple}:
        if len(lengths := set(map(len, level))) > 1 or len(shape) == _MOST_AXES:
            return None
        shape.append(lengths.pop())
        level = list(chain.from_iterable(level))
    if not all(kind in (int, float) or issubclass(kind, np.number) for kind in kinds):
        return None
    array = np.array(level)
    return array.reshape(shape) if array.dtype.kind in "iuf" else None


def _stacked(rows: list[Numbers], name: str, pad: bool) -> Numbers:
    first = rows[0]
    for i, row in enumerate(rows):
        if row.shape != first.shape and not (pad and row.ndim == first.ndim and row.shape[:-1] == first.shape[:-1]):
            raise InputError(f"{name}[{i}]: its shape is {row.shape}, but that of {name}[0] is {first.shape}")
    if not first.ndim:
        return np.array(rows)
    shape = len(rows), *first.shape[:-1], max(row.shape[-1] for row in rows)
    array = np.zeros(shape, np.result_type(*{row.dtype for row in rows}))
    for i, row in enumerate(rows):
        array[i, ..., : row.shape[-1]] = row
    return array
