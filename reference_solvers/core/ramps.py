"""The rule as a constant plus up to four falling ramps, which SIMD lanes can evaluate without a branch.

A rule with more is simplified. That only guides the searches: their solutions are timed under the true rule.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.jit import inline
from stcvrp.reference_solvers.jit.lanes import Lanes, larger, smaller
from stcvrp.schemas.array_types import Singles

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


def ramps_of(p: Problem, blur: float = 0.0) -> Ramps:
    """A ramp that is shorter than `blur` seconds of travel is stretched to that length."""
    points = [(float(d) / p.speed, min(float(gap), p.max_gap)) for d, gap in p.rule]
    while len(falls := [(a, b) for a, b in pairwise(points) if a[1] > b[1]]) > MAX_RAMPS:
        x, y = np.array(points).T
        areas = np.abs((x[1:-1] - x[:-2]) * (y[2:] - y[:-2]) - (x[2:] - x[:-2]) * (y[1:-1] - y[:-2]))
        del points[1 + int(areas.argmin())]
    table = np.zeros((3, MAX_RAMPS))
    for i, ((near, high), (far, low)) in enumerate(reversed(falls)):
        spread = max(blur - (far - near), 0.0) / 2
        begin, end = near - spread, max(far + spread, near * (1 + _STEP_WIDTH), 1e-20)
        table[:, i] = end, (high - low) / (end - begin), high - low
    ends, slopes, heights = table.astype(np.float32)
    return Ramps(ends, slopes, heights, float(p.rule[-1, 1]), float(p.max_gap))


@inline
def _ramp(ramps: Ramps, i: int, apart: Lanes) -> Lanes:
    return smaller(larger((ramps.end[i] - apart) * ramps.slope[i], 0.0), ramps.height[i])


@inline
def gaps(ramps: Ramps, apart: Lanes, margin: Lanes) -> Lanes:
    """The gaps at these distances. Each is lengthened by its `margin`, but to no more than three times itself."""
    found = ramps.floor + _ramp(ramps, 0, apart)
    if ramps.height[1] > 0:
        found = found + _ramp(ramps, 1, apart)
        if ramps.height[2] > 0:
            found = found + (_ramp(ramps, 2, apart) + _ramp(ramps, 3, apart))
    return found + smaller(margin, found + found)


@inline
def gap(ramps: Ramps, apart: float, margin: float) -> float:
    """`gaps` for one distance."""
    found = ramps.floor
    for i in range(MAX_RAMPS):
        found += min(max((ramps.end[i] - apart) * ramps.slope[i], 0.0), ramps.height[i])
    return found + min(margin, found + found)
