"""The vehicles' tracks, copied bin by bin so that one start's congestion with sixteen vehicles takes one SIMD step."""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.routes import LinkedRoutes
from stcvrp.reference_solvers.core.congestion import (
    STARTS,
    Tracks,
    X,
    Y,
    add_starts,
    cell_of,
    clear_track,
    close_track,
    new_tracks,
    of_pairs,
)
from stcvrp.reference_solvers.core.ramps import Ramps
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import WIDTH, Lanes, if_equal, load, repeat, total
from stcvrp.schemas.array_types import Floats, Ints, Singles

_VEHICLE, _PARTS = 3, 4  # a block holds a track's three parts, and then the vehicles' numbers


class Traffic(NamedTuple):
    #: Slot k is vehicle k's track, and the last slot holds that of a route that is being tried.
    tracks: Tracks
    #: The tracks that `show` has copied in: by bin, block of WIDTH vehicles, part, and vehicle in the block.
    lanes: Singles
    #: The number of blocks in each bin.
    blocks: int


def new_traffic(ramps: Ramps, vehicles: int, bins: int, seconds_a_bin: float) -> Traffic:
    blocks = -(-vehicles // WIDTH)
    lanes = np.zeros((bins, blocks, _PARTS, WIDTH), np.float32)
    lanes[:, :, _VEHICLE] = np.arange(blocks * WIDTH).reshape(blocks, WIDTH)
    return Traffic(new_tracks(ramps, vehicles + 1, bins, 1 / seconds_a_bin, np.float64), lanes.ravel(), blocks)


@inner
def trace(traffic: Traffic, r: LinkedRoutes, slot: int, tasks: Ints, times: Floats, first: int, end: int) -> None:
    """Makes the track of the starts from index `first` up to `end`. Each is shared between the two nearest bins."""
    t = traffic.tracks
    clear_track(t, slot)
    for i in range(first, end):
        at = min(max(times[i] * t.bins_a_second, 0.0), t.bins - 1.001)
        b = int(at)
        add_starts(t, slot, b, 1 - (at - b), r.x[tasks[i]], r.y[tasks[i]])
        add_starts(t, slot, b + 1, at - b, r.x[tasks[i]], r.y[tasks[i]])
    close_track(t, slot)
    _represent(t, r, r.table, slot, tasks, times, first, end)


@inline
def _represent(
    t: Tracks, r: LinkedRoutes, table: Floats | None, slot: int, tasks: Ints, times: Floats, first: int, end: int
) -> None:
    """With matrices, positions have no mean. So each bin gets the position of the task that starts nearest to it."""
    if table is not None:
        i = first
        for b in range(t.bins):
            while i + 1 < end and (times[i] + times[i + 1]) * t.bins_a_second < 2 * b:
                i += 1
            t.values[cell_of(t, slot, X, b)] = r.x[tasks[i]]
            t.values[cell_of(t, slot, Y, b)] = r.y[tasks[i]]


@inline
def _first_lane(block: int, part: int) -> int:
    return (block * _PARTS + part) * WIDTH


@inner
def show(traffic: Traffic, k: int, slot: int, share: float) -> None:
    """Makes the track in `slot` count as vehicle k's, with this share of its starts. A share of 0 hides the vehicle."""
    t = traffic.tracks
    for b in range(t.bins):
        block, lane = b * traffic.blocks + k // WIDTH, k % WIDTH
        traffic.lanes[_first_lane(block, X) + lane] = t.values[cell_of(t, slot, X, b)]
        traffic.lanes[_first_lane(block, Y) + lane] = t.values[cell_of(t, slot, Y, b)]
        traffic.lanes[_first_lane(block, STARTS) + lane] = t.values[cell_of(t, slot, STARTS, b)] * share


@inline
def _with_others(traffic: Traffic, k: int, b: int, x: float, y: float) -> Lanes:
    """Lanes that add up to the congestion between one start in bin b and the vehicles other than k."""
    lanes, congestion = traffic.lanes, repeat(0.0)
    for block in range(b * traffic.blocks, (b + 1) * traffic.blocks):
        pairs = of_pairs(traffic.tracks, x, y, load(lanes, _first_lane(block, X)), load(lanes, _first_lane(block, Y)))
        starts = if_equal(load(lanes, _first_lane(block, _VEHICLE)), k, 0.0, load(lanes, _first_lane(block, STARTS)))
        congestion = congestion + pairs * starts
    return congestion


@inner
def of_track(traffic: Traffic, k: int, slot: int) -> float:
    """The congestion between the track in `slot` and the vehicles other than k."""
    t, congestion = traffic.tracks, repeat(0.0)
    for b in range(t.bins):
        x, y = t.values[cell_of(t, slot, X, b)], t.values[cell_of(t, slot, Y, b)]
        congestion = congestion + _with_others(traffic, k, b, x, y) * t.values[cell_of(t, slot, STARTS, b)]
    return total(congestion)


@inner
def of_start(traffic: Traffic, r: LinkedRoutes, task: int, time: float) -> float:
    """The congestion between one start and the other vehicles."""
    b = int(min(max(time * traffic.tracks.bins_a_second + 0.5, 0.0), traffic.tracks.bins - 1.0))
    return total(_with_others(traffic, r.vehicle[task], b, r.x[task], r.y[task]))
