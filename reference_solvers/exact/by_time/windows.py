"""A completion bound that needs no table of sets: it gives each task a prize, and remembers only the last few starts.

A window is a few consecutive starts. When it moves on by one start, the mean of its times rises by at least the span
from the start that leaves to the one that enters, divided by the window's size. A relaxed sequence has N starts, and
may repeat a task that has left the window. Its cost is its time less its prizes, so for a real solution the cost plus
all the prizes is the makespan. docs/exact.md has the proof, which uses symmetry, the triangle inequality and
equal service times.

An array over windows is flat. A window's index has its tasks as digits in base N, with the latest start last.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.search_basics import Steps, Tables
from stcvrp.reference_solvers.jit import as_int, hot, inline, inner, kernel
from stcvrp.reference_solvers.jit.lanes import WIDTH, load, repeat, smaller, store
from stcvrp.schemas.array_types import Floats, Longs, Singles

_LAST_STEP = 1.5e-4  # of the ascent, as a share of the longest time between two consecutive starts
_MOMENTUM = 0.7  # the share of the ascent's direction that is kept from one round to the next
_ROUNDING = 2.0**-21  # more than single precision can lose in one start, as a share of the largest sum
_CELLS_A_STEP = 3_000  # the entries of `span` that are read in about a microsecond


class Windows(NamedTuple):
    """The tables are in units of `unit` seconds, so that single precision holds them at any scale."""

    #: The starts in a window, or 0 if the search has no such bound.
    size: int
    unit: float
    #: By task.
    prize: Floats
    #: By window: the earliest mean of its times if it begins a solution. Infinite if it repeats a task.
    first: Singles
    #: By all tasks of a window but the first, then by that first, and then by the next task: the least rise of the mean
    #: time. Infinite if a task is repeated.
    span: Singles
    #: By the number of starts so far and by their last window: the least cost from that window's mean time to the end.
    rest: Singles


def no_windows() -> Windows:
    return Windows(0, 1.0, np.zeros(0), np.zeros(0, np.float32), np.zeros(0, np.float32), np.zeros((0, 0), np.float32))


def new_windows(t: Tables, size: int, prize: Floats) -> Steps[Windows]:
    """The tables for windows of this size, which must be from 2 to N. `rest` holds nothing yet."""
    count, unit = t.tasks**size, float(max(t.travel.max() + t.service, t.gap.max())) or 1.0
    first, span = np.full(count, np.inf, np.float32), np.full(count * t.tasks + WIDTH, np.inf, np.float32)
    w = Windows(size, unit, prize, first, span, np.zeros((t.tasks + 1, count + WIDTH), np.float32))
    for begin in range(0, count, count // t.tasks):
        _measure(t, w, np.minimum(t.gap, t.service + t.travel), begin, begin + count // t.tasks)
        yield 10 + count // 50
    return w


def fill_steps(t: Tables, size: int) -> int:
    """The steps that `fill` takes. A round of `tune` takes about half as many."""
    return t.tasks * (10 + int(t.tasks ** (size + 1)) // _CELLS_A_STEP)


def tune(t: Tables, w: Windows, rounds: int, first_step: float) -> Steps[float]:
    """Sets the prizes by subgradient ascent. Returns the makespan in seconds of the best relaxed sequence under them.

    That only guides the search, since it has no margin for rounding.
    """
    longest = float(np.minimum(t.gap, t.service + t.travel).max()) / w.unit
    best, best_prize, direction = -math.inf, w.prize.copy(), np.zeros(t.tasks)
    for step in longest * np.geomspace(first_step, _LAST_STEP, rounds):
        forward, backward = yield from _fill_halves(t, w)
        joined = w.rest[forward, :-WIDTH] + _reversed(t, w, w.rest[backward])
        middle = _tasks_of(t, w, int(joined.argmin()))
        if (value := float(joined.min() + w.prize.sum())) > best:
            best, best_prize = value, w.prize.copy()
        visited = middle + _before(t, w, middle, forward) + _before(t, w, middle[::-1], backward)
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * (1 - np.bincount(visited, minlength=t.tasks))
        w.prize[:] += step * direction
    w.prize[:] = best_prize
    return best * w.unit + t.service


def fill(t: Tables, w: Windows, horizon: float) -> Steps[None]:
    """Fills `rest` so that every solution under the horizon meets its deadlines, either as it is or run backwards.

    The end of a sequence, reversed, is the beginning of another, so the least costs of beginnings are the table. Of a
    solution and its reverse, one exceeds those least costs by no more in its first half than in its second. Only that
    one is sought. So at the middle window, half of what the horizon leaves is set aside for the second half.
    """
    forward, backward = yield from _fill_halves(t, w)
    allowed = (horizon - t.service) / w.unit - w.prize.sum()
    to_come = w.rest[backward, :-WIDTH]
    with np.errstate(invalid="ignore"):  # both costs are infinite where a window repeats a task
        np.fmax(to_come, (np.float32(allowed) + to_come - _reversed(t, w, w.rest[forward])) / 2, out=to_come)
    yield from _fill_layers(t, w, range(backward, t.tasks + 1))
    margin = np.float32(_ROUNDING * (t.tasks + 2) * (horizon / w.unit + np.abs(w.prize).sum()) + 1e-30)
    for starts in range(w.size, forward + 1):
        others = t.tasks + w.size - starts
        early, late = _reversed(t, w, w.rest[others]) - margin, _reversed(t, w, w.rest[starts]) - margin
        w.rest[starts, :-WIDTH], w.rest[others, :-WIDTH] = early, late
        yield 10 + len(w.first) // 100


@inline
def deadline(t: Tables, w: Windows, horizon: float, starts: int, window: int, prize: float) -> float:
    """The seconds that the times of a partial solution's last window must stay under, in sum.

    `prize` is that of the tasks that are left, plus half of the window's.
    """
    return float(w.size * (horizon - t.service - (prize + w.rest[starts, window]) * w.unit))


@inline
def in_middle(t: Tables, w: Windows, starts: int) -> bool:
    """Whether a label with this many starts has begun the middle window and not ended it.

    Such a label must not be dropped as dominated, since its rival's own starts may fail the test at that window.
    """
    return 0 < (t.tasks + w.size) // 2 - starts < w.size


def _fill_halves(t: Tables, w: Windows) -> Steps[tuple[int, int]]:
    """Fills `rest` with the least costs of beginnings, by their number of starts and their last window.

    A beginning's cost is that window's mean time, less half of its prizes and all earlier ones. Returns the numbers of
    starts up to the middle window, from the beginning and from the end.
    """
    forward, prizes = (t.tasks + w.size) // 2, w.prize
    for _ in range(w.size - 1):
        prizes = np.add.outer(prizes, w.prize)
    w.rest[w.size, :-WIDTH] = w.first - prizes.ravel() / 2
    backward = t.tasks + w.size - forward
    yield from _fill_layers(t, w, range(w.size, backward + 1))
    return forward, backward


def _fill_layers(t: Tables, w: Windows, layers: range) -> Steps[None]:
    half = np.append(w.prize / 2, np.zeros(WIDTH)).astype(np.float32)
    for shorter, longer in pairwise(layers):
        _advance(t.tasks, w.span, half, w.rest[shorter], w.rest[longer])
        yield fill_steps(t, w.size) // t.tasks


def _reversed(t: Tables, w: Windows, costs: Singles) -> Singles:
    return costs[:-WIDTH].reshape((t.tasks,) * w.size).T.flatten()


def _tasks_of(t: Tables, w: Windows, window: int) -> list[int]:
    return [int(task) for task in np.unravel_index(window, (t.tasks,) * w.size)]


def _before(t: Tables, w: Windows, tasks: list[int], starts: int) -> list[int]:
    """The earlier tasks of the cheapest beginning that has this many starts and ends in a window of these tasks."""
    earlier = np.zeros(starts - w.size, np.int64)
    _trace(t.tasks, w, int(np.ravel_multi_index(tasks, (t.tasks,) * w.size)), earlier)
    return [int(task) for task in earlier]


@hot
def _trace(tasks: int, w: Windows, window: int, earlier: Longs) -> None:
    stride = len(w.first) // tasks
    for place in range(len(earlier) - 1, -1, -1):
        shared, last, least = window // tasks, window % tasks, math.inf
        for task in range(tasks):
            cost = w.rest[w.size + place, task * stride + shared] - w.prize[task] / 2
            cost += w.span[(shared * tasks + task) * tasks + last]
            if cost < least:
                least, earlier[place] = cost, task
        window = earlier[place] * stride + shared


@hot
def _advance(tasks: int, span: Singles, half: Singles, shorter: Singles, longer: Singles) -> None:
    """Moves every window on by one start. Lanes may run past the end of a row, and the next row overwrites them."""
    stride = (len(shorter) - WIDTH) // tasks
    for shared in range(stride):
        for lane in range(0, tasks, WIDTH):
            least = repeat(math.inf)
            for task in range(tasks):
                cost = shorter[task * stride + shared] - half[task]
                least = smaller(least, load(span, (shared * tasks + task) * tasks + lane) + cost)
            store(longer, shared * tasks + lane, least - load(half, lane))


@kernel
def _measure(t: Tables, w: Windows, apart: Floats, begin: int, end: int) -> None:
    """Fills `first` and `span` for the windows `begin` to `end` - 1. `apart` is the least time between two starts."""
    tasks, times, after = np.zeros(w.size + 1, np.int64), np.zeros(w.size + 1), np.zeros(w.size + 1)
    stride = len(w.first) // t.tasks
    for window in range(begin, end):
        digits, members = as_int(window), 0
        for place in range(w.size - 1, -1, -1):
            tasks[place] = digits % t.tasks
            members |= 1 << tasks[place]
            digits //= t.tasks
        if _repeats(tasks, w.size):
            continue
        w.first[window] = _time_forwards(t, apart, tasks, times, True) / w.size / w.unit
        _time_forwards(t, apart, tasks, times, False)
        row = (window % stride * t.tasks + tasks[0]) * t.tasks
        for task in range(t.tasks):
            if not members >> task & 1:
                tasks[w.size] = task
                w.span[row + task] = _span(t, apart, tasks, times, after) / w.size / w.unit


@inline
def _repeats(tasks: Longs, size: int) -> bool:
    for later in range(size):
        for earlier in range(later):
            if tasks[earlier] == tasks[later]:
                return True
    return False


@inner
def _time_forwards(t: Tables, apart: Floats, tasks: Longs, times: Floats, from_depot: bool) -> float:
    """Sets the earliest times of all tasks but the last, from the depot or from the first start. Returns their sum."""
    total = 0.0
    for later in range(len(tasks) - 1):
        times[later] = t.travel[t.tasks, tasks[later]] if from_depot else 0.0
        for earlier in range(later):
            times[later] = max(times[later], times[earlier] + apart[tasks[earlier], tasks[later]])
        total += times[later]
    return total


@inline
def _span(t: Tables, apart: Floats, tasks: Longs, times: Floats, after: Floats) -> float:
    """The least time from the first of these starts to the last. If they outnumber the vehicles, two share one.

    `times` has the least time from the first start to each, and `after` is set to that from each to the last.
    """
    shared = math.inf if len(tasks) > t.vehicles else 0.0
    for earlier in range(len(tasks) - 2, -1, -1):
        after[earlier] = 0.0
        for later in range(earlier + 1, len(tasks)):
            a, b = tasks[earlier], tasks[later]
            after[earlier] = max(after[earlier], apart[a, b] + after[later])
            shared = min(shared, times[earlier] + t.service + t.travel[a, b] + after[later])
    return float(max(after[0], shared))
