"""Writes labels and arrows on a map, where there is room for them."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection

from stcvrp.planning.figures.truck_maps.paper import Paper, length_of, places_along
from stcvrp.plots.style import INK, plain
from stcvrp.schemas.array_types import Floats, Points

_LETTER = 0.66  # a letter's width, as a share of the font's size
# The directions from a place in which its label is tried, in order of preference.
_SIDES = np.array([(0, 1), (0, -1), (-1, 0), (1, 0), (-1, 1), (1, 1), (-1, -1), (1, -1)])
# The direction of horizontal text.
_LEVEL = np.array([1.0, 0.0])
# The gaps in pt that are tried between a place and its label: for an optional label, and for a needed one.
_NEAR, _FAR = (3.5,), (4, 10, 18, 28)
_WHITE = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
# The corners of an arrowhead that points along x, as multiples of its size.
_HEAD = np.array([(0.6, 0), (-0.5, 0.42), (-0.25, 0), (-0.5, -0.42)])


def label_beside(paper: Paper, place: Points, text: str, size: float, needed: bool = False, **style: Any) -> None:
    """Writes a label of `size` pt in free space beside a place, with a thin line from the place to the label.

    If there is no room, the label is left out, unless it is `needed`. A needed label may move further off, and as a
    last resort covers the route or another label.
    """
    text = plain(text, 40)
    height = size + (5 if "bbox" in style else 1)
    width = max(_LETTER * size * len(text) + 2, height)
    box = np.array([width, height])
    offsets = [side * (gap / math.hypot(*side) + box / 2) for gap in (_FAR if needed else _NEAR) for side in _SIDES]
    tries = ((offset, on_route) for on_route in (False, True)[: 1 + needed] for offset in offsets)
    free = (
        offset
        for offset, on_route in tries
        if paper.claim(paper.position(place) + offset, width, height, _LEVEL, on_route)
    )
    if (offset := next(free, offsets[0] if needed else None)) is not None:
        end = offset - np.sign(offset) * box / 2 * ("bbox" not in style)
        paper.ax.plot(*np.array([place, place + end / paper.scale]).T, color=INK, lw=0.4, zorder=4)
        x, y = place + offset / paper.scale
        paper.ax.text(x, y, text, fontsize=size, ha="center", va="center_baseline", zorder=7, **style)


def label_along(paper: Paper, way: Points, text: str, size: float) -> bool:
    """Writes a label of `size` pt on a straight part of a way, and returns whether there was room for it."""
    text = plain(text, 20)
    width, length = _LETTER * size * len(text) + 4, length_of(way) * paper.scale
    shares = np.array([0.5, 0.35, 0.65, 0.25, 0.75]) if length > 1.5 * width else np.zeros(0)
    for place, heading in _straight_spots(paper, way, shares * length, width):
        if paper.claim(paper.position(place), width, size + 1, heading, True):
            angle = (math.degrees(math.atan2(heading[1], heading[0])) + 89) % 180 - 89
            style: dict[str, Any] = {"ha": "center", "va": "center_baseline", "rotation_mode": "anchor", "bbox": _WHITE}
            paper.ax.text(place[0], place[1], text, fontsize=size, weight="bold", rotation=angle, zorder=6, **style)
            return True
    return False


def draw_arrows(paper: Paper, ways: list[Points], spacing: float, size: float, colour: str) -> None:
    """Draws arrowheads of `size` pt in the direction of driving, about `spacing` pt apart.

    Every way that has room for an arrowhead gets at least one.
    """
    heads = []
    for way in ways:
        length = length_of(way) * paper.scale
        count = min(max(round(length / spacing), 1), 1_000) if length > size else 0
        for middle in (np.arange(count) + 0.5) * length / max(count, 1):
            tries = np.clip(middle + size * np.array([0, 1, -1, 2, -2, 4, -4]), size / 2, length - size / 2)
            for place, (dx, dy) in _straight_spots(paper, way, tries, size):
                if paper.claim(paper.position(place), size, size, _LEVEL, True):
                    heads.append(place + _HEAD @ [[dx, dy], [-dy, dx]] * size / paper.scale)
                    break
    paper.ax.add_collection(PolyCollection(heads, facecolors=colour, linewidths=0, zorder=4), autolim=False)


def _straight_spots(paper: Paper, way: Points, distances: Floats, width: float) -> Iterator[tuple[Points, Points]]:
    """Yields the place and the unit direction at each of `distances`, which are in pt along the way.

    A place is skipped if a mark that is `width` pt long would hide a bend there.
    """
    metres = (distances[:, None] + np.array([-width, 0, width]) / 2) / paper.scale
    for behind, here, ahead in places_along(way, metres.ravel()).reshape(-1, 3, 2):
        if (chord := math.dist(behind, ahead)) * paper.scale > 0.96 * width:
            yield here, (ahead - behind) / chord
