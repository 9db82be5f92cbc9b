"""Sums a route up as a driver would: line 5003 from point 1040 to 1001, then line 5004, and so on."""

import math
from itertools import pairwise
from typing import NamedTuple

from stcvrp.planning.exports.work import Stop
from stcvrp.planning.point_names import lines_and_stations
from stcvrp.schemas import Instance

_SHORTEST = 3  # points that a stretch has on average, if the route follows the lines
_GROUP = 5  # points that are taken together at most, if it does not


class Stretch(NamedTuple):
    #: From 1.
    number: int
    stops: list[Stop]
    #: Whether it is all of one line's points from its first to its last.
    along_line: bool


def places_on_lines(instance: Instance) -> list[int]:
    """By task: numbers that differ by 1 just for neighbours on a line. Points go by their number, or as listed."""
    parts = lines_and_stations(instance)
    order = sorted(range(len(parts)), key=lambda index: (parts[index][0], _number(parts[index][1]), index))
    places = [0] * (len(parts) + 1)
    for last, index in pairwise(order):
        same_line = parts[index][0] and parts[index][0] == parts[last][0]
        places[index + 1] = places[last + 1] + (1 if same_line else 2)
    return places


def _number(station: str) -> float:
    try:
        return value if math.isfinite(value := float(station)) else 0.0
    except ValueError:
        return 0.0


def stretches_of(stops: list[Stop], places: list[int], few: int) -> list[Stretch]:
    """`few` is how many fit on a page. A route that is in too many pieces of line is cut into equal groups instead."""
    groups: list[list[Stop]] = []
    for stop in stops:
        if groups and abs(places[stop.task] - places[groups[-1][-1].task]) == 1:
            groups[-1].append(stop)
        else:
            groups.append([stop])
    along_lines = len(groups) <= max(few, len(stops) / _SHORTEST)
    if not along_lines:
        size = min(math.ceil(len(stops) / few), _GROUP)
        groups = [stops[first : first + size] for first in range(0, len(stops), size)]
    return [Stretch(number, group, along_lines and bool(group[0].line)) for number, group in enumerate(groups, 1)]
