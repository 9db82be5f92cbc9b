"""Cuts a route into parts that are each legible on one map."""

import math

import numpy as np

from stcvrp.planning.exports.stretches import Stretch
from stcvrp.schemas.array_types import Points

#: The most rows in the table beside the map, without its header.
ROWS = 36
#: The map's width and height, in pt.
MAP_SIZE = 526.0, 420.0

# The map is at least this many times as wide and as high as the places that it must show.
_MARGIN = 1.18
# Places that span fewer metres than this are scaled as if they spanned this many.
_SMALLEST = 100.0
# Different source lines must be at least this many pt apart on paper.
_LINES_APART = 5.0
# Each stretch's number is written beside its first stop. To leave room, at most _MOST_NEAR_NUMBERS first stops may lie
# within _NUMBERS_RADIUS pt of any one of them, counting that one.
_MOST_NEAR_NUMBERS, _NUMBERS_RADIUS = 4, 16.0


def scale_for(places: Points) -> float:
    """The scale, in pt per metre, at which these places fill the map apart from its margin."""
    return float((MAP_SIZE / np.maximum(np.ptp(places, axis=0), _SMALLEST)).min() / _MARGIN)


def least_scale(stretches: list[Stretch], points: Points) -> float:
    """The smallest scale, in pt per metre, at which lines can be told apart and each stretch's number has room.

    `points` holds each node's position.
    """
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
    """Groups consecutive stretches into parts, one for each page. A route with no stretches is one empty part.

    A part grows until its map would be illegible, or until it has its even share of the table rows.
    """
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
