"""Annealing over explicit start times, for when waiting matters."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.kernel import Floats, inline, inner, kernel
from ..core.problem import Problem
from ..core.rng import Rng, below, uniform
from .field import Field, bucket_of, new_field, stiffness
from .routes import head, tail
from .single_moves import cross, relocate, shift, swap
from .string_moves import Draft, exchange, new_draft, reorder, slide
from .timetable import Timetable

ALL_MOVES = np.array([.8,.7,5,.5,.05,.2,1.8,.3,.1,.5,2,8,28,6,3,.8,1.8,11,14.])
TIME_MOVES = np.array([2,2,0,0,1,0,0,0,0,0,2,8,28,6,3,.8,1.8,11,14.])
_LIMITS = -np.log((np.arange(1024) + 0.5) / 1024)


@kernel
def pack(p: Problem, s: Timetable, ramps: NDArray[np.float32], rng: Rng, temperature: float, pressure: float, sweeps: int, w: Floats) -> bool:
    f = new_field(p, ramps, s.time, s.routes.vehicle, s.time[-1])
    if not f.capacity:
        return False
    d = new_draft()
    for _ in range(sweeps):
        for first in range(1, p.tasks + 1, 512):
            _sweep(p, s, f, d, rng, temperature, first, min(first + 512, p.tasks + 1), w)
    _stretch(p, s, f, pressure)
    return True


@inline
def _limit(rng: Rng, temperature: float) -> float:
    return float(temperature * _LIMITS[np.uint32(below(rng, 1024))])


@inline
def _neighbour(s: Timetable, rng: Rng, a: int, reach: float) -> int:
    u = uniform(rng)
    return np.int64(s.near[a, np.uint32(u * u * min(reach, s.near.shape[1]))])


@inline
def _beside(s: Timetable, rng: Rng, b: int) -> int:
    """The node b or the one before it, chosen without a branch."""
    return b + (s.routes.prev[b] - b) * below(rng, 2)


@inner
def _sweep(p: Problem, s: Timetable, f: Field, d: Draft, rng: Rng, temperature: float, first: int, end: int, w: Floats) -> None:
    step, hope = w[10] * math.sqrt(temperature), w[11] * temperature
    for kind in range(10):
      for _ in range(int(w[kind] + uniform(rng))):
        n = 0
        if kind < 2:
            for a in range(first, end):
                n += shift(p, s, f, rng, a, step if kind == 0 else 0.0, _limit(rng, temperature))
        elif kind == 2:
            for a in range(first, end):
                b = _neighbour(s, rng, a, w[12])
                n += relocate(p, s, f, rng, a, _beside(s, rng, b), _limit(rng, temperature), hope)
        elif kind == 3:
            for a in range(first, end):
                bucket = bucket_of(f, s.time[a])
                b = np.int64(f.task_at[bucket * f.capacity + below(rng, f.count[bucket])])
                n += cross(p, s, f, a, _beside(s, rng, b), _limit(rng, temperature))
        elif kind == 4:
            tasks = 2 + int(uniform(rng) * w[13])
            for a in range(first, end):
                n += slide(p, s, f, d, a, tasks, (2 * uniform(rng) - 1) * step * 0.7, _limit(rng, temperature))
        elif kind == 5:
            tasks, bits = 2 + int(uniform(rng) * w[14]), below(rng, 16)
            for a in range(first, end):
                n += reorder(p, s, f, d, bits, a, tasks, _limit(rng, temperature), hope)
        elif kind == 6:
            for a in range(first, end):
                n += swap(p, s, f, a, _neighbour(s, rng, a, w[18]), _limit(rng, temperature), hope)
        else:
            size_a = 1 + below(rng, 3) if kind == 7 else 1 if kind == 8 else 2 + below(rng, 2)
            size_b = size_a if kind < 8 else size_a - 1
            margin, bits = int(uniform(rng) * (w[15] if kind < 8 else w[16])) + (kind == 8), below(rng, 8)
            for a in range(first, end):
                n += exchange(p, s, f, d, bits, a, _neighbour(s, rng, a, w[17]), size_a, size_b, margin, _limit(rng, temperature), hope)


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
    factor = 1 + min(max((push - pressure * s.time[-1] / 2) / (spring + 1e-300), -0.01), 0.01)
    for node in range(len(s.time)):
        if not head(p, 0) <= node < tail(p, 0):
            s.time[node] *= factor
