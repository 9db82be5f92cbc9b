"""A survey's lines as the points' names give them: their order, each point's place on its own, and their swaths."""

import math
import re
from collections.abc import Sequence

import numpy as np

from stcvrp.planning.point_names import dropped_names, lines_and_stations, point_names, split_into_lines
from stcvrp.schemas import Conditions, InputError, Instance
from stcvrp.schemas.array_types import Ints, Longs
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option

#: Two places on different lines are at least this far apart, and two on one line are less.
LINE_APART = 2**24


def _in_order(lines: Sequence[str]) -> dict[str, int]:
    """The rank of each distinct name, from 0. Numbers in a name count by their value, so L9 comes before L10."""

    def key(name: str) -> tuple[list[tuple[str, float]], str]:
        pairs = re.findall(r"(\D*?)(^-?\d+(?:\.\d+)?|\d+(?:\.\d+)?|$)", name)
        return [(text.casefold(), float(number or "-inf")) for text, number in pairs], name

    return {name: rank for rank, name in enumerate(sorted(set(lines), key=key))}


def places_on_lines(instance: Instance) -> Longs:
    """A number for each node that rises line by line, and differs by 1 only between neighbours on a line.

    A line's points are ordered by their station numbers, and as the instance lists them where those do not decide. A
    point whose name has no line is on one of its own.
    """
    lines, stations = zip(*lines_and_stations(instance), strict=True)
    ranks = _in_order(lines)
    line = np.array([ranks[name] if name else len(ranks) + index for index, name in enumerate(lines)], np.int64)
    places = np.zeros(len(lines) + 1, np.int64)
    places[1 + np.lexsort((np.array(list(map(_number, stations))), line))] = np.arange(len(lines))
    places[1:] += 2 * LINE_APART * (line + 1)
    return places


def _number(station: str) -> float:
    try:
        return value if math.isfinite(value := float(station)) else 0.0
    except ValueError:
        return 0.0


def swaths_of(instance: Instance, conditions: Conditions) -> Ints:
    """Each node's swath, from 0. Without swaths, all are in one. A line whose points were all dropped still counts."""
    if not conditions.swath_lines:
        return np.zeros(instance.num_tasks + 1, np.int32)
    names = point_names(instance)
    lines = [line for line, _ in split_into_lines(instance, names + dropped_names(instance))]
    if "" in lines[: len(names)]:
        raise InputError(
            f"{option('swath_lines')}: swaths are made of lines, but the point {quote(names[lines.index('')])} of "
            f"{instance.name} has no line in its name. Read the points with {option('label_column', 'Line,Point')}."
        )
    ranks = _in_order(list(filter(None, lines)))
    return np.array([0, *(ranks[line] // conditions.swath_lines for line in lines[: len(names)])], np.int32)


def first_deadlock(swaths: Ints, live: int, routes: Sequence[Sequence[int] | Ints]) -> tuple[int, int, int] | None:
    """(a route's index, a task, a later task of it for which that one must wait), or None if no route has such a pair.

    Without one, no run can deadlock: the truck that has a point of the lowest unfinished swath is never held before it.
    """
    for index, route in enumerate(routes):
        own = swaths[np.asarray(route, np.int64)]
        for late in np.flatnonzero(own + live <= np.maximum.accumulate(own))[:1]:
            return index, int(route[int(own[:late].argmax())]), int(route[late])
    return None
