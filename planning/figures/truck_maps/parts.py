"""Cuts a route into parts that are each legible on one map."""

import math

import numpy as np

from stcvrp.planning.exports.stretches import Stretch
from stcvrp.schemas.array_types import Points

#: Of the table beside the map.
ROWS = 36
#: The map's width and height in points, of which an inch has 72.
MAP_SIZE = 526.0, 420.0

_MARGIN = 1.18  # the map's width over the route's
_SMALLEST = 100.0  # metres across
_LINES_APART = 5.0  # points
_MOST_NEAR_NUMBERS, _NUMBERS_RADIUS = 4, 16.0  # so many rows' numbers have room within so many points


def scale_for(places: Points) -> float:
    """Points on paper for a metre, on a map that shows these places."""
    return float((MAP_SIZE / np.maximum(np.ptp(places, axis=0), _SMALLEST)).min() / _MARGIN)


def least_scale(stretches: list[Stretch], points: Points) -> float:
    """The scale at which lines can be told apart, and each row's number has room. `points` is by task."""
    places = [points[[stop.task for stop in stretch.stops]] for stretch in stretches]
    long = [(s.stops[0].line, xy) for s, xy in zip(stretches, places, strict=True) if s.along_line and len(xy) > 2]
    middles, gap = np.array([xy[len(xy) // 2] for _, xy in long]), math.inf
    for line, xy in long:
        others = middles[[other != line for other, _ in long]]
        gap = min(gap, np.linalg.norm(others[:, None] - xy, axis=2).min(initial=math.inf))
    starts = np.array([xy[0] for xy in places]).reshape(-1, 2)
    cluster = np.sort(np.linalg.norm(starts[:, None] - starts, axis=2))[:, _MOST_NEAR_NUMBERS:].min(initial=math.inf)
    return float(max(_LINES_APART / max(gap, 1.0), _NUMBERS_RADIUS / max(cluster, 1.0)))


def parts_of(stretches: list[Stretch], points: Points) -> list[list[Stretch]]:
    """Each is as long as it can be. A route with no stretches is one part."""
    most = math.ceil(len(stretches) / math.ceil(len(stretches) / ROWS)) if stretches else 1
    parts: list[list[Stretch]] = [stretches[:1]]
    for stretch in stretches[1:]:
        longer = [*parts[-1], stretch]
        scale = scale_for(points[[stop.task for own in longer for stop in own.stops]])
        if len(longer) <= most and scale >= least_scale(longer, points):
            parts[-1] = longer
        else:
            parts.append([stretch])
    return parts
