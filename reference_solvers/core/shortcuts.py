"""Least times that hold without the triangle inequality, where a detour by other tasks may beat the direct leg."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from stcvrp.reference_solvers.core.problem import DenseTimes
from stcvrp.schemas.array_types import Floats


class DepotTimes(NamedTuple):
    """Seconds by node, over the quickest paths, which count the service of each task on the way."""

    #: No task starts earlier.
    head: Floats
    #: No vehicle is home sooner after the task's start.
    tail: Floats


def steps(times: DenseTimes) -> Floats:
    """The seconds from the start at one node to the earliest start at the next on the same route."""
    return times.service[:, None] + times.travel


def depot_times(times: DenseTimes) -> DepotTimes:
    graph = csgraph_from_dense(steps(times), null_value=math.inf)  # by default, a leg of 0 s would be no leg
    return DepotTimes(dijkstra(graph, indices=0), dijkstra(graph.T, indices=0))


def least_on_one_route(times: DenseTimes) -> Floats:
    """By pair of tasks: a lower bound on the time from one start to the other, if a vehicle serves them in that order.

    It drives either directly, or else by way of some task, which takes at least a leg out of the first, and a service
    and a leg into the second.
    """
    others = np.where(np.eye(len(times.service), dtype=bool), math.inf, times.travel)
    others[0] = others[:, 0] = math.inf
    detour = others.min(axis=1)[:, None] + (times.service[:, None] + others).min(axis=0)
    return np.asarray(times.service[:, None] + np.minimum(times.travel, detour))
