"""The planner's annealing kernel: draws exchanges as random Lin-Kernighan chains, and applies the Metropolis rule.

A chain cuts a leg, joins one loose end to an end nearby, cuts the leg there, and so on, for as long as it has cut more
time than it has joined. After each cut it tries to close. If the closed chain is rejected, a second chain may begin a
little further on, which can undo a cycle or restore the balance between the trucks.

The energy is a smooth maximum (log-sum-exp) of the finish times, scaled so that a second of an average truck's time
adds 1, plus a price on congestion. A truck whose finish is uncertain counts as later, since it is more often the last.
"""

import math
from typing import NamedTuple

from stcvrp.planning.search.exchange import (
    MAX_CUTS,
    Exchange,
    added_congestion,
    added_jumps,
    added_sharp_turns,
    added_skips,
    asks_for_legs,
    join,
    keep_tracks,
    list_routes,
    make,
)
from stcvrp.planning.search.leg_table import LegTable
from stcvrp.planning.search.piece_graph import PieceGraph, is_depot, is_open, measure, price_leg
from stcvrp.planning.search.tracks import PairedTracks, measure_congestion
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.jit import by_reference, hot, inline, inner
from stcvrp.schemas.array_types import Floats, Ints

_ANY_TIME = 0.2  # the weight of a second of a truck that is home early
# Shares of the chains: those that begin at a long leg, and those that only reverse a whole route.
_AT_LONG_LEGS, _FLIPS = 0.75, 0.0005
# Shares of the joins that go to an end of a long leg, and to any end at all. The others go to an end nearby.
_TO_LONG_LEGS, _TO_ANY_END = 0.25, 0.07
# Shares of the closed chains: those that a second chain follows, and those that also reverse a route.
_SECOND_CHAINS, _AGAINST = 0.3, 0.1
_FURTHEST = 24  # pieces, at most, between a chain and the second chain that follows it
# Iterations that these count as: a chain, a piece that is measured or tracked, and 1,000 bins of a pair of tracks.
_CHAIN, _PIECE, _BINS = 0.06, 0.003, 0.15


class Annealing(NamedTuple):
    g: PieceGraph
    paired: PairedTracks
    exchange: Exchange
    #: The ends whose legs may be cut.
    movable: Ints
    #: By end: the nearest others, nearest first.
    near: Ints
    #: The number of ends in each row of `near`.
    width: int
    #: A count, then that many movable ends whose legs are long.
    long_legs: Ints
    rng: Rng
    #: One cell each: the iterations done, and the time at which the smooth maximum has a slope of 1.
    work: Floats
    level: Floats


class Parameters(NamedTuple):
    """The energy is in seconds, and so is each field unless it says otherwise."""

    temperature: float
    #: The smooth maximum's scale: a truck that finishes this much earlier than another counts 1/e as much.
    softness: float
    #: The number of standard deviations that is added to each truck's finish time.
    caution: float
    #: Seconds for each unit of congestion, or 0 to ignore congestion.
    price: float
    #: A penalty on each sharp turn, on top of the time that it takes.
    sharp_turn: float
    #: A penalty on each leg with over `hop` seconds of travel, and one on each that passes points of its line by.
    jump: float
    hop: float
    skip: float
    #: The most time that a chain may add in the hope of better balance, and in the hope of less congestion.
    for_balance: float
    for_congestion: float
    #: A leg that takes longer than this, with its turns, counts as long.
    long_leg: float


@hot
def measure_all(annealing: Annealing, congested: bool) -> float:
    """Fills in a new graph's costs, ranks and times. Returns its congestion if `congested`, and otherwise 0."""
    a = by_reference(annealing)
    for end in range(len(a.g.mate)):
        if a.g.mate[end] >= 0:
            price_leg(a.g, end)
    for k in range(len(a.g.finish)):
        measure(a.g, k)
    return measure_congestion(a.paired, a.g) if congested else 0.0


@hot
def anneal(annealing: Annealing, leg_table: LegTable, parameters: Parameters, iterations: float) -> None:
    a, table, how = by_reference(annealing), by_reference(leg_table), by_reference(parameters)
    a.work[0] = 0.0
    while a.work[0] < iterations:
        _refresh(a, how)
        pause = min(a.work[0] + 5 + len(a.movable) / 20, iterations)
        while a.work[0] < pause:
            a.work[0] += _CHAIN
            _chain(a, table, how)


@inline
def _refresh(a: Annealing, how: Parameters) -> None:
    """Lists the ends of the long legs, and centres the smooth maximum on the present finish times."""
    g, count = a.g, 0
    for i in range(len(a.movable)):
        end = a.long_legs[count + 1] = a.movable[i]
        count += _as_driven(g, end) > how.long_leg or end >= g.terminals
    a.long_legs[0] = count
    latest, slopes = 0.0, 0.0
    for k in range(len(g.finish)):
        latest = max(latest, _late_finish_of(g, how, k))
    for k in range(len(g.finish)):
        slopes += math.exp((_late_finish_of(g, how, k) - latest) / how.softness)
    a.level[0] = latest + how.softness * math.log(slopes / len(g.finish))


@inline
def _late_finish(how: Parameters, finish: float, variance: float) -> float:
    return finish + how.caution * math.sqrt(variance)


@inline
def _late_finish_of(g: PieceGraph, how: Parameters, k: int) -> float:
    return _late_finish(how, g.finish[k], g.variance[g.tail[k]])


@inline
def _energy(a: Annealing, how: Parameters, finish: float) -> float:
    return _ANY_TIME * finish + (1 - _ANY_TIME) * how.softness * math.exp((finish - a.level[0]) / how.softness)


