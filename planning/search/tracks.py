"""The congestion between each pair of the planner's routes. reference_solvers/core/congestion.py has the model."""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.search.piece_graph import PieceGraph, span
from stcvrp.reference_solvers.core.congestion import Tracks, add_starts, between, clear_track, close_track, new_tracks
from stcvrp.reference_solvers.core.ramps import Ramps
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import WIDTH
from stcvrp.schemas.array_types import Floats


class PairedTracks(NamedTuple):
    #: Slot k is route k's track. The later slots hold those of the routes that an exchange proposes.
    tracks: Tracks
    #: By slot and route: the congestion between the two.
    pairs: Floats


def new_paired_tracks(ramps: Ramps, routes: int, proposals: int, bins: int, horizon: float) -> PairedTracks:
    """With at least this many bins between time 0 and `horizon` seconds."""
    bins, slots = -(-bins // WIDTH) * WIDTH, routes + proposals
    return PairedTracks(new_tracks(ramps, slots, bins, bins / horizon, np.float32), np.zeros((slots, routes)))


@inner
def add_stretch(t: Tracks, g: PieceGraph, slot: int, entry: int, last: int, clock: float) -> None:
    """Adds to a track the pieces from the end `entry` to the end `last`, for a truck that enters them at `clock`."""
    while True:
        _add_piece(t, g, slot, entry, clock)
        if entry ^ 1 == last:
            return
        clock += span(g, entry) + g.cost[entry ^ 1]
        entry = g.mate[entry ^ 1]


@inline
def _add_piece(t: Tracks, g: PieceGraph, slot: int, entry: int, clock: float) -> None:
    """Spreads a piece's starts evenly over its time and its length. One that would overrun the last bin ends in it."""
    room = t.bins - 1e-3
    length = min(g.stay[entry >> 1] * t.bins_a_second + 1e-6, room)
    begin = max(min(clock * t.bins_a_second, room - length), 0.0)
    b, scale, low = int(begin), 1 / length, 0.0
    x, y = g.x[entry], g.y[entry]
    dx, dy = g.x[entry ^ 1] - x, g.y[entry ^ 1] - y
    while low < 1:  # bin b holds the piece from the share `low` of its way to the share `high`
        high = min((b + 1 - begin) * scale, 1.0)
        middle = (low + high) / 2
        add_starts(t, slot, b, (high - low) * g.size[entry >> 1], x + middle * dx, y + middle * dy)
        low = high
        b += 1


@inner
def measure_congestion(c: PairedTracks, g: PieceGraph) -> float:
    """Makes every route's track, and returns the congestion of all pairs of routes."""
    congestion = 0.0
    for k in range(len(g.finish)):
        clear_track(c.tracks, k)
        add_stretch(c.tracks, g, k, g.head[k] ^ 1, g.tail[k] ^ 1, 0.0)
        close_track(c.tracks, k)
        for other in range(k):
            c.pairs[k, other] = between(c.tracks, k, other)
            c.pairs[other, k] = c.pairs[k, other]
            congestion += c.pairs[k, other]
    return congestion
