"""The table of the triples bound: by how much the prize of a sequence of starts can exceed its counted time.

This is a longest-path problem whose states are the last two tasks of a sequence, solved by repeated relaxation as in
Bellman and Ford's method. The table settles unless some cycle of starts collects more prize than it takes time.

Times are in units of the largest separation between two chosen tasks, from the moment at which the first can be
reached. Early time counts for less: it is weighted by a rate that rises in steps to 1, as more tasks come within reach
of the depot. Counted time is F in docs/bounds.md, and the surplus is V.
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

#: The error that a settled table may have for each start. Half of it is for rises too small to pass on, and half is far
#: more than float32 loses on values under MAX_SURPLUS.
TOLERANCE = 1e-4
MAX_SURPLUS = 32.0  # a table with a larger value proves nothing
_FOLLOWS = 3  # cheap passes of `_follow` before each full pass
_SLICE = 64  # tasks that are relaxed between two looks at the clock
_BATCH = 16  # pairs that are tested together, to be pruned at once

Floats32 = NDArray[np.float32]


class Starts(NamedTuple):
    #: By pair of tasks: the least time between their starts.
    least: Floats
    #: By task: its earliest start.
    earliest: Floats
    #: The unit of time, in seconds.
    unit: float
    #: The moment that counts as time 0, in seconds.
    origin: float

    def among(self, chosen: NDArray[np.intp]) -> "Starts":
        return self._replace(least=self.least[np.ix_(chosen, chosen)], earliest=self.earliest[chosen])


class Rates(NamedTuple):
    #: How long each rate lasts.
    step: float
    #: By step: the weight of its time. A final 1 is for all later time.
    rate: Floats
    #: By step: the counted time up to its beginning.
    before: Floats


class Table(NamedTuple):
    """The float32 arrays are flat, and their rows are padded to whole lanes."""

    #: By the last two tasks of a sequence: the most that its prize can exceed the mean of their counted times.
    surplus: Floats32
    #: By pair: whether its surplus has risen since the pair was last extended.
    risen: NDArray[np.bool_]
    #: By pair: the task before it in the sequence that last raised its surplus, or -1.
    before: Ints
    #: `Starts.least`, stored in strips of WIDTH columns.
    least: Floats32
    #: By task.
    prize: Floats32
    #: By task: half of the mean rate over the 2 units before its earliest start. A triple that has this task costs at
    #: least its span times this.
    rate: Floats32


class _Pairs(NamedTuple):
    """The risen pairs that end in the task `second`, the most promising first."""

    second: int
    #: By pair: its first task, its surplus, and the least time between its two starts.
    first: Ints
    surplus: Floats32
    leg: Floats32


def starts_of(p: Problem, tasks: Ints) -> Starts:
    """Two starts are at least a gap apart on different vehicles, and at least a service and a leg on the same one."""
    travel, gaps = matrices(p._replace(xy=p.xy[tasks], tasks=len(tasks) - 1))
    least, home = np.minimum(gaps, p.service_time + travel), home_times(p)[tasks - 1]
    unit = float(least.max()) or 1.0
    np.fill_diagonal(least, unit)  # any value will do, since no real sequence repeats a task
    return Starts(least / unit, np.minimum(home - home.min(), 1e7 * unit) / unit, unit, float(home.min()))


def rates_of(step: float, rising: Floats) -> Rates:
    return Rates(step, np.append(rising, 1.0), step * np.concatenate([[0.0], np.cumsum(rising)]))


def new_table(s: Starts, r: Rates, prize: Floats) -> Table:
    """Each pair begins with the surplus of the sequence of its two starts alone, or with 0 if that is more."""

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
    """One pass, which tries every next task after each risen pair. Returns False if `go_on` has stopped it.

    If no pair is marked as risen after a whole pass, the table has settled.
    """
    _follow(s, r, t)
    for first in range(0, len(t.risen), _SLICE):
        _extend(s, r, t, first)
        if not go_on():
            return False
    return True


@hot
def _follow(s: Starts, r: Rates, t: Table) -> None:
    """Passes rises on along the predecessors in `before` only, which is far quicker than trying every triple."""
    for _ in range(_FOLLOWS):
        for b in range(len(t.risen)):
            for z in range(len(t.risen)):
                if t.before[b, z] >= 0 and t.risen[t.before[b, z], b]:
                    _offer(s, r, t, t.before[b, z], b, z)


@kernel
def _extend(s: Starts, r: Rates, t: Table, first: int) -> None:
    """Extends the risen pairs that end in the _SLICE tasks from `first` on, and clears their marks.

    The invariant: no extension of an unmarked pair would raise a surplus by more than the tolerance.
    """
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
    """Tries the WIDTH next tasks from `lane` on after each of the pairs.

    A triple's exact cost is computed only if a lower bound on that cost leaves room for a rise. The pairs are sorted by
    a still weaker bound, so once that one fails, all later pairs fail too.
    """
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
    """For each next task: the pair's surplus, minus a lower bound on the triple's cost."""
    a = as_index(pairs.first[index])
    span = larger(onward + pairs.leg[index], load(t.least, lane * len(t.risen) + a * WIDTH))
    return pairs.surplus[index] - span * larger(rate, t.rate[a])


@inline
def _exceeds(values: Lanes, limits: Lanes) -> bool:
    return total(if_greater(values, limits, 1, 0)) > 0


@inline
def _offer(s: Starts, r: Rates, t: Table, a: int, b: int, z: int) -> None:
    """Raises the surplus of the pair (b, z) if coming from (a, b) gives more."""
    width = len(t.prize)
    surplus = t.surplus[a * width + b] + (t.prize[z] - _cost(s, r, a, b, z))
    if surplus - TOLERANCE / 2 > t.surplus[b * width + z]:
        t.surplus[b * width + z] = surplus
        t.risen[b, z] = True
        t.before[b, z] = a


@inline
def _cost(s: Starts, r: Rates, a: int, b: int, z: int) -> float:
    """Half of the least counted time from a's start to z's. It is halved since consecutive triples overlap."""
    span = max(s.least[b, a] + s.least[b, z], s.least[a, z])
    end = max(s.earliest[a] + span, s.earliest[b] + s.least[b, z], s.earliest[z])
    return (_counted(r, end) - _counted(r, end - span)) / 2


@inline
def _counted(r: Rates, time: float) -> float:
    step = int(min(max(time / r.step, 0.0), len(r.rate) - 1.0))
    return float(r.before[step] + (time - step * r.step) * r.rate[step])
