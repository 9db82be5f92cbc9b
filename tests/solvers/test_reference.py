from typing import NamedTuple

import numba
import numpy as np
import pytest

from stcvrp.reference_solvers.jit import by_reference, inner


class Inner(NamedTuple):
    whole: np.ndarray
    table: np.ndarray
    factor: float


class Outer(NamedTuple):
    count: int
    inner: Inner


@inner
def scaled(state, row, column):
    state.inner.table[row, column] = state.inner.whole[row] * state.inner.factor
    return state.inner.whole[0] * state.inner.whole[0] + len(state.inner.table) + state.count


def state():
    return Outer(5, Inner(np.array([100_000, 7], np.int32), np.zeros((2, 3)), 0.5))


def test_a_reference_reads_and_writes_the_arrays_themselves():
    own = state()
    assert numba.njit(lambda s: scaled(by_reference(s), 1, 2))(own) == 10**10 + 2 + 5
    assert own.inner.table.tolist() == [[0, 0, 0], [0, 0, 3.5]]


def test_bounds_checking_covers_references():
    read = numba.njit(lambda s, row, column: by_reference(s).inner.table[row, column], boundscheck=True)
    assert read(state(), 1, 2) == 0
    for row, column in [(2, 0), (0, 3), (-1, 0)]:
        with pytest.raises(IndexError):
            read(state(), row, column)
