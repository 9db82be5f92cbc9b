"""Keeps track of the space that is taken on a map, so that labels do not hide the route or each other.

A place is in the instance's metres. A position is in pt on paper, from the map's lower left corner.
"""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import KDTree

from stcvrp.schemas.array_types import Floats, Points

# The route is sampled about this many pt apart, to test whether a label would cover it.
_STEP = 2.0
# The most samples of one way, since a way may run far off the map.
_MOST_SAMPLES = 5_000


def length_of(way: Points) -> float:
    return float(np.hypot(*np.diff(way, axis=0).T).sum())


def places_along(way: Points, metres: Floats) -> Points:
    """The places that lie at these distances along a polyline, from its start."""
    driven = np.cumsum([0, *np.hypot(*np.diff(way, axis=0).T)])
    return np.column_stack([np.interp(metres, driven, values) for values in way.T])


class Paper:
    """The taken space on one map: samples of the route's `ways`, and a row of discs that covers each label.

    The axes' limits must not change after it is made.
    """

    def __init__(self, ax: Axes, ways: list[Points]) -> None:
        self.ax, self._corner = ax, np.array([ax.get_xlim()[0], ax.get_ylim()[0]])
        #: The map's width and height, in pt.
        self.size = np.array([ax.bbox.width, ax.bbox.height]) * 72 / ax.figure.dpi
        #: The map's scale, in pt per metre.
        self.scale = float(self.size[0] / np.ptp(ax.get_xlim()))
        counts = [min(int(length_of(way) * self.scale / _STEP) + 2, _MOST_SAMPLES) for way in ways]
        samples = [places_along(way, np.linspace(0, length_of(way), n)) for way, n in zip(ways, counts, strict=True)]
        self._route, self._discs = KDTree(self.position(np.vstack(samples))), np.zeros((0, 3))

    def position(self, places: Points) -> Points:
        return np.asarray((places - self._corner) * self.scale)

    def shows(self, places: Points) -> Any:
        """Whether each place is within the map's limits."""
        position = self.position(places)
        return ((position >= 0) & (position <= self.size)).all(axis=-1)

    def reserve(self, place: Points, radius: float) -> None:
        """Keeps later labels out of a disc of `radius` pt round a place."""
        self._discs = np.vstack([self._discs, [*self.position(place), radius]])

    def claim(self, middle: Points, width: float, height: float, heading: Points, on_route: bool) -> bool:
        """Takes a box for a label if it is on the map and free, and returns whether it was.

        The box is centred on the position `middle`, and its `width` lies along the unit vector `heading`. It may cover
        the route only if `on_route` is true.
        """
        reach, radius = max(width - height, 0) / 2, height / 2
        centres = middle + np.linspace(-reach, reach, math.ceil(2 * reach / radius) + 1)[:, None] * heading
        if (centres < radius).any() or (centres > self.size - radius).any():
            return False
        if not on_route and self._route.query(centres)[0].min() < radius:
            return False
        if (np.linalg.norm(centres[:, None] - self._discs[:, :2], axis=2) - self._discs[:, 2] < radius).any():
            return False
        self._discs = np.vstack([self._discs, np.column_stack([centres, np.full(len(centres), radius)])])
        return True
