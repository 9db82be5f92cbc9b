"""Moves all start times at once, as masses on a line that springs push apart.

Each leg or gap that is too short is a spring, and the horizon is a piston under pressure. With inertia, a push
runs along a chain of starts in as many steps as the chain is long, where moves of single starts would need the
square of that. Starts are sorted by time, so that the pairs that can meet are a few places apart, and one SIMD
operation handles 16 such pairs.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.routes import head, tail
from stcvrp.reference_solvers.anneal.soft_schedule import SoftSchedule, clamp, horizon
from stcvrp.reference_solvers.core.ramps import gaps
from stcvrp.reference_solvers.core.rng import Rng, uniform
from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.reference_solvers.jit.lanes import (
    WIDTH,
    if_equal,
    if_greater,
    larger,
    load,
    magnitude,
    repeat,
    smaller,
    store,
    total,
    with_sign,
)
from stcvrp.schemas.array_types import Floats, Ints, Singles

_TICK = 0.2  # the time step. Masses are 1 and spring constants 2, so a start with six springs is stable up to 0.4
_INERTIA = 0.8  # the share of a velocity that is kept from one call to the next
_MAX_DEPTH = 128  # places in the order of the starts, beyond which no pair is looked at
_MISSED = 0.002  # pairs that could clash and may be left out, for each task


class Dynamics(NamedTuple):
    #: By task, with the piston's in cell 0.
    velocity: Floats
    #: By task: its place in the order of the starts. `counts` is for sorting.
    rank: Ints
    counts: Ints
    # By rank. Padding follows the tasks, and the last cell is the piston.
    task: Ints
    successor: Ints
    time: Singles
    speed: Singles
    x: Singles
    y: Singles
    margin: Singles
    vehicle: Singles
    leg: Singles
    force: Singles
    reaction: Singles
    #: By how many ranks two starts are apart, less 1, and then by the first one's rank: their gap.
    gap: Singles
    #: The tasks, rounded up to whole lanes, and the most ranks that a pair can be apart.
    size: int
    max_depth: int


class Forces(NamedTuple):
    temperature: float
    #: The force that pulls the horizon in.
    pressure: float
    #: Seconds added to each leg, which make up for the pressure's squeeze.
    leg_margin: float
    steps: int
    #: After the steps, all times are stretched by this times the excess of the springs' push over the pressure.
    #: The piston alone would take many steps to move the early starts.
    compliance: float


def new_dynamics(tasks: int, vehicles: int) -> Dynamics:
    size, depth = -(-tasks // WIDTH) * WIDTH, min(3 * vehicles + 2, tasks, _MAX_DEPTH)
    cells = size + depth + WIDTH
    by_task = np.zeros(tasks + 1), np.zeros(tasks + 1, np.int32), np.zeros(tasks + 1, np.int32)
    by_rank = *np.zeros((2, cells), np.int32), *np.zeros((9, cells), np.float32)
    return Dynamics._make([*by_task, *by_rank, np.zeros(size * depth, np.float32), size, depth])


@inner
def relax(s: SoftSchedule, d: Dynamics, rng: Rng, f: Forces) -> None:
    """Does some steps of Langevin dynamics."""
    r, end = s.routes, horizon(s)
    _sort(s, d)
    _gather(s, d, rng, f)
    depth = _list_gaps(s, d, math.sqrt(f.temperature) * _TICK * f.steps)
    piston, speed, excess = len(d.time) - 1, _INERTIA * d.velocity[0], 0.0
    for _ in range(f.steps):
        d.time[piston] = end
        d.force[piston] = 0.0
        _gap_forces(d, depth)
        _leg_forces(s, d)
        push = 2 * d.force[piston] - f.pressure
        excess += _advance(d) + push * end + r.tasks * f.temperature
        speed += push * _TICK / r.vehicles
        end = clamp(end + speed * _TICK, horizon(s) / 2, horizon(s) * 2)
    scale = 1 + clamp(f.compliance * excess / f.steps, -0.01, 0.01)
    d.velocity[0] = speed
    for i in range(r.tasks):
        s.time[d.task[i]] = scale * clamp(d.time[i], 0.0, end)
        d.velocity[d.task[i]] = d.speed[i]
    for k in range(r.vehicles):
        s.time[tail(r, k)] = scale * end


@inline
def _sort(s: SoftSchedule, d: Dynamics) -> None:
    """Orders the tasks by start time with one counting sort. Tasks in one of its cells may stay out of order."""
    tasks = s.routes.tasks
    scale = (tasks - 1) / horizon(s)
    for i in range(tasks + 1):
        d.counts[i] = 0
    for task in range(1, tasks + 1):
        d.counts[int(s.time[task] * scale) + 1] += 1
    for i in range(tasks):
        d.counts[i + 1] += d.counts[i]
    for task in range(1, tasks + 1):
        cell = int(s.time[task] * scale)
        d.rank[task] = d.counts[cell]
        d.task[d.counts[cell]] = task
        d.counts[cell] += 1


@inline
def _gather(s: SoftSchedule, d: Dynamics, rng: Rng, f: Forces) -> None:
    """Copies each task's data to the arrays by rank, and gives its velocity a random kick."""
    r = s.routes
    kick = math.sqrt(12 * f.temperature * (1 - _INERTIA * _INERTIA))
    for i in range(r.tasks):
        task = d.task[i]
        d.time[i] = s.time[task]
        d.speed[i] = _INERTIA * d.velocity[task] + kick * (uniform(rng) - 0.5)
        d.x[i] = r.x[task]
        d.y[i] = r.y[task]
        d.margin[i] = s.starts.margin[task]
        d.vehicle[i] = r.vehicle[task]
        d.leg[i] = r.leg[task] + f.leg_margin
        d.successor[i] = d.rank[r.next[task]] if r.next[task] <= r.tasks else len(d.time) - 1
    for i in range(r.tasks, len(d.time)):  # out of everyone's way
        d.time[i] = (i - r.tasks + 2) * 4 * (horizon(s) + s.starts.longest_gap)
        d.speed[i] = 0.0


