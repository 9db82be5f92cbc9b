"""Finds the starts that the rule held back: those that come just when the gap to another start has passed.

The truck arrived at some time before such a start. It cannot have been before the truck that holds it, which would
then have come second, nor before a moment at which the rule would have let it start.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.fit.log_cycles import Visits
from stcvrp.planning.forecast.moves import Situation
from stcvrp.reference_solvers.core.problem import distances, gaps_at
from stcvrp.schemas.array_types import Floats, Longs

# Seconds that a recorder may take to fire once the rule allows it. A coarser log's own step counts in its place.
_LATENCY = 1.0


class Holds(NamedTuple):
    """By visit."""

    #: The visit whose gap held this one back, or -1.
    holder: Longs
    #: The truck arrived between these two times.
    after: Floats
    by: Floats
    #: The number of starts that come sooner after another than the rule allows.
    breaches: int


def holds_of(visits: Visits, situation: Situation) -> Holds:
    start, step = visits.start, visits.resolution
    holder, after, by, breaches = np.full(len(start), -1), start - step / 2, start + step / 2, 0
    order = np.argsort(start)[: np.count_nonzero(~np.isnan(start))]
    slack = max(_LATENCY, step) + 1e-3
    times, longest = start[order], situation.p.max_gap + slack + step
    # A queue of the whole fleet lasts no longer than this.
    firsts = np.searchsorted(times, times - situation.p.vehicles * longest)
    for place, visit in enumerate(order.tolist() if situation.p.max_gap else []):
        others = order[firsts[place] : place]
        if not situation.conditions.own_slip:
            others = others[visits.truck[others] != visits.truck[visit]]
        gaps = gaps_at(situation.p, distances(situation.p, visits.task[others], visits.task[visit]))
        others, gaps = others[gaps > 0], gaps[gaps > 0]
        spare = start[visit] - start[others] - gaps
        breaches += bool((spare <= -step - 1e-3).any())
        if (tight := np.flatnonzero((spare > -step - 1e-3) & (spare <= slack))).size:
            last = tight[spare[tight].argmin()]
            holder[visit] = others[last]
            by[visit] = start[others[last]] + step * (math.floor((gaps[last] + slack) / step) + 0.5)
            after[visit] = _last_free(start[others] - gaps, start[others] + gaps + step, last)
    return Holds(holder, after, by, breaches)


def _last_free(opens: Floats, closes: Floats, last: int) -> float:
    """Where the run of overlapping forbidden intervals begins that ends with the `last`."""
    free = float(opens[last])
    while (covering := (opens < free) & (closes >= free)).any():
        free = float(opens[covering].min())
    return free
