"""Routes as pieces that legs join: the state that the annealer changes.

A piece is a run of tasks that stays together. Piece i has the ends 2i and 2i + 1, and may be driven from either.
The last pieces are terminals, which hold no task: where a truck stands at time 0, and the depot for its return.
Only a terminal's even end has a leg. Only `rank` records the direction of travel, so a move that reverses a
stretch changes only the legs that it cuts, and then the route is measured again. A lone task is a piece of one task.
"""

import math
from typing import NamedTuple

from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints


class PieceGraph(NamedTuple):
    #: By end: its node, and that node's position in seconds of travel.
    node: Ints
    x: Floats
    y: Floats
    #: By end: the heading from its node into the piece, or for a lone task along its other leg. NaN if there is none.
    inward: Floats
    #: By end: the end that its leg leads to, and that leg's heading as it leaves, in radians.
    mate: Ints
    heading: Floats
    #: By end: its leg's seconds, without and with the turns at the leg's two ends.
    travel: Floats
    cost: Floats
    #: By end: its place along its route, which is even where the truck enters a piece, and the time there.
    rank: Ints
    clock: Floats
    #: By end: the variance of that time.
    variance: Floats
    #: By piece: its seconds with the waits allowed to it, their variance, its number of tasks, and its route.
    stay: Floats
    stay_variance: Floats
    size: Ints
    route: Ints
    #: By route: the even ends of its first and last terminals, and when the truck is home.
    head: Ints
    tail: Ints
    finish: Floats
    #: The lowest number of a terminal's end.
    terminals: int
    #: Metres a second, the time that turning takes, and a move's standard deviation as a share of its time.
    speed: float
    seconds_a_radian: float
    spread: float


@inline
def turn(g: PieceGraph, a: float, b: float) -> float:
    """The seconds of turning at a node from which the two legs lead in these headings."""
    angle = abs(abs(a - b) - math.pi)
    return angle * g.seconds_a_radian if angle > 0 else 0.0  # NaN is not


@inline
def span(g: PieceGraph, end: int) -> float:
    """The time from one end of a piece to the other. Both legs of a lone task count its turn, so this takes one off."""
    stay: float = g.stay[end >> 1]
    return stay - turn(g, g.heading[end], g.inward[end]) if g.size[end >> 1] == 1 else stay


@inline
def is_depot(g: PieceGraph, end: int) -> bool:
    return bool(g.node[end] == 0)


@inline
def is_start(g: PieceGraph, end: int) -> bool:
    """Whether it is a truck's position in the field, which only a route's head can be."""
    return bool(end >= g.terminals and g.node[end] != 0)


@inline
def price_leg(g: PieceGraph, end: int) -> None:
    other = g.mate[end]
    turns = turn(g, g.heading[end], g.inward[end]) + turn(g, g.heading[other], g.inward[other])
    g.cost[end] = g.travel[end] + turns
    g.cost[other] = g.cost[end]


@inner
def measure(g: PieceGraph, k: int) -> None:
    """Gives the ends of route k their ranks and times."""
    entry, rank, clock, variance = g.head[k] ^ 1, 0, 0.0, 0.0
    while True:
        g.route[entry >> 1] = k
        g.rank[entry] = rank
        g.rank[entry ^ 1] = rank + 1
        g.clock[entry] = clock
        clock += span(g, entry)
        g.clock[entry ^ 1] = clock
        g.variance[entry] = variance
        variance += g.stay_variance[entry >> 1]
        g.variance[entry ^ 1] = variance
        if entry == g.tail[k]:
            break
        clock += g.cost[entry ^ 1]
        variance += (g.spread * g.cost[entry ^ 1]) ** 2
        entry = g.mate[entry ^ 1]
        rank += 2
    g.finish[k] = clock
