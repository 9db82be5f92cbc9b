"""What the annealer works out about an instance before it searches. Workers share it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcvrp.reference_solvers.anneal.giant_tour import greedy_tour
from stcvrp.reference_solvers.anneal.neighbours import Neighbours, neighbours_of
from stcvrp.reference_solvers.anneal.routes import lead
from stcvrp.reference_solvers.core.nearest_tour import nearest_neighbour_tour
from stcvrp.reference_solvers.core.problem import DenseTimes, Problem, service_times, travel_times, untied
from stcvrp.reference_solvers.core.ramps import Ramps, ramps_of
from stcvrp.schemas.array_types import Floats, Ints

#: Congestion is measured in bins of time so short that a vehicle takes this many of them to cross the rule's reach.
BINS_A_REACH = 6


@dataclass(frozen=True)
class Prepared:
    #: The tasks are renumbered along a tour, which keeps neighbours close together in memory. With matrices, its
    #: `service_time` is the shortest.
    p: Problem
    #: By task: its number in the instance.
    number: Ints
    #: A hop is the typical travel time between neighbouring tasks, and a step is a hop plus the mean service time.
    #: The search's parameters are multiples of these two, so that it behaves the same in any units.
    hop: float
    step: float

    @cached_property
    def near(self) -> Neighbours:
        """Found on first use, so that a large instance has a solution before that."""
        return neighbours_of(self.p)

    @cached_property
    def reach(self) -> float:
        """The seconds of travel beyond which hardly any two tasks need a gap."""
        p = self.p
        if p.dense:
            return float(np.quantile(p.dense.travel[p.dense.gap > 0], 0.9))
        return min(p.reach, float(np.ptp(p.xy))) / p.speed

    @cached_property
    def ramps(self) -> Ramps:
        return ramps_of(self.p)

    @cached_property
    def blurred_ramps(self) -> Ramps:
        """The rule as congestion sees it, with no ramp shorter than one of its bins."""
        return ramps_of(self.p, self.reach / BINS_A_REACH)

    @cached_property
    def lead(self) -> Floats:
        return lead(self.p)

    @cached_property
    def backwards(self) -> Problem:
        """The problem whose timetables are this one's run backwards, from the end to each task's start.

        Without matrices that is the problem itself, but for a service time that is left to add to each start.
        """
        if not (dense := self.p.dense):
            return self.p
        legs = np.ascontiguousarray(dense.travel.T + dense.service)
        return self.p._replace(service_time=0.0, dense=DenseTimes(legs, 0 * dense.service, dense.gap.T.copy()))


def prepare(p: Problem) -> Prepared:
    if dense := p.dense:
        number = nearest_neighbour_tour(dense.travel)
        pairs = np.ix_(number, number)
        dense = DenseTimes(dense.travel[pairs], dense.service[number], dense.gap[pairs])
        p = p._replace(dense=dense, service_time=float(dense.service[1:].min()))
    else:
        number = np.concatenate([[0], greedy_tour(untied(p)[0]) + 1]).astype(np.int32)
    p = p._replace(xy=p.xy[number])
    service = p.service_time + float((service_times(p, number[1:]) - p.service_time).mean())
    legs = travel_times(p, slice(1, None), slice(None, -1))
    # The tour's long jumps between clusters say little about the moves that decide the result.
    hop = float(np.minimum(legs, np.quantile(legs, 0.9)).mean() or legs.mean())
    hop = max(hop, 0.01 * max(service, p.max_gap)) or 1.0
    return Prepared(p, number, hop, hop + service)