@inline
def _list_gaps(s: SoftSchedule, d: Dynamics, reach: float) -> int:
    """Fills in the gaps of the pairs that are 1, 2, 3... ranks apart, and returns the number of ranks covered.

    It stops once hardly any pair that many ranks apart is within `reach` seconds of clashing.
    """
    for depth in range(d.max_depth):
        near = repeat(0.0)
        for i in range(0, d.size, WIDTH):
            j = i + depth + 1
            margins = load(d.margin, i) + load(d.margin, j)
            gap = gaps(s.starts.ramps, load(d.x, i), load(d.y, i), load(d.x, j), load(d.y, j), margins)
            gap = if_equal(load(d.vehicle, j), load(d.vehicle, i), 0.0, gap)
            store(d.gap, depth * d.size + i, gap)
            near = near + if_greater(smaller(gap, gap + reach - (load(d.time, j) - load(d.time, i))), 0.0, 1.0, 0.0)
        if total(near) <= _MISSED * s.routes.tasks and depth > 1:
            return depth + 1
    return d.max_depth


@inline
def _gap_forces(d: Dynamics, depths: int) -> None:
    """Adds the shortfalls of the gaps, to `force` for the first of a pair and to `reaction` for the second."""
    for depth in range(depths):
        for i in range(0, d.size, WIDTH):
            j = i + depth + 1
            apart = load(d.time, j) - load(d.time, i)
            push = with_sign(larger(load(d.gap, depth * d.size + i) - magnitude(apart), 0.0), apart)
            store(d.force, i, load(d.force, i) - push)
            store(d.reaction, j, load(d.reaction, j) + push)


@inline
def _leg_forces(s: SoftSchedule, d: Dynamics) -> None:
    r = s.routes
    for i in range(r.tasks):
        short = max(d.time[i] + d.leg[i] - d.time[d.successor[i]], np.float32(0))
        d.force[i] -= short
        d.force[d.successor[i]] += short
    for node in range(head(r, 0), tail(r, 0)):
        i = d.rank[r.next[node]]
        d.force[i] += max(s.time[node] + r.leg[node] - d.time[i], 0.0)


@inline
def _advance(d: Dynamics) -> float:
    """Moves the starts and clears their forces. Returns the sum of force × time."""
    virial = repeat(0.0)
    for i in range(0, d.size, WIDTH):
        force = (load(d.force, i) + load(d.reaction, i)) * 2.0
        virial = virial + force * load(d.time, i)
        speed = load(d.speed, i) + force * _TICK
        store(d.speed, i, speed)
        store(d.time, i, load(d.time, i) + speed * _TICK)
        store(d.force, i, repeat(0.0))
        store(d.reaction, i, repeat(0.0))
    return total(virial)
