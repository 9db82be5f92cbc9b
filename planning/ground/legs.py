"""A leg is the way between two nodes. This is what the search and the forecast know of one."""

from typing import NamedTuple, Protocol

import numpy as np

from stcvrp.schemas.array_types import Flags, Floats, Longs, Points


class Legs(NamedTuple):
    """Arrays with an entry for each leg.

    Headings are in radians anticlockwise from the x axis, and are NaN for a leg of no length.
    """

    #: The metres driven.
    length: Floats
    #: The heading at the leg's start.
    leaving: Floats
    #: The heading at the leg's end.
    arriving: Floats
    #: The sum of the turns on the way, at corners and junctions, in radians.
    bend: Floats

    def backwards(self) -> "Legs":
        """The same ways, driven from their ends."""
        return Legs(self.length, opposite(self.arriving), opposite(self.leaving), self.bend)

    def unless(self, chosen: Flags, others: "Legs") -> "Legs":
        """These legs, but with the `others` in the `chosen` places."""
        return Legs(*(np.where(chosen, other, own) for own, other in zip(self, others, strict=True)))


class Ways(Protocol):
    """A path finder. Its arguments are flat arrays of nodes, and several threads may use it at once."""

    #: Whether some way back is not the way there in reverse.
    directed: bool

    def legs(self, a: Longs, b: Longs) -> Legs: ...

    def bends(self, a: Longs, b: Longs) -> tuple[Longs, Points]:
        """How many corners each leg has between its ends, and their positions in driving order, leg after leg."""


def opposite(headings: Floats) -> Floats:
    """The reverse of each heading, in radians from -pi to pi."""
    return headings - np.copysign(np.pi, headings)


def reversed_where(chosen: Flags, counts: Longs, corners: Points) -> Points:
    """The `corners` of legs, as `Ways.bends` gives them, with those of the `chosen` legs in reverse order."""
    index, ends = np.arange(len(corners)), np.cumsum(counts)
    mirrored = np.repeat(2 * ends - counts - 1, counts) - index
    return corners[np.where(np.repeat(chosen, counts), mirrored, index)]