@inline
def _any_end(a: Annealing, long: bool) -> int:
    if long:
        return int(a.long_legs[1 + below(a.rng, a.long_legs[0])])
    return int(a.movable[below(a.rng, len(a.movable))])


@inline
def _cut(g: PieceGraph, e: Exchange, loose: int, end: int) -> float:
    e.end[loose] = end
    e.end[loose + 1] = g.mate[end]
    return _as_driven(g, end)


@inline
def _as_driven(g: PieceGraph, end: int) -> float:
    """The seconds of an end's leg in the direction in which it is now driven."""
    return float(g.cost[end] + g.extra[end if g.rank[end] & 1 else g.mate[end]])


@inline
def _is_loose(e: Exchange, loose: int, end: int) -> bool:
    found = False
    for i in range(loose):
        found |= e.end[i] == end
    return found


@inline
def _may_join(g: PieceGraph, a: int, b: int, gain: float) -> bool:
    """False if a leg between two ends would surely take longer than `gain`, or would leave a truck with no task."""
    dx, dy = g.x[a] - g.x[b], g.y[a] - g.y[b]
    near = dx * dx + dy * dy < gain * gain or is_open(g, max(a, b))
    return bool(gain > 0 and near and a ^ 1 != b and g.node[a] + g.node[b] > 0)


@inner
def _chain(a: Annealing, table: LegTable, how: Parameters) -> None:
    """Draws one chain. `gain` is the time that its joins may still add before it could no longer be accepted."""
    g, e, rng = a.g, a.exchange, a.rng
    limit, daring = -how.temperature * math.log(1 - uniform(rng)), uniform(rng) ** 2
    relief, draw = daring * how.for_congestion, uniform(rng)
    gain = limit + relief + daring * how.for_balance + _cut(g, e, 0, _any_end(a, draw < _AT_LONG_LEGS))
    if draw < _FLIPS and how.price > 0:
        join(g, table, e, 0, 1)
        _try(a, table, how, 2, 1, limit, math.inf)
        return
    origin, loose = 0, 2
    while loose < 2 * MAX_CUTS:
        end = _next_end(a, how, origin, loose, gain)
        if end < 0:
            return
        cut = _cut(g, e, loose, end)
        gain -= join(g, table, e, loose - 1, loose)
        if gain <= 0:
            return
        gain += cut
        loose += 2
        if not _may_join(g, e.end[loose - 1], e.end[origin], gain):
            continue
        left = gain - join(g, table, e, loose - 1, origin)
        if left <= 0:
            continue
        against = 1 << below(rng, 2) if how.price > 0 and uniform(rng) < _AGAINST else 0
        if _try(a, table, how, loose, against, limit, relief):
            return
        if loose <= 2 * MAX_CUTS - 4 and uniform(rng) < _SECOND_CHAINS:
            end = _further_on(a, e.end[below(rng, loose)])
            if not _is_loose(e, loose, end):
                gain = left + _cut(g, e, loose, end)
                origin = loose
                loose += 2


@inline
def _next_end(a: Annealing, how: Parameters, origin: int, loose: int, gain: float) -> int:
    """An end to which the last loose one may be joined, or -1."""
    g, e, rng = a.g, a.exchange, a.rng
    here, width = e.end[loose - 1], a.width
    for _ in range(4):
        draw = uniform(rng)
        if is_depot(g, here) or draw < _TO_LONG_LEGS + _TO_ANY_END:
            end = _any_end(a, draw > _TO_ANY_END)
        else:
            rank = below(rng, width)
            end = a.near[here, rank]
            end ^= below(rng, 2) if g.size[end >> 1] == 1 else 0
            width = width if _may_join(g, here, end, gain) else max(rank, 1)
        # Closing the chain does the same as a join to another terminal of the same kind.
        idle = is_depot(g, end) and is_depot(g, e.end[origin]) and is_open(g, end) == is_open(g, e.end[origin])
        if _may_join(g, here, end, gain) and not idle and not _is_loose(e, loose, end):
            return end
    return -1


@inline
def _further_on(a: Annealing, end: int) -> int:
    """An end of a leg that is a random number of pieces away from this end, along its route."""
    g = a.g
    for _ in range(1 + int(_FURTHEST * uniform(a.rng) ** 2)):
        if end < g.terminals:
            end = g.mate[end ^ 1]
    return int(g.mate[end]) if below(a.rng, 2) else end


@inner
def _try(a: Annealing, table: LegTable, how: Parameters, loose: int, against: int, limit: float, relief: float) -> bool:
    """Makes the exchange if it adds less energy than `limit`. Congestion is taken to fall by `relief` at most."""
    g, e = a.g, a.exchange
    routes, pieces = list_routes(g, e, loose, against), 0
    a.work[0] += _CHAIN
    for r in range(routes):
        limit += _energy(a, how, _late_finish_of(g, how, e.cuts.replaces[r]))
        limit -= _energy(a, how, _late_finish(how, e.finish[r], e.variance[r]))
        pieces += g.rank[g.tail[e.cuts.replaces[r]]] // 2
    if routes == 0:
        return False
    limit -= how.skip * added_skips(g, e, loose)
    if not limit + relief > 0:
        return False
    limit -= how.sharp_turn * added_sharp_turns(g, e, loose) + how.jump * added_jumps(g, e, loose, how.hop)
    if limit + relief <= 0:
        return False
    if how.price > 0:
        a.work[0] += _PIECE * pieces + _BINS * routes * len(g.finish) * a.paired.tracks.bins / 1000
        limit -= how.price * added_congestion(g, a.paired, e, routes, limit / how.price)
    if limit < 0 or asks_for_legs(g, table, e, loose):
        return False
    if how.price > 0:
        keep_tracks(g, a.paired, e, routes)
    a.work[0] += _PIECE * pieces
    make(g, e, loose, routes)
    return True
