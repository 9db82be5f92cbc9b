"""Annealing over explicit start times, for when waiting matters.

Every task has a start time inside a horizon, and the rules are soft: the energy is the sum of the squared
shortfalls, of each leg and of each pair's separation. A move touches only the starts near it, so no
simulation runs. A pressure squeezes the horizon against that energy, and as the temperature and the pressure
fall, the timetable sets like packed grains and the shortfalls shrink towards 0. A margin on the gaps
takes up part of the shortfalls that the pressure causes, so that the set timetable is nearer to a legal one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.kernel import as_index, as_int, inline, inner, kernel
from ..core.problem import Problem
from ..core.rng import Rng, below, uniform
from .field import Field, bucket_of, new_field, stiffness
from .routes import head, tail
from .single_moves import cross, relocate, shift, swap
from .string_moves import Draft, exchange, new_draft, reorder, slide
from .timetable import Timetable
from .tuning import LONGEST_SLIDE, LONGEST_TURN, RELOCATES_AMONG, SHIFT, SWAPS_AMONG, Mix

_BATCH = 512  # tasks that try one kind of move before the next kind, which keeps branches predictable
_MAX_STRETCH = 0.01
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)


class Weather(NamedTuple):
    temperature: float
    pressure: float
    #: Seconds added to the gaps.
    margin: float
    #: The energy by which a move's quick estimate may be too high.
    hope: float


@kernel
def pack(
    p: Problem, s: Timetable, ramps: NDArray[np.float32], rng: Rng, weather: Weather, sweeps: int, mix: Mix
) -> bool:
    """Sweeps over the tasks, then moves the horizon. False if the starts are too bunched to be filed."""
    temperature, pressure, margin, hope = weather
    f = new_field(p, ramps, margin, s.time, s.routes.vehicle)
    if not f.capacity:
        return False
    d = new_draft()
    for _ in range(sweeps):
        for first in range(1, p.tasks + 1, _BATCH):
            end = min(first + _BATCH, p.tasks + 1)
            _single_moves(p, s, f, rng, temperature, hope, first, end, mix)
            _string_moves(p, s, f, d, rng, temperature, hope, first, end, mix)
    _stretch(p, s, f, pressure)
    return True


@inline
def _limit(rng: Rng, temperature: float) -> float:
    """How much energy the Metropolis rule lets the next move add."""
    return float(temperature * _EXPONENTIAL[as_index(below(rng, len(_EXPONENTIAL)))])


@inline
def _times(rng: Rng, share: float) -> int:
    return int(share + uniform(rng))


@inline
def _neighbour(s: Timetable, rng: Rng, a: int, among: int) -> int:
    """One of the task's nearest, the nearer the likelier."""
    return as_int(s.near[a, as_index(uniform(rng) ** 2 * min(among, s.near.shape[1]))])


@inline
def _beside(s: Timetable, rng: Rng, b: int) -> int:
    """The node b or the one before it, chosen without a branch."""
    return as_int(b + (s.routes.prev[b] - b) * below(rng, 2))


@inner
def _single_moves(
    p: Problem, s: Timetable, f: Field, rng: Rng, temperature: float, hope: float, first: int, end: int, mix: Mix
) -> None:
    shifts = _times(rng, mix.shift)
    for done in range(shifts + _times(rng, mix.jump)):
        step = SHIFT * math.sqrt(temperature) if done < shifts else 0.0
        for a in range(first, end):
            shift(p, s, f, rng, a, step, _limit(rng, temperature))
    for _ in range(_times(rng, mix.relocate)):
        for a in range(first, end):
            left = _beside(s, rng, _neighbour(s, rng, a, RELOCATES_AMONG))
            relocate(p, s, f, rng, a, left, _limit(rng, temperature), hope)
    for _ in range(_times(rng, mix.swap)):
        for a in range(first, end):
            swap(p, s, f, a, _neighbour(s, rng, a, SWAPS_AMONG), _limit(rng, temperature), hope)
    for _ in range(_times(rng, mix.cross)):
        for a in range(first, end):
            bucket = bucket_of(f, s.time[a])
            b = as_int(f.task_at[bucket * f.capacity + below(rng, f.filled[bucket])])
            cross(p, s, f, a, _beside(s, rng, b), _limit(rng, temperature))


@inner
def _string_moves(
    p: Problem,
    s: Timetable,
    f: Field,
    d: Draft,
    rng: Rng,
    temperature: float,
    hope: float,
    first: int,
    end: int,
    mix: Mix,
) -> None:
    for _ in range(_times(rng, mix.slide)):
        tasks = 2 + below(rng, LONGEST_SLIDE - 1)
        for a in range(first, end):
            slide(p, s, f, d, a, tasks, (2 * uniform(rng) - 1) * math.sqrt(temperature), _limit(rng, temperature))
    for _ in range(_times(rng, mix.reorder)):
        tasks, kind = 2 + below(rng, LONGEST_TURN - 1), below(rng, 16)
        for a in range(first, end):
            reorder(p, s, f, d, kind, a, tasks, _limit(rng, temperature), hope)
    even = _times(rng, mix.even)
    for done in range(even + _times(rng, mix.uneven)):
        size_a = 2 + below(rng, 2) if uniform(rng) < 0.87 else 1
        size_b = size_a if done < even else size_a - 1
        margin, kind = int(size_b == 0) + int(uniform(rng) < 0.35), below(rng, 8)
        for a in range(first, end):
            b = _neighbour(s, rng, a, SWAPS_AMONG)
            exchange(p, s, f, d, kind, a, b, size_a, size_b, margin, _limit(rng, temperature), hope)


@inner
def _stretch(p: Problem, s: Timetable, f: Field, pressure: float) -> None:
    """Scales all times by a Newton step towards the least energy + pressure × horizon."""
    push, spring = stiffness(p, f, s.time, s.routes.vehicle)
    for node in range(1, tail(p, 0)):
        following = s.time[s.routes.next[node]]
        short = s.time[node] + s.routes.leg[node] - following
        if short > 0:
            apart = following - max(s.time[node], 0.0)
            push, spring = push + short * apart, spring + apart * apart
    factor = 1 + min(max((push - pressure * s.time[-1] / 2) / (spring + 1e-300), -_MAX_STRETCH), _MAX_STRETCH)
    for node in range(len(s.time)):
        if not head(p, 0) <= node < tail(p, 0):
            s.time[node] *= factor
