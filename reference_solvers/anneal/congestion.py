"""A smooth measure of how much the vehicles get in each other's way.

Time is cut into bins. A vehicle's track says, for each bin, how many starts it makes and where their centre is.
Two starts in one bin add the square of their gap, since they clash with a chance in proportion to the gap and
then wait in proportion to it. Unlike simulated waits, the total changes little when a route changes little.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.routes import LinkedRoutes
from stcvrp.reference_solvers.core.ramps import Ramps, gaps
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import WIDTH, Lanes, if_equal, load, repeat, root, total
from stcvrp.schemas.array_types import Floats, Ints, Singles

X, Y, STARTS, VEHICLE, BLOCK = (i * WIDTH for i in range(5))


class Congestion(NamedTuple):
    #: By slot and bin: x, y and starts. Slot k is vehicle k's track, and the last holds a candidate.
    tracks: Floats
    #: The vehicles' tracks again: by bin, blocks of WIDTH vehicles, with an array of lanes for each quantity.
    lanes: Singles
    ramps: Ramps
    bins: int
    blocks: int
    bins_a_second: float


def new_congestion(ramps: Ramps, vehicles: int, bins: int, width: float) -> Congestion:
    blocks = -(-vehicles // WIDTH)
    lanes = np.zeros((bins, blocks, 4, WIDTH), np.float32)
    lanes[:, :, VEHICLE // WIDTH] = np.arange(blocks * WIDTH).reshape(blocks, WIDTH)
    return Congestion(np.zeros((vehicles + 1, bins, 3)), lanes.ravel(), ramps, bins, blocks, 1 / width)


@inner
def trace(c: Congestion, r: LinkedRoutes, slot: int, tasks: Ints, times: Floats, first: int, end: int) -> None:
    """Makes the track of a list of starts. Each is shared between the two nearest bins."""
    tracks = c.tracks
    for b in range(c.bins):
        for part in range(3):
            tracks[slot, b, part] = 0.0
    for i in range(first, end):
        at = min(max(times[i] * c.bins_a_second, 0.0), c.bins - 1.001)
        b = int(at)
        for side in range(2):
            share = at - b if side else 1 - (at - b)
            tracks[slot, b + side, 0] += share * r.x[tasks[i]]
            tracks[slot, b + side, 1] += share * r.y[tasks[i]]
            tracks[slot, b + side, 2] += share
    for b in range(c.bins):
        scale = 1 / max(tracks[slot, b, 2], 1e-9)
        tracks[slot, b, 0] *= scale
        tracks[slot, b, 1] *= scale


@inner
def show(c: Congestion, k: int, slot: int, share: float) -> None:
    """Puts a track into vehicle k's lanes, with this share of its starts."""
    for b in range(c.bins):
        cell = (b * c.blocks + k // WIDTH) * BLOCK + k % WIDTH
        c.lanes[cell + X] = c.tracks[slot, b, 0]
        c.lanes[cell + Y] = c.tracks[slot, b, 1]
        c.lanes[cell + STARTS] = c.tracks[slot, b, 2] * share


@inline
def _met(c: Congestion, k: int, b: int, x: float, y: float) -> Lanes:
    met = repeat(0.0)
    for block in range(b * c.blocks, (b + 1) * c.blocks):
        dx, dy = load(c.lanes, block * BLOCK + X) - x, load(c.lanes, block * BLOCK + Y) - y
        needed = gaps(c.ramps, root(dx * dx + dy * dy), repeat(0.0))
        starts = if_equal(load(c.lanes, block * BLOCK + VEHICLE), k, 0.0, load(c.lanes, block * BLOCK + STARTS))
        met = met + needed * needed * starts
    return met


@inner
def of_track(c: Congestion, k: int, slot: int) -> float:
    """Between a track and those of the vehicles other than k."""
    met = repeat(0.0)
    for b in range(c.bins):
        met = met + _met(c, k, b, c.tracks[slot, b, 0], c.tracks[slot, b, 1]) * c.tracks[slot, b, 2]
    return total(met)


@inner
def of_start(c: Congestion, r: LinkedRoutes, task: int, time: float) -> float:
    """Between one start and the other vehicles' tracks."""
    b = int(min(max(time * c.bins_a_second + 0.5, 0.0), c.bins - 1.0))
    return total(_met(c, r.vehicle[task], b, r.x[task], r.y[task]))
