"""Finds the routes that result from cutting a few legs and joining the loose ends in another way.

Cut i leaves the loose ends 2i and 2i + 1. The cuts divide the routes into stretches, each between two loose ends or
between a loose end and a terminal, which is either end of a route. Following stretches and joins from one terminal
to another gives a new route. A loose end that no such walk reaches lies on a cycle, and the move is not allowed.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.jit import inline
from stcvrp.schemas.array_types import Ints

TERMINAL = -1
_FAR = 2**31


class Reconnection(NamedTuple):
    #: Given, by loose end: its route, a number that rises along that route, and the loose end that it is joined to.
    route: Ints
    place: Ints
    joined: Ints
    #: Found, by loose end: the loose end on the other side of its stretch, or TERMINAL.
    across: Ints
    #: Found, by new route: the loose end of its first stretch, and an old route that it takes the place of.
    first: Ints
    replaces: Ints


def new_reconnection(max_cuts: int) -> Reconnection:
    return Reconnection(*np.zeros((6, 2 * max_cuts), np.int32))


@inline
def before_cut(c: Reconnection, end: int) -> bool:
    """Whether the old route reached this loose end before the other one of its cut."""
    return bool(c.place[end] < c.place[end ^ 1])


@inline
def reconnect(c: Reconnection, ends: int, heads_first: bool) -> int:
    """Fills in what is to be found for this many loose ends. Returns the number of new routes, or 0 for a cycle.

    With `heads_first`, a new route begins at an old route's beginning where it can, and so keeps its direction.
    """
    _find_stretches(c, ends)
    routes, replaced, reached = 0, 0, 0  # `reached` has a bit for each loose end
    for first in range(ends):
        if c.across[first] == TERMINAL and before_cut(c, first):
            c.replaces[replaced] = c.route[first]
            replaced += 1
    for any_terminal in range(0 if heads_first else 1, 2):
        for first in range(ends):
            if c.across[first] == TERMINAL and not reached >> first & 1 and (any_terminal or before_cut(c, first)):
                c.first[routes] = first
                routes += 1
                reached |= _ends_on_route(c, first)
    return routes if reached == (1 << ends) - 1 else 0


@inline
def _find_stretches(c: Reconnection, ends: int) -> None:
    """Pairs the loose end after each cut with the one before the next cut on the same route."""
    for end in range(ends):
        c.across[end] = TERMINAL
    for cut in range(0, ends, 2):
        after, shortest = cut + before_cut(c, cut), _FAR
        for other in range(0, ends, 2):
            before = other + 1 - before_cut(c, other)
            length = c.place[before] - c.place[after]
            if 0 <= length < shortest and c.route[before] == c.route[after]:
                c.across[after] = before
                shortest = length
        if c.across[after] != TERMINAL:
            c.across[c.across[after]] = after


@inline
def _ends_on_route(c: Reconnection, end: int) -> int:
    bits = 0
    while end != TERMINAL:
        bits |= 1 << end | 1 << c.joined[end]
        end = c.across[c.joined[end]]
    return bits
