"""Small operations for use inside kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from stcvrp.reference_solvers.jit.decorators import inline
from stcvrp.reference_solvers.jit.hooks import load

T = TypeVar("T")

#: Widens an array's int32, so that a variable or an argument keeps one type and its function compiles once.
as_int = cast(Callable[[Any], int], np.int64)
#: Makes an index unsigned, which spares numba's test for a negative one.
as_index = cast(Callable[[Any], int], np.uint32)


@inline
def by_reference(value: T) -> T:
    """Lets a kernel hand a named tuple or an array on as one pointer. private/references.py says what then works."""
    return value


@inline
def lowest_bit(word: int) -> int:
    """The position of the lowest set bit in a 64-bit word, or 64 if there is none."""
    position = 0
    while position < 64 and not word >> position & 1:
        position += 1
    return position


if references := load("references"):
    by_reference = references.by_reference
if simd := load("simd"):
    lowest_bit = simd.lowest_bit
