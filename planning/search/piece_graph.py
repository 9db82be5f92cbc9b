"""Routes as pieces that legs join: the state that the annealer changes.

A piece is a run of tasks that stays together. Piece i has the ends 2i and 2i + 1, and may be driven from either.
The last pieces are terminals, which hold no task: where a truck stands at time 0, and where its route ends.
Only a terminal's even end has a leg. Only `rank` records the direction of travel, so a move that reverses a
stretch changes only the legs that it cuts, and then the route is measured again. A lone task is a piece of one task.

Where one-way streets make a leg slower in one direction, its `travel` is that of the quicker one. What the slower takes
beyond that is kept apart, and summed along each route in both directions, so a reversed stretch is priced at once.
"""

import math
from typing import NamedTuple

from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints, Longs


class PieceGraph(NamedTuple):
    #: By end: its node, and that node's position in seconds of travel.
    node: Ints
    x: Floats
    y: Floats
    #: By end: its node's number in `Job.places`, and the seconds from there to the end of a route that is open.
    place: Longs
    ending: Floats
    #: By end: the heading from its node into the piece, or for a lone task along its other leg. NaN if there is none.
    inward: Floats
    #: By end: the end that its leg leads to, and that leg's heading as it leaves, in radians.
    mate: Ints
    heading: Floats
    #: By end: its leg's seconds, without and with the turns at the leg's two ends.
    travel: Floats
    cost: Floats
    #: By end: the extra seconds of leaving by its leg, and of going through its piece from it.
    extra: Floats
    through: Floats
    #: By end: the sum of those from the route's beginning, as it is driven and as it would be in reverse.
    ahead: Floats
    behind: Floats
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
    #: If routes do not end at the depot, the lowest number of their last terminals' ends. Otherwise it is above all.
    open_ends: int
    #: Whether there are any extra seconds.
    directed: bool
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
    """Whether only a route's head can be there. That is any truck's position, unless routes also end at it."""
    return bool(g.terminals <= end < g.open_ends and (g.node[end] != 0 or g.open_ends < len(g.node)))


@inline
def is_open(g: PieceGraph, end: int) -> bool:
    """Whether it is the terminal of a route that ends anywhere."""
    return bool(end >= g.open_ends)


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
    g.finish[k] = clock + (_sum_extras(g, k) if g.directed else 0.0)


@inline
def _sum_extras(g: PieceGraph, k: int) -> float:
    entry, ahead, behind = g.head[k] ^ 1, 0.0, 0.0
    while True:
        g.ahead[entry], g.behind[entry] = ahead, behind
        ahead += g.through[entry]
        behind += g.through[entry ^ 1]
        g.ahead[entry ^ 1], g.behind[entry ^ 1] = ahead, behind
        if entry == g.tail[k]:
            return float(ahead)
        ahead += g.extra[entry ^ 1]
        entry = g.mate[entry ^ 1]
        behind += g.extra[entry]
