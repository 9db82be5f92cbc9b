"""By how much the prize of a sequence of starts can exceed its time, looking at three starts in a row.

Times are in units of the longest gap between the chosen tasks, from the moment at which the first can be reached.
Early time counts for less: its rate rises in steps to 1, as more tasks come within reach.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.bounds.certificate_values import home_times
from stcvrp.reference_solvers.core.problem import Problem, matrices
from stcvrp.reference_solvers.jit import as_index, hot, inline, inner, kernel
from stcvrp.reference_solvers.jit.lanes import WIDTH, Lanes, if_greater, larger, load, store, total
from stcvrp.schemas.array_types import Floats, Ints

#: What a settled table may be short by, for each start. Half of it is far more than float32 loses under MAX_SURPLUS.
TOLERANCE = 1e-4
MAX_SURPLUS = 32.0
_FOLLOWS = 3
_SLICE = 64  # tasks between two looks at the clock
_BATCH = 16  # pairs that are ruled out together

Floats32 = NDArray[np.float32]


class Starts(NamedTuple):
    #: The least time between two tasks' starts, and each task's earliest start.
    least: Floats
    earliest: Floats
    #: The unit of time and its origin, in seconds.
    unit: float
    origin: float

    def among(self, chosen: NDArray[np.intp]) -> "Starts":
        return self._replace(least=self.least[np.ix_(chosen, chosen)], earliest=self.earliest[chosen])


class Rates(NamedTuple):
    step: float
    #: By step, and then a 1 for all later time.
    rate: Floats
    #: What the time before each step counts for.
    before: Floats


class Table(NamedTuple):
    """The float32 arrays are flat, and their rows are padded to whole lanes."""

    #: By the last two tasks of a sequence: the most that its prize can exceed the mean of their counted times.
    surplus: Floats32
    #: Whether that has risen since it was last extended, and the task before the two that raised it, or -1.
    risen: NDArray[np.bool_]
    before: Ints
    #: In strips of WIDTH columns.
    least: Floats32
    prize: Floats32
    #: By task: half of the mean rate over the 2 units before its earliest start. No span with it has a lower one.
    rate: Floats32


class _Pairs(NamedTuple):
    """The risen pairs that end in one task, the most promising first."""

    second: int
    first: Ints
    surplus: Floats32
    leg: Floats32


def starts_of(p: Problem, tasks: Ints) -> Starts:
    """Two starts are a gap apart if their vehicles differ, and a service and a leg if not."""
    travel, gaps = matrices(p._replace(xy=p.xy[tasks], tasks=len(tasks) - 1))
    least, home = np.minimum(gaps, p.service_time + travel), home_times(p)[tasks - 1]
    unit = float(least.max()) or 1.0
    np.fill_diagonal(least, unit)  # any value will do, since no real sequence repeats a task
    return Starts(least / unit, np.minimum(home - home.min(), 1e7 * unit) / unit, unit, float(home.min()))


def rates_of(step: float, rising: Floats) -> Rates:
    return Rates(step, np.append(rising, 1.0), step * np.concatenate([[0.0], np.cumsum(rising)]))


def new_table(s: Starts, r: Rates, prize: Floats) -> Table:
    """It starts from the sequences of two starts, and from no surplus under 0."""

    def counted(times: Floats) -> Floats:
        steps = np.minimum(times / r.step, len(r.rate) - 1).astype(int)
        return np.asarray(r.before[steps] + (times - steps * r.step) * r.rate[steps])

    count, second = len(prize), np.maximum(s.earliest[:, None] + s.least, s.earliest)
    pairs = prize[:, None] + prize - (counted(s.earliest)[:, None] + counted(second)) / 2
    rate = (counted(s.earliest) - counted(np.maximum(s.earliest - 2, 0))) / 4
    padded = np.zeros((2 * count + 2, count + -count % WIDTH), np.float32)
    padded[:count] = np.inf
    padded[:, :count] = np.vstack([np.maximum(pairs, 0), s.least, prize, rate])
    least = padded[count:-2].reshape(count, -1, WIDTH).swapaxes(0, 1).ravel()
    risen, before = np.ones((count, count), np.bool_), np.full((count, count), -1, np.int32)
    return Table(padded[:count].ravel(), risen, before, least, *padded[-2:])


def surpluses(t: Table) -> Floats32:
    return t.surplus.reshape(len(t.risen), -1)[:, : len(t.risen)]


def relax(s: Starts, r: Rates, t: Table, go_on: Callable[[], bool] = lambda: True) -> bool:
    """Tries every next task after each risen pair, unless `go_on` stops it. With none risen, the table has settled."""
    _follow(s, r, t)
    for first in range(0, len(t.risen), _SLICE):
        _extend(s, r, t, first)
        if not go_on():
            return False
    return True


@hot
def _follow(s: Starts, r: Rates, t: Table) -> None:
    """Passes rises on along the steps that were best so far, which is far quicker than trying every step."""
    for _ in range(_FOLLOWS):
        for b in range(len(t.risen)):
            for z in range(len(t.risen)):
                if t.before[b, z] >= 0 and t.risen[t.before[b, z], b]:
                    _offer(s, r, t, t.before[b, z], b, z)


@kernel
def _extend(s: Starts, r: Rates, t: Table, first: int) -> None:
    """Extends the risen pairs that end in a slice of the tasks."""
    count, width = len(t.risen), len(t.prize)
    spent, scratch = np.empty(count), np.empty(WIDTH, np.float32)
    tasks, surplus, leg = np.empty(count, np.int32), np.empty(count, np.float32), np.empty(count, np.float32)
    for b in range(first, min(first + _SLICE, count)):
        size = 0
        for a in range(count):
            if t.risen[a, b]:
                t.risen[a, b] = False
                tasks[size] = a
                spent[size] = t.rate[b] * s.least[b, a] - t.surplus[a * width + b]
                size += 1
        pairs = _Pairs(b, tasks[np.argsort(spent[:size])], surplus, leg)
        for z in range(count):
            if t.before[b, z] >= 0:
                _offer(s, r, t, t.before[b, z], b, z)
        for index, a in enumerate(pairs.first):
            surplus[index] = t.surplus[a * width + b]
            leg[index] = s.least[b, a]
        for lane in range(0, width, WIDTH):
            _extend_lanes(s, r, t, pairs, lane, scratch)


@inner
def _extend_lanes(s: Starts, r: Rates, t: Table, pairs: _Pairs, lane: int, scratch: Floats32) -> None:
    """Tries WIDTH next tasks. Low estimates of the cost rule out most pairs, and at some point all that follow."""
    b, count, row = pairs.second, len(t.risen), pairs.second * len(t.prize)
    onward, prize = load(t.least, lane * count + b * WIDTH), load(t.prize, lane) - TOLERANCE / 2
    rate = larger(load(t.rate, lane), t.rate[b])
    for begin in range(0, len(pairs.first), _BATCH):
        end, needed = min(begin + _BATCH, len(pairs.first)), load(t.surplus, row + lane) - prize
        if not _exceeds(pairs.surplus[begin] - t.rate[b] * pairs.leg[begin] - onward * rate, needed):
            return
        most = needed
        for index in range(begin, end):
            most = larger(most, _estimate(t, pairs, as_index(index), lane, onward, rate))
        for index in range(begin, end if _exceeds(most, needed) else begin):
            most = _estimate(t, pairs, as_index(index), lane, onward, rate)
            if not _exceeds(most, needed):
                continue
            store(scratch, 0, most - needed)
            for z in range(lane, lane + WIDTH):
                if scratch[z - lane] > 0:
                    _offer(s, r, t, pairs.first[index], b, z)
            needed = load(t.surplus, row + lane) - prize


@inline
def _estimate(t: Table, pairs: _Pairs, index: int, lane: int, onward: Lanes, rate: Lanes) -> Lanes:
    """A pair's surplus, less a low estimate of each next task's cost."""
    a = as_index(pairs.first[index])
    span = larger(onward + pairs.leg[index], load(t.least, lane * len(t.risen) + a * WIDTH))
    return pairs.surplus[index] - span * larger(rate, t.rate[a])


@inline
def _exceeds(values: Lanes, limits: Lanes) -> bool:
    return total(if_greater(values, limits, 1, 0)) > 0


@inline
def _offer(s: Starts, r: Rates, t: Table, a: int, b: int, z: int) -> None:
    width = len(t.prize)
    surplus = t.surplus[a * width + b] + (t.prize[z] - _cost(s, r, a, b, z))
    if surplus - TOLERANCE / 2 > t.surplus[b * width + z]:
        t.surplus[b * width + z] = surplus
        t.risen[b, z] = True
        t.before[b, z] = a


@inline
def _cost(s: Starts, r: Rates, a: int, b: int, z: int) -> float:
    """Half of the least that the time from a's start to z's counts for."""
    span = max(s.least[b, a] + s.least[b, z], s.least[a, z])
    end = max(s.earliest[a] + span, s.earliest[b] + s.least[b, z], s.earliest[z])
    return (_counted(r, end) - _counted(r, end - span)) / 2


@inline
def _counted(r: Rates, time: float) -> float:
    step = int(min(max(time / r.step, 0.0), len(r.rate) - 1.0))
    return float(r.before[step] + (time - step * r.step) * r.rate[step])
