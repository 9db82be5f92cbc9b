"""Ways across open country: straight lines, or the shortest polylines round obstacles and barriers."""

import numpy as np

from stcvrp.planning.ground.legs import Legs, reversed_where
from stcvrp.planning.obstacles.open_ground import OpenGround
from stcvrp.schemas.array_types import Floats, Longs, Points


class OpenWays:
    """The `Ways` between `points`, which are the nodes' positions. Without a `ground`, all are straight."""

    directed = False

    def __init__(self, points: Points, ground: OpenGround | None = None) -> None:
        self._points, self._detours = points, None
        if ground and ground.rings:
            from stcvrp.planning.obstacles.detours import Detours

            self._detours = Detours(ground.rings, ground.places, ground.origin)

    def legs(self, a: Longs, b: Longs) -> Legs:
        length, leaving = _steps(self._points[b] - self._points[a])
        arriving, bend = leaving.copy(), np.zeros(len(a))
        counts, corners = self.bends(a, b)
        if (bent := np.flatnonzero(counts)).size:
            line, first = _polylines(self._points[a[bent]], counts[bent], corners, self._points[b[bent]])
            last = first + counts[bent]  # each leg's last step; the step after it only jumps to the next leg
            steps, headings = _steps(np.diff(line, axis=0, append=line[-1:]))
            turns = np.abs((np.diff(headings, append=0.0) + np.pi) % (2 * np.pi) - np.pi)
            steps[last + 1] = turns[last] = turns[last + 1] = 0
            length[bent], bend[bent] = np.add.reduceat(steps, first), np.add.reduceat(turns, first)
            leaving[bent], arriving[bent] = headings[first], headings[last]
        return Legs(length, leaving, arriving, bend)

    def bends(self, a: Longs, b: Longs) -> tuple[Longs, Points]:
        """Each leg is searched from its higher node, so that both directions take one path even if two are as short."""
        if self._detours is None:
            return np.zeros(len(a), np.int64), np.zeros((0, 2))
        counts, corners = self._detours.bends(np.maximum(a, b), np.minimum(a, b))
        return counts, reversed_where(a < b, counts, corners)


def _steps(vectors: Points) -> tuple[Floats, Floats]:
    """The length and the heading of each vector. Lengths use the checker's formula, so that the two agree exactly."""
    dx, dy = vectors.T
    lengths = np.sqrt(dx * dx + dy * dy)
    return lengths, np.where(lengths > 0, np.arctan2(dy, dx), np.nan)


def _polylines(starts: Points, counts: Longs, corners: Points, ends: Points) -> tuple[Points, Longs]:
    """Each leg's start, corners and end, laid end to end, and the index of each start."""
    first = np.cumsum(counts + 2) - counts - 2
    line = np.empty((len(corners) + 2 * len(counts), 2))
    line[first], line[first + counts + 1] = starts, ends
    line[np.arange(len(corners)) + np.repeat(2 * np.arange(len(counts)) + 1, counts)] = corners
    return line, first
