"""Congestion: a smooth estimate of how much vehicles make each other wait. The annealer and the planner both price it.

Time is cut into bins. A route's track holds, for each bin, how many starts the route makes in it and their mean
position. The congestion between two tracks is the sum, over the bins, of the product of their starts and the square
of the gap that their positions need: two starts clash with a chance in proportion to the gap, and then wait in
proportion to it. Unlike simulated waits, that changes little when a route changes little.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.core.ramps import Ramps, gaps
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import WIDTH, Lanes, load, repeat, total

#: The parts of a track: a bin's mean position, in seconds of travel, and its number of starts.
X, Y, STARTS = range(3)


class Tracks(NamedTuple):
    """Numbered slots that each hold a track: one for each vehicle, and then some for routes that are being tried."""

    #: By slot, part and bin. See `cell_of`.
    values: NDArray[np.floating[Any]]
    ramps: Ramps
    bins: int
    bins_a_second: float
    #: A bin with fewer starts than this counts as empty. It has the precision of `values`.
    few_starts: Any


def new_tracks(ramps: Ramps, slots: int, bins: int, bins_a_second: float, precision: type[np.floating[Any]]) -> Tracks:
    return Tracks(np.zeros(3 * slots * bins, precision), ramps, bins, bins_a_second, precision(1e-9))


@inline
def cell_of(t: Tracks, slot: int, part: int, b: int) -> int:
    return (3 * slot + part) * t.bins + b


@inline
def clear_track(t: Tracks, slot: int) -> None:
    """A track is made by `clear_track`, any number of `add_starts`, and `close_track`."""
    for cell in range(cell_of(t, slot, X, 0), cell_of(t, slot + 1, X, 0)):
        t.values[cell] = 0.0


@inline
def add_starts(t: Tracks, slot: int, b: int, starts: float, x: float, y: float) -> None:
    """Adds starts at one position to bin b. They need not be a whole number."""
    t.values[cell_of(t, slot, X, b)] += starts * x
    t.values[cell_of(t, slot, Y, b)] += starts * y
    t.values[cell_of(t, slot, STARTS, b)] += starts


@inner
def close_track(t: Tracks, slot: int) -> None:
    """Turns the bins' sums of positions into means."""
    for b in range(t.bins):
        scale = np.reciprocal(max(t.values[cell_of(t, slot, STARTS, b)], t.few_starts))
        t.values[cell_of(t, slot, X, b)] *= scale
        t.values[cell_of(t, slot, Y, b)] *= scale


@inline
def copy_track(t: Tracks, source: int, target: int) -> None:
    for offset in range(3 * t.bins):
        t.values[cell_of(t, target, X, offset)] = t.values[cell_of(t, source, X, offset)]


@inline
def of_pairs(t: Tracks, x: Lanes, y: Lanes, other_x: Lanes, other_y: Lanes) -> Lanes:
    """The congestion of two starts in one bin at these positions, in each lane."""
    needed = gaps(t.ramps, x, y, other_x, other_y, repeat(0.0))
    return needed * needed


@inner
def between(t: Tracks, slot: int, other: int) -> float:
    """The congestion between two tracks. They must be in single precision, with a multiple of WIDTH bins."""
    congestion = repeat(0.0)
    for b in range(0, t.bins, WIDTH):
        pairs = of_pairs(t, _bins(t, slot, X, b), _bins(t, slot, Y, b), _bins(t, other, X, b), _bins(t, other, Y, b))
        congestion = congestion + pairs * _bins(t, slot, STARTS, b) * _bins(t, other, STARTS, b)
    return total(congestion)


@inline
def _bins(t: Tracks, slot: int, part: int, first: int) -> Lanes:
    return load(t.values, cell_of(t, slot, part, first))
