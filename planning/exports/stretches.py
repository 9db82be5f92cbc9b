"""Summarises a route as stretches, as a driver would: line 5003 from point 1040 to 1001, then line 5004, and so on."""

import math
from typing import NamedTuple

from stcvrp.planning.exports.work import Stop
from stcvrp.schemas.array_types import Longs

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


def stretches_of(stops: list[Stop], places: Longs, few: int) -> list[Stretch]:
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
