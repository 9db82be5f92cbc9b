"""Annealing over a dispatching rule's priorities, for instances with matrices in which gaps matter more than travel.

The vehicle that is free first takes the task that it can start soonest, where each task counts as later by a handicap
of its own. The search changes one handicap at a time. No vehicle idles for longer than the largest handicap, so every
timetable that it tries is tightly packed, and the routes follow from the timetable.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.ordering_stage import offer_order
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling
from stcvrp.reference_solvers.core.problem import DenseTimes, dense_times
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.jit import by_reference, hot, inline, inner, lowest_bit
from stcvrp.reference_solvers.jit.lanes import WIDTH, larger, load, minimum, positive, repeat, smaller, store
from stcvrp.schemas.array_types import Floats, Ints, Singles

_NEVER = 1e30
_COOLING = Cooling(0.6, 0.15)  # the unit is the makespan over the number of tasks
_ROUND = 40  # a round has at least this many moves for each pair of tasks
_HANDICAPS = 0.2, 0.5, 1.0, 2.0  # the largest handicap, in `Prepared.step`. The rounds take these in turn
_BLOCKS_AN_ITERATION = 1_000  # each start costs a block for every WIDTH tasks, and 4 more


class Dispatcher(NamedTuple):
    """Times are in seconds. A row has `size` cells, one for each node and then some that fill the last lanes."""

    tasks: int
    vehicles: int
    size: int
    #: A row for each node. Where two tasks need no gap either way, theirs is -_NEVER.
    travel: Singles
    gap: Singles
    service: Floats
    #: One row each: the handicaps, the same but _NEVER for a task that has started, the earliest starts that the gaps
    #: allow, and the sums that the rule compares.
    handicap: Singles
    pending: Singles
    release: Singles
    rank: Singles
    #: By vehicle: the node at which it stands, and the time at which it is free to leave.
    node: Ints
    free: Floats
    #: By place in the order of starts: the task and the vehicle. Row 0 is the last order, and row 1 the best.
    task: Ints
    vehicle: Ints


def dispatch(w: Worker, end: float) -> float:
    """Anneals in rounds until the run's position `end`. Returns the least makespan that it found."""
    p = w.p
    d = _dispatcher(dense_times(p), p.vehicles)
    _anneal(d, w.rng, 0.0, 0.0, 0)  # the plain rule comes first, since a large instance may have time for no more
    least = offer_order(w, d.task[1], d.vehicle[1])
    cost = p.tasks * (d.size / WIDTH + 4) / _BLOCKS_AN_ITERATION
    rounds = max(1, int((end - w.budget.position()) * w.budget.iterations() / (cost * _ROUND * max(p.tasks, 20) ** 2)))
    for done in range(rounds):
        if w.run.over():
            break
        w.best_of_team()
        stop, largest = w.budget.after(1 / (rounds - done), end), _HANDICAPS[done % len(_HANDICAPS)] * w.prepared.step
        d.handicap[1 : p.tasks + 1] = np.minimum(d.handicap[1 : p.tasks + 1], largest)
        moves = math.ceil(min(w.budget.burst(stop), 10_000) / cost)
        for share in w.budget.until(stop):
            found = _anneal(d, w.rng, largest, _COOLING.at(share) / p.tasks, moves)
            w.count(moves * cost)
            if found < least:
                least = min(found, offer_order(w, d.task[1], d.vehicle[1]))
    return least


def _dispatcher(times: DenseTimes, vehicles: int) -> Dispatcher:
    nodes = len(times.service)
    size = -(-nodes // WIDTH) * WIDTH
    gap = np.where(times.gap + times.gap.T > 0, times.gap, -_NEVER)
    travel, gap = (
        np.pad(table, ((0, 0), (0, size - nodes))).astype(np.float32).ravel() for table in (times.travel, gap)
    )
    handicap, pending, release, rank = np.full((4, size), _NEVER, np.float32)
    handicap[1:nodes] = 0.0
    by_vehicle, (task, vehicle) = (
        (np.zeros(vehicles, np.int32), np.zeros(vehicles)),
        np.zeros((2, 2, nodes - 1), np.int32),
    )
    rows = handicap, pending, release, rank
    return Dispatcher(nodes - 1, vehicles, size, travel, gap, times.service, *rows, *by_vehicle, task, vehicle)


@hot
def _anneal(d: Dispatcher, rng: Rng, largest: float, temperature: float, moves: int) -> float:
    """Returns the least makespan met, whose order is the best. The `temperature` is a share of the makespan."""
    d, rng = by_reference(d), by_reference(rng)
    makespan = least = _follow_rule(d, math.inf)
    _keep(d)
    for _ in range(moves):
        task = 1 + below(rng, d.tasks)
        old, limit = d.handicap[task], makespan * (1 - temperature * math.log(1 - uniform(rng)))
        d.handicap[task] = largest * uniform(rng)
        found = _follow_rule(d, limit)
        if found > limit:
            d.handicap[task] = old
            continue
        makespan = found
        if makespan < least:
            least = makespan
            _keep(d)
    return least


@inline
def _keep(d: Dispatcher) -> None:
    for place in range(d.tasks):
        d.task[1, place] = d.task[0, place]
        d.vehicle[1, place] = d.vehicle[0, place]


@inner
def _follow_rule(d: Dispatcher, limit: float) -> float:
    """Returns the makespan, or infinity once that is sure to be over `limit`.

    It keeps the gaps between a vehicle's own tasks too, so the order's true makespan may be less.
    """
    for i in range(0, d.size, WIDTH):
        store(d.release, i, repeat(0.0))
        store(d.pending, i, load(d.handicap, i))
    for k in range(d.vehicles):
        d.node[k], d.free[k] = 0, 0.0
    for place in range(d.tasks):
        k = place if place < d.vehicles else _first_free(d)
        task = _first_ranked(d, k)
        start = max(d.release[task], d.free[k] + d.travel[d.node[k] * d.size + task])
        for i in range(0, d.size, WIDTH):
            store(d.release, i, larger(load(d.release, i), load(d.gap, task * d.size + i) + start))
        d.pending[task], d.task[0, place], d.vehicle[0, place] = _NEVER, task, k
        d.node[k], d.free[k] = task, start + d.service[task]
        if d.free[k] > limit:
            return math.inf
    makespan = 0.0
    for k in range(d.vehicles):
        makespan = max(makespan, d.free[k] + d.travel[d.node[k] * d.size])
    return makespan


@inline
def _first_free(d: Dispatcher) -> int:
    first, earliest = 0, d.free[0]
    for k in range(1, d.vehicles):
        first = k if d.free[k] < earliest else first
        earliest = min(earliest, d.free[k])
    return first


@inline
def _first_ranked(d: Dispatcher, k: int) -> int:
    """The task whose earliest start on vehicle k, plus its handicap, is the least."""
    lowest = repeat(_NEVER)
    for i in range(0, d.size, WIDTH):
        rank = larger(load(d.release, i), load(d.travel, d.node[k] * d.size + i) + d.free[k]) + load(d.pending, i)
        store(d.rank, i, rank)
        lowest = smaller(lowest, rank)
    least, task = np.float32(minimum(lowest)), 0
    for i in range(0, d.size, WIDTH):
        lane = lowest_bit(~positive(load(d.rank, i) - least))
        task = i + lane if lane < WIDTH else task
    return task
