"""Summarises a route as stretches, as a driver would: line 5003 from point 1040 to 1001, then line 5004, and so on."""

import math
from itertools import pairwise
from typing import NamedTuple

from stcvrp.planning.exports.work import Stop
from stcvrp.planning.point_names import lines_and_stations
from stcvrp.schemas import Instance

# A route counts as following the lines if its stretches along them average at least this many points.
_SHORTEST = 3
# The most points in a stretch of a route that does not follow the lines.
_GROUP = 5


class Stretch(NamedTuple):
    """Consecutive stops of a route, which make one row of the table on a printed map."""

    #: The stretch's place in its route, from 1.
    number: int
    stops: list[Stop]
    #: Whether the stops are neighbouring points of one named line, with none skipped.
    along_line: bool


def places_on_lines(instance: Instance) -> list[int]:
    """A number for each node, such that two tasks' numbers differ by 1 only if they are neighbours on a line.

    A line's points are ordered by their station numbers, and as the instance lists them where those do not decide.
    """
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
    """Splits a route wherever its next stop is not a neighbour on the same line. `places` is from `places_on_lines`.

    `few` is the number of stretches that fit on a page. If there would be more, and they would be short, the route is
    cut into groups of equal size instead.
    """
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
