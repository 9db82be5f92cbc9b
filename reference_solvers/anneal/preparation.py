"""What the annealer works out about an instance before it searches. Workers share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcvrp.reference_solvers.anneal.giant_tour import greedy_tour
from stcvrp.reference_solvers.anneal.neighbours import Neighbours, neighbours_of
from stcvrp.reference_solvers.core.problem import Problem, travel_times, untied
from stcvrp.schemas.array_types import Ints


@dataclass(frozen=True)
class Prepared:
    #: The tasks are renumbered along a tour, which keeps neighbours close together in memory.
    p: Problem
    #: By task: its number in the instance.
    number: Ints
    #: A hop is the typical travel time between neighbouring tasks, and a step is a hop plus a service time. The
    #: search's parameters are multiples of these two, so that it behaves the same in any units.
    hop: float
    step: float

    @cached_property
    def near(self) -> Neighbours:
        """Found on first use, so that a large instance has a solution before that."""
        return neighbours_of(self.p)


def prepare(p: Problem) -> Prepared:
    number = np.concatenate([[0], greedy_tour(untied(p)[0]) + 1]).astype(np.int32)
    p = p._replace(xy=p.xy[number])
    legs = travel_times(p, slice(1, None), slice(None, -1))
    # The tour's long jumps between clusters say little about the moves that decide the result.
    hop = float(np.minimum(legs, np.quantile(legs, 0.9)).mean() or legs.mean())
    hop = max(hop, 0.01 * max(p.service_time, p.max_gap)) or 1.0
    return Prepared(p, number, hop, hop + p.service_time)
