"""Sets as the bits of 64-bit words. A set of tasks takes two."""

import numpy as np

from stcvrp.schemas.array_types import Flags, Longs


def packed(members: Flags, words: int = 2) -> Longs:
    """Each row of flags as a bit set of `words` words, with flag 0 in the lowest bit of the first word."""
    padded = np.zeros((len(members), 64 * words), np.bool_)
    padded[:, : members.shape[1]] = members
    return np.packbits(padded, axis=1, bitorder="little").view("<i8")


def members_of(words: Longs) -> Longs:
    """The members of one bit set, in rising order."""
    return np.flatnonzero(np.unpackbits(words.astype("<i8").view(np.uint8), bitorder="little"))
