"""SplitMix64: a random generator whose whole state is one array cell, so that every search owns its own."""

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Ints

Rng = NDArray[np.uint64]


def new_rng(seed: int, stream: int = 0) -> Rng:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)


@inline
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    z = rng[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(rng) * count)


@inner
def shuffle(rng: Rng, values: Ints) -> None:
    for i in range(len(values) - 1, 0, -1):
        j = below(rng, i + 1)
        values[i], values[j] = values[j], values[i]
