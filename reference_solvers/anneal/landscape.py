"""What the annealer works out about an instance before it searches. Workers share it."""

from typing import NamedTuple

import numpy as np

from ..core.kernel import Ints
from ..core.problem import Problem, untied
from .neighbours import neighbour_lists
from .routes import with_route_ends
from .tour import greedy_tour


class Landscape(NamedTuple):
    #: The tasks are renumbered along a tour, which keeps neighbours close together in memory.
    p: Problem
    #: By task: its number in the instance.
    number: Ints
    near: Ints
    #: The typical travel time between neighbouring tasks, and that plus a service.
    hop: float
    step: float


def landscape_of(p: Problem) -> Landscape:
    number = np.concatenate([[0], greedy_tour(untied(p)[0]) + 1]).astype(np.int32)
    p = with_route_ends(p._replace(xy=p.xy[number]))
    legs = np.hypot(*np.diff(p.xy[: p.tasks + 1], axis=0).T) / p.speed
    # The tour's long jumps between clusters say little about the moves that decide the result.
    hop = float(np.minimum(legs, np.quantile(legs, 0.9)).mean() or legs.mean())
    hop = max(hop, 0.01 * max(p.service, p.max_gap)) or 1.0
    return Landscape(p, number, neighbour_lists(p), hop, hop + p.service)
