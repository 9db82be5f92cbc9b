"""Keeps track of what is on a map, so that a label hides nothing. Sizes are in points, of which an inch has 72."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import KDTree

from stcvrp.schemas.array_types import Floats, Points

_STEP = 2.0  # between the samples of a route
_MOST_SAMPLES = 5_000  # of one way, which may run far off the map


def length_of(way: Points) -> float:
    return float(np.hypot(*np.diff(way, axis=0).T).sum())


def places_along(way: Points, metres: Floats) -> Points:
    driven = np.cumsum([0, *np.hypot(*np.diff(way, axis=0).T)])
    return np.column_stack([np.interp(metres, driven, values) for values in way.T])


class Paper:
    """Labels are kept as rows of discs. The map's limits must be final."""

    def __init__(self, ax: Axes, ways: list[Points]) -> None:
        self.ax, self._corner = ax, np.array([ax.get_xlim()[0], ax.get_ylim()[0]])
        self.size = np.array([ax.bbox.width, ax.bbox.height]) * 72 / ax.figure.dpi
        #: Points on paper for a metre.
        self.scale = float(self.size[0] / np.ptp(ax.get_xlim()))
        counts = [min(int(length_of(way) * self.scale / _STEP) + 2, _MOST_SAMPLES) for way in ways]
        samples = [places_along(way, np.linspace(0, length_of(way), n)) for way, n in zip(ways, counts, strict=True)]
        self._route, self._discs = KDTree(self.position(np.vstack(samples))), np.zeros((0, 3))

    def position(self, places: Points) -> Points:
        return np.asarray((places - self._corner) * self.scale)

    def shows(self, places: Points) -> Any:
        position = self.position(places)
        return ((position >= 0) & (position <= self.size)).all(axis=-1)

    def reserve(self, place: Points, radius: float) -> None:
        self._discs = np.vstack([self._discs, [*self.position(place), radius]])

    def claim(self, middle: Points, width: float, height: float, heading: Points, on_route: bool) -> bool:
        """Takes a box on the paper if it is free. It may cover the route only if it is to be `on_route`."""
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
