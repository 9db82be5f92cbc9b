"""The rule as a constant plus up to four falling ramps, which SIMD lanes can evaluate without a branch.

A rule with more is simplified. An instance with matrices has a table in place of ramps, in which each pair has the mean
of its two gaps. Both only guide the searches: their solutions are timed under the true gaps.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.jit import inline
from stcvrp.reference_solvers.jit.lanes import Lanes, gather, larger, root, smaller
from stcvrp.schemas.array_types import Floats, Singles

MAX_RAMPS = 4
_STEP_WIDTH = 1e-4  # a step in the rule becomes a ramp at least this share of its distance long


class Ramps(NamedTuple):
    """The arrays are by ramp, farthest first. Distances are in seconds of travel."""

    #: The distance at which the ramp has fallen to 0, its fall for each unit of distance, and its whole fall.
    end: Singles
    slope: Singles
    height: Singles
    #: The gap beyond the last ramp, and the gap at distance 0, in seconds.
    floor: float
    max_gap: float
    #: With matrices: the gaps of all pairs of nodes, row by row.
    table: Singles | None = None


def positions_of(p: Problem) -> tuple[Floats, Floats]:
    """By node: the x and y that `gaps` takes.

    They are in seconds of travel from the depot. With matrices, x is the node's column in the table and y is where its
    row begins.
    """
    if p.dense:
        return np.arange(p.tasks + 1.0), np.arange(p.tasks + 1.0) * (p.tasks + 1)
    x, y = (p.xy - p.xy[0]).T / p.speed
    return x, y


def ramps_of(p: Problem, blur: float = 0.0) -> Ramps:
    """A ramp that is shorter than `blur` seconds of travel is stretched to that length."""
    if p.dense:
        table = ((p.dense.gap + p.dense.gap.T) / 2).astype(np.float32).ravel()
        ends, slopes, heights = np.zeros((3, MAX_RAMPS), np.float32)
        return Ramps(ends, slopes, heights, 0.0, float(table.max()), table)
    points = [(float(d) / p.speed, min(float(gap), p.max_gap)) for d, gap in p.rule]
    while len(falls := [(a, b) for a, b in pairwise(points) if a[1] > b[1]]) > MAX_RAMPS:
        x, y = np.array(points).T
        areas = np.abs((x[1:-1] - x[:-2]) * (y[2:] - y[:-2]) - (x[2:] - x[:-2]) * (y[1:-1] - y[:-2]))
        del points[1 + int(areas.argmin())]
    ramps = np.zeros((3, MAX_RAMPS))
    for i, ((near, high), (far, low)) in enumerate(reversed(falls)):
        spread = max(blur - (far - near), 0.0) / 2
        begin, end = near - spread, max(far + spread, near * (1 + _STEP_WIDTH), 1e-20)
        ramps[:, i] = end, (high - low) / (end - begin), high - low
    ends, slopes, heights = ramps.astype(np.float32)
    return Ramps(ends, slopes, heights, float(p.rule[-1, 1]), float(p.max_gap))


@inline
def _ramp(ramps: Ramps, i: int, apart: Lanes) -> Lanes:
    return smaller(larger((ramps.end[i] - apart) * ramps.slope[i], 0.0), ramps.height[i])


@inline
def gaps(ramps: Ramps, x: Lanes, y: Lanes, other_x: Lanes, other_y: Lanes, margin: Lanes) -> Lanes:
    """The gaps between two positions. Each is lengthened by its `margin`, but to no more than three times itself."""
    found = _gaps(ramps, ramps.table, x, y, other_x, other_y)
    return found + smaller(margin, found + found)


@inline
def _gaps(ramps: Ramps, table: Singles | None, x: Lanes, y: Lanes, other_x: Lanes, other_y: Lanes) -> Lanes:
    if table is not None:
        return gather(table, other_x + y)
    dx, dy = other_x - x, other_y - y
    apart = root(dx * dx + dy * dy)
    found = ramps.floor + _ramp(ramps, 0, apart)
    if ramps.height[1] > 0:
        found = found + _ramp(ramps, 1, apart)
        if ramps.height[2] > 0:
            found = found + (_ramp(ramps, 2, apart) + _ramp(ramps, 3, apart))
    return found


@inline
def gap(ramps: Ramps, x: float, y: float, other_x: float, other_y: float, margin: float) -> float:
    """`gaps` for one pair."""
    found = _gap(ramps, ramps.table, x, y, other_x, other_y)
    return found + min(margin, found + found)


@inline
def _gap(ramps: Ramps, table: Singles | None, x: float, y: float, other_x: float, other_y: float) -> float:
    if table is not None:
        return float(table[int(other_x + y)])
    dx, dy = other_x - x, other_y - y
    found, apart = ramps.floor, math.sqrt(dx * dx + dy * dy)
    for i in range(MAX_RAMPS):
        found += min(max((ramps.end[i] - apart) * ramps.slope[i], 0.0), ramps.height[i])
    return found
