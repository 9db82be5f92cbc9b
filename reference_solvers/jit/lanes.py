"""Lanes: sixteen numbers that a kernel adds, multiplies and compares as one value.

`+`, `-` and `*` work lane by lane. There and in the functions below, a plain number stands for the same value in every
lane. The definitions here, on small arrays, say what each function does. Where the simd hook is available it replaces
them all with single-precision SIMD instructions, since numba's own vectoriser gives up on loops this short.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.jit import hooks
from stcvrp.reference_solvers.jit.decorators import inner
from stcvrp.schemas.array_types import Singles

WIDTH = 16

Lanes = Any


@inner
def repeat(number: float) -> Lanes:
    return np.full(WIDTH, number, np.float64)


@inner
def load(array: NDArray[np.floating[Any]], first: int) -> Lanes:
    """The WIDTH values from index `first` on. The array must be in single precision."""
    lanes = np.empty(WIDTH)
    for lane in range(WIDTH):
        lanes[lane] = array[first + lane]
    return lanes


@inner
def gather(array: Singles, indices: Lanes) -> Lanes:
    """The value at each lane's index. Single precision holds every index up to 2^24 exactly."""
    lanes = np.empty(WIDTH)
    for lane in range(WIDTH):
        lanes[lane] = array[int(indices[lane])]
    return lanes


@inner
def store(array: Singles, first: int, lanes: Lanes) -> None:
    for lane in range(WIDTH):
        array[first + lane] = lanes[lane]


@inner
def root(a: Lanes) -> Lanes:
    return np.sqrt(a)


@inner
def magnitude(a: Lanes) -> Lanes:
    return np.abs(a)


@inner
def with_sign(a: Lanes, b: Lanes) -> Lanes:
    """The magnitude of a with the sign of b."""
    return np.copysign(a, b)


@inner
def larger(a: Lanes, b: Lanes) -> Lanes:
    return np.where(a > b, a, b)


@inner
def smaller(a: Lanes, b: Lanes) -> Lanes:
    return np.where(a < b, a, b)


@inner
def if_equal(a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(a == b, then, otherwise)


@inner
def if_greater(a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(a > b, then, otherwise)


@inner
def total(a: Lanes) -> float:
    return float(a.sum())


@inner
def minimum(a: Lanes) -> float:
    return float(a.min())


@inner
def positive(a: Lanes) -> int:
    """A word with a bit set for each lane that is above 0."""
    bits = 0
    for lane in range(WIDTH):
        if a[lane] > 0:
            bits |= 1 << lane
    return bits


if simd := hooks.load("simd"):
    globals().update(simd.LANE_FUNCTIONS)
