"""Retimes a whole route at once, around the other vehicles' starts, by dynamic programming.

Each task chooses among CHOICES times on a grid through its present one. Viterbi's recursion finds the choices
with the least energy, so one move can shift a vehicle's place in a repeating pattern of starts, or carry slack from
one end of its route to the other. Gumbel noise on each choice stands in for the Metropolis rule.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.anneal.soft_schedule import SoftSchedule, horizon, move_start, squared, within_horizon
from stcvrp.reference_solvers.anneal.start_index import PARTS, against_block, has_room
from stcvrp.reference_solvers.core.rng import Rng, below
from stcvrp.reference_solvers.jit import inline, inner, lowest_bit
from stcvrp.reference_solvers.jit.lanes import (
    WIDTH,
    Lanes,
    if_greater,
    larger,
    load,
    magnitude,
    minimum,
    positive,
    repeat,
    smaller,
    store,
)
from stcvrp.schemas.array_types import Singles

CHOICES = 2 * WIDTH
_LONGEST = 256  # tasks that are retimed at once, at most
_NOISES = 1024
_GUMBEL = np.log(np.random.RandomState(0).exponential(1, _NOISES + CHOICES)).astype(np.float32)
_NEVER = 1e37


class Retiming(NamedTuple):
    #: By task, in the route's order, and choice: the least energy of the route up to there, and the task's own part.
    least: Singles
    own: Singles
    #: From cell CHOICES on: the least of the last task's `least` up to each choice. Padded on both sides.
    up_to: Singles
    #: For each start in one block of the index: its gap to the task in hand, and the seconds by which it is later.
    gap: Singles
    later: Singles
    #: By choice: its distance from the present start time, in grid spacings.
    steps: Singles
    noise: Singles


def new_retiming() -> Retiming:
    least, own = np.zeros((2, _LONGEST * CHOICES), np.float32)
    gap, later = np.zeros((2, WIDTH), np.float32)
    up_to, steps = np.full(4 * CHOICES, _NEVER, np.float32), np.arange(-WIDTH, WIDTH, dtype=np.float32)
    return Retiming(least, own, up_to, gap, later, steps, _GUMBEL)


@inner
def retime(s: SoftSchedule, m: Retiming, rng: Rng, before: int, grid: float, temperature: float) -> int:
    """Retimes the tasks after a node, or the first _LONGEST of them. Returns the last task retimed.

    A value for each choice is two sets of lanes: `early` and `late`.
    """
    r = s.routes
    sooner, later = load(m.steps, 0) * grid, load(m.steps, WIDTH) * grid
    task, count = r.next[before], 0
    early, late = _squared(0.0 - sooner - _slack(s, before)), _squared(0.0 - later - _slack(s, before))
    while True:
        own_early, own_late = _overlaps(s, m, task, sooner, later, WIDTH * grid)
        cell, noise = count * CHOICES, below(rng, _NOISES)
        store(m.own, cell, own_early)
        store(m.own, cell + WIDTH, own_late)
        store(m.least, cell, early + own_early + load(m.noise, noise) * temperature)
        store(m.least, cell + WIDTH, late + own_late + load(m.noise, noise + WIDTH) * temperature)
        count += 1
        if r.next[task] > r.tasks or count == _LONGEST:
            break
        early, late = _across_leg(m, cell, _slack(s, task), grid)
        task = r.next[task]
    last = task
    for cell in range((count - 1) * CHOICES, -1, -CHOICES):
        early = load(m.least, cell) + _squared(sooner - _slack(s, task))
        late = load(m.least, cell + WIDTH) + _squared(later - _slack(s, task))
        least = minimum(smaller(early, late))
        choice = lowest_bit(~(positive(early - least) | positive(late - least) << WIDTH)) % CHOICES
        time = within_horizon(s, s.time[task] + (choice - WIDTH) * grid)
        if has_room(s.starts, time, 1):
            move_start(s, task, time, r.vehicle[task])
            s.overlap[task] = m.own[cell + choice]
        task = r.prev[task]
    return int(last)


@inline
def _slack(s: SoftSchedule, node: int) -> float:
    """The seconds that the vehicle would wait after the leg from this node: negative if the leg is too short."""
    return float(s.time[s.routes.next[node]] - s.time[node] - s.routes.leg[node])


@inline
def _squared(short: Lanes) -> Lanes:
    short = larger(short, 0.0)
    return short * short


@inline
def _overlaps(
    s: SoftSchedule, m: Retiming, task: int, sooner: Lanes, later: Lanes, reach: float
) -> tuple[Lanes, Lanes]:
    """The separation energy of each choice. Those outside the horizon are ruled out."""
    index, time = s.starts, s.time[task]
    first = max(int((time - reach - index.longest_gap) * index.buckets_a_second + 1), 1)
    last = min(int((time + reach + index.longest_gap) * index.buckets_a_second + 1), len(index.filled) - 1)
    early = if_greater(0.0 - sooner, time, _NEVER, 0.0)
    late = if_greater(later, horizon(s) - time, _NEVER, 0.0)
    for bucket in range(first, last + 1):
        for place in range(bucket * index.capacity, bucket * index.capacity + index.filled[bucket], WIDTH):
            gap, after = against_block(
                index, s.routes, PARTS * place, task, time - bucket * index.width, s.routes.vehicle[task]
            )
            store(m.gap, 0, gap)
            store(m.later, 0, after)
            near = positive(smaller(gap, gap + reach - magnitude(after)))
            while near:
                lane = lowest_bit(near)
                near &= near - 1
                early = early + _squared(m.gap[lane] - magnitude(sooner - m.later[lane]))
                late = late + _squared(m.gap[lane] - magnitude(later - m.later[lane]))
    return early, late


@inline
def _across_leg(m: Retiming, cell: int, slack: float, grid: float) -> tuple[Lanes, Lanes]:
    """One step of Viterbi's recursion: for each choice of the next task, the least energy of the route before it.

    It considers the choices of the task before that leave the leg long enough, and a few that leave it too short.
    """
    least = np.float32(_NEVER)
    for choice in range(CHOICES):
        least = min(least, m.least[cell + choice])
        m.up_to[CHOICES + choice] = least
    for padding in range(2 * CHOICES, 4 * CHOICES, WIDTH):
        store(m.up_to, padding, repeat(float(least)))
    fits = int(math.floor(min(max(slack / grid, -CHOICES), CHOICES)))  # noqa: RUF046
    early = late = repeat(_NEVER)
    for more in range(4):
        steps = fits + more if more < 3 else max(fits + more, 0)
        energy = squared(steps * grid - slack) - least
        early = smaller(early, load(m.up_to, CHOICES + steps) + energy)
        late = smaller(late, load(m.up_to, CHOICES + WIDTH + steps) + energy)
    return early, late
