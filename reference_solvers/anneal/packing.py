"""Annealing over explicit start times, for when waiting matters.

Every task has a start time before a common horizon, and the rules are soft. A leg or a gap that is too short has a
shortfall in seconds, and the energy is the sum of the squared shortfalls plus a price on travel. A move changes only
the terms of the starts near it, so EDSSC never runs. A constant force, the pressure, pulls the horizon in against
that energy. As the temperature and the pressure fall, the shortfalls shrink towards 0.

Shortfalls are largest where the starts are most crowded, so there the soft timetable promises the most that no legal
one can keep. To offset that, each task lengthens its gaps by a margin that follows its own recent shortfalls, as a
multiplier does in an augmented Lagrangian.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.dynamics import Dynamics, Forces, relax
from stcvrp.reference_solvers.anneal.packing_moves import jump, relocate, swap, swap_tails
from stcvrp.reference_solvers.anneal.retiming import Retiming, retime
from stcvrp.reference_solvers.anneal.routes import head
from stcvrp.reference_solvers.anneal.soft_schedule import SoftSchedule
from stcvrp.reference_solvers.anneal.start_index import bucket_of, file_all
from stcvrp.reference_solvers.core.rng import Rng, below, uniform
from stcvrp.reference_solvers.jit import by_reference, hot, inline, inner

_BATCH = 512  # tasks that try one kind of move before the next kind, which keeps branches predictable
# A task swaps with, or moves beside, one of this many nearest neighbours.
_SWAPS_AMONG = 14
_RELOCATES_AMONG = 32
# Quantiles of the exponential distribution, which are quicker to look up than a logarithm is to compute.
_DRAWS = 1024
_EXPONENTIAL = -np.log((np.arange(_DRAWS) + 0.5) / _DRAWS)


class Packing(NamedTuple):
    """A search's state, and its moves' working memory."""

    s: SoftSchedule
    dynamics: Dynamics
    retiming: Retiming
    rng: Rng


class Mix(NamedTuple):
    """How many times in a pass each route is retimed, and each task tries each of the other moves."""

    retime: float = 0.0
    relocate: float = 0.0
    swap: float = 0.0
    swap_tails: float = 0.0
    #: Of use only where the routes are fixed, since relocating does the same.
    jump: float = 0.0


class PackingParameters(NamedTuple):
    temperature: float
    mix: Mix
    #: Seconds between the times that `retime` chooses among.
    grid: float
    forces: Forces
    #: A margin tends to this share of the root of the task's separation energy, by `margin_rate` in each pass.
    margin: float
    margin_rate: float


@hot
def pack(search: Packing, parameters: PackingParameters, passes: int) -> bool:
    """Does some passes, each of which tries every kind of move. Returns False if the starts no longer fit the index."""
    own, how = by_reference(search), by_reference(parameters)
    s = own.s
    for _ in range(passes):
        if not file_all(s.starts, s.routes, s.time):
            return False
        _retime_routes(own, how)
        for first in range(1, s.routes.tasks + 1, _BATCH):
            _move_tasks(own, how, first, min(first + _BATCH, s.routes.tasks + 1))
        if how.forces.steps:
            relax(s, own.dynamics, own.rng, how.forces)
        most = (s.starts.longest_gap - s.starts.ramps.max_gap) / 2
        for task in range(1, s.routes.tasks + 1):
            wanted = min(how.margin * math.sqrt(s.overlap[task]), most)
            s.starts.margin[task] += how.margin_rate * (wanted - s.starts.margin[task])
    return True


@inline
def _retime_routes(search: Packing, how: PackingParameters) -> None:
    r, rng = search.s.routes, search.rng
    for k in range(r.vehicles):
        for _ in range(_times(rng, how.mix.retime)):
            node = head(r, k)
            while r.next[node] <= r.tasks:
                grid = how.grid * (0.7 + 0.6 * uniform(rng))
                node = retime(search.s, search.retiming, rng, node, grid, how.temperature)


@inner
def _move_tasks(search: Packing, how: PackingParameters, first: int, end: int) -> None:
    s, rng = search.s, search.rng
    for _ in range(_times(rng, how.mix.jump)):
        for a in range(first, end):
            jump(s, rng, a, _limit(rng, how))
    for _ in range(_times(rng, how.mix.relocate)):
        for a in range(first, end):
            relocate(s, rng, a, _beside(s, rng, _neighbour(s, rng, a, _RELOCATES_AMONG)), _limit(rng, how))
    for _ in range(_times(rng, how.mix.swap)):
        for a in range(first, end):
            swap(s, a, _neighbour(s, rng, a, _SWAPS_AMONG), _limit(rng, how))
    for _ in range(_times(rng, how.mix.swap_tails)):
        for a in range(first, end):
            bucket = bucket_of(s.starts, s.time[a])
            b = s.starts.task_at[bucket * s.starts.capacity + below(rng, s.starts.filled[bucket])]
            swap_tails(s, a, _beside(s, rng, b), _limit(rng, how))


@inline
def _limit(rng: Rng, how: PackingParameters) -> float:
    """How much energy the Metropolis rule lets the next move add."""
    return float(how.temperature * _EXPONENTIAL[below(rng, _DRAWS) & (_DRAWS - 1)])


@inline
def _times(rng: Rng, mean: float) -> int:
    return int(mean + uniform(rng))


@inline
def _neighbour(s: SoftSchedule, rng: Rng, a: int, among: int) -> int:
    """One of the task's nearest, the nearer the likelier."""
    draw = uniform(rng)
    return int(s.near.nearest[a, int(draw * draw * min(among, s.near.width))])


@inline
def _beside(s: SoftSchedule, rng: Rng, b: int) -> int:
    """The node b or the one before it, chosen without a branch."""
    return int(b + (s.routes.prev[b] - b) * below(rng, 2))
