"""How much the trucks are in each other's way: a smooth stand-in for the waits of simulated runs.

Time is cut into bins. A route's track has, for each bin, the number of starts in it and their centre. Two tracks
crowd each other by the sum over bins of their starts times the square of the gap between their centres.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.search.piece_graph import PieceGraph, span
from stcvrp.reference_solvers.core.ramps import Ramps, gaps
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import WIDTH, load, repeat, root, total
from stcvrp.schemas.array_types import Floats, Singles


class Crowding(NamedTuple):
    #: By slot: the bins' x, then their y, then their starts. Slot k is route k's, and the later ones hold trials.
    tracks: Singles
    #: By slot and route: how much the two crowd each other.
    pairs: Floats
    ramps: Ramps
    bins: int
    bins_a_second: float


def new_crowding(ramps: Ramps, routes: int, trials: int, bins: int, horizon: float) -> Crowding:
    bins, slots = -(-bins // WIDTH) * WIDTH, routes + trials
    return Crowding(np.zeros(3 * slots * bins, np.float32), np.zeros((slots, routes)), ramps, bins, bins / horizon)


@inline
def _first_cell(c: Crowding, slot: int) -> int:
    return 3 * slot * c.bins


@inline
def clear_track(c: Crowding, slot: int) -> None:
    for cell in range(_first_cell(c, slot), _first_cell(c, slot + 1)):
        c.tracks[cell] = 0.0


@inner
def add_stretch(c: Crowding, g: PieceGraph, slot: int, entry: int, last: int, clock: float) -> None:
    """Adds the pieces from the end `entry` to the end `last`, begun at this time."""
    while True:
        _add_piece(c, g, slot, entry, clock)
        if entry ^ 1 == last:
            return
        clock += span(g, entry) + g.cost[entry ^ 1]
        entry = g.mate[entry ^ 1]


@inline
def _add_piece(c: Crowding, g: PieceGraph, slot: int, entry: int, clock: float) -> None:
    """Shares a piece among the bins that it overlaps. What is past the last bin is moved back into it."""
    room = c.bins - 1e-3
    length = min(g.stay[entry >> 1] * c.bins_a_second + 1e-6, room)
    begin = max(min(clock * c.bins_a_second, room - length), 0.0)
    b, scale, low = int(begin), 1 / length, 0.0
    x, y = g.x[entry], g.y[entry]
    dx, dy = g.x[entry ^ 1] - x, g.y[entry ^ 1] - y
    while low < 1:
        high = min((b + 1 - begin) * scale, 1.0)
        starts, middle = (high - low) * g.size[entry >> 1], (low + high) / 2
        cell = _first_cell(c, slot) + b
        c.tracks[cell] += starts * (x + middle * dx)
        c.tracks[cell + c.bins] += starts * (y + middle * dy)
        c.tracks[cell + 2 * c.bins] += starts
        low = high
        b += 1


@inner
def close_track(c: Crowding, slot: int) -> None:
    """Turns the bins' sums of positions into centres."""
    bins = c.bins
    for cell in range(_first_cell(c, slot), _first_cell(c, slot) + bins):
        scale = np.float32(1) / (c.tracks[cell + 2 * bins] + np.float32(1e-12))
        c.tracks[cell] *= scale
        c.tracks[cell + bins] *= scale


@inline
def copy_track(c: Crowding, source: int, target: int) -> None:
    for cell in range(3 * c.bins):
        c.tracks[_first_cell(c, target) + cell] = c.tracks[_first_cell(c, source) + cell]


@inner
def between(c: Crowding, slot: int, other: int) -> float:
    tracks, bins, met = c.tracks, c.bins, repeat(0.0)
    for b in range(0, bins, WIDTH):
        own, its = _first_cell(c, slot) + b, _first_cell(c, other) + b
        dx = load(tracks, own) - load(tracks, its)
        dy = load(tracks, own + bins) - load(tracks, its + bins)
        gap = gaps(c.ramps, root(dx * dx + dy * dy), repeat(0.0))
        met = met + gap * gap * load(tracks, own + 2 * bins) * load(tracks, its + 2 * bins)
    return total(met)


@inner
def measure_crowding(c: Crowding, g: PieceGraph) -> float:
    """Makes every route's track, and returns the crowding of all pairs."""
    crowding = 0.0
    for k in range(len(g.finish)):
        clear_track(c, k)
        add_stretch(c, g, k, g.head[k] ^ 1, g.tail[k] ^ 1, 0.0)
        close_track(c, k)
        for other in range(k):
            c.pairs[k, other] = between(c, k, other)
            c.pairs[other, k] = c.pairs[k, other]
            crowding += c.pairs[k, other]
    return crowding
