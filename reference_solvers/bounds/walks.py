"""Dynamic programming for the most prize that a walk from the depot can collect by each moment.

A walk may repeat tasks, and collects their prizes again, but never goes straight back to the task before (it has no
2-cycles). Time is counted in ticks and every leg is rounded down, so every real route is a walk that takes no longer.
Prizes are whole numbers, which float32 adds exactly up to 2^24. A K-th of their sum must be under that.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem, matrices
from stcvrp.reference_solvers.jit import as_index, as_int, hot, inline, inner
from stcvrp.reference_solvers.jit.lanes import WIDTH, if_equal, if_greater, larger, load, repeat, smaller, store
from stcvrp.schemas.array_types import Floats, Ints

MAX_CELLS = 20_000_000  # in one table: nodes times ticks
UNREACHED = -(2.0**100)  # the prize in a cell that no walk reaches
_SLICE = 16 * WIDTH  # ticks that are filled between two looks at the clock


class Walks(NamedTuple):
    """`best`, `came_from` and `second` are flat tables, with a row for each node and a cell for each tick."""

    #: The length of a tick, in seconds.
    tick: float
    #: By pair of nodes: the ticks of the leg and of the second node's service. So column 0 is the way to the depot.
    ticks: Ints
    #: The highest prize of a walk that has just served this task, by this tick.
    best: NDArray[np.float32]
    #: The task before the last on that walk, or 0 for the depot.
    came_from: NDArray[np.float32]
    #: The highest prize of such a walk with any other task before the last.
    second: NDArray[np.float32]
    #: The cells in a row. The first WIDTH of them are padding before tick 0.
    row: int
    #: By block of WIDTH cells and by task: the maximum of `best` up to the block's end, which prunes most arcs cheaply.
    peak: NDArray[np.float32]


def new_walks(p: Problem, tick: float, horizon: float) -> Walks | None:
    """Empty tables up to `horizon` seconds, or None if the tick is too short for MAX_CELLS or too long.

    WIDTH ticks are filled at once, so they must not depend on each other: a service must last longer than they do.
    """
    if not 0 < tick * (WIDTH + 1) <= p.service_time or (horizon / tick + 3 * WIDTH) * (p.tasks + 1) > MAX_CELLS:
        return None
    legs, _ = matrices(p)
    legs[:, 1:] += p.service_time
    row = (int(horizon / tick) // WIDTH + 2) * WIDTH
    tables = (np.full((p.tasks + 1) * row, UNREACHED, np.float32) for _ in range(3))
    ticks = np.floor(np.minimum(legs, 2 * row * tick) / tick * (1 - 1e-12)).astype(np.int32)
    peak = np.full((row // WIDTH, p.tasks + 1), UNREACHED, np.float32)
    return Walks(tick, ticks, next(tables), next(tables), next(tables), row, peak)


def all_arcs(p: Problem) -> Ints:
    """Row j lists the tasks that may come just before task j, and ends at a 0."""
    arcs = np.tile(np.arange(1, p.tasks + 1, dtype=np.int32), (p.tasks + 1, 1))
    arcs[1:][np.diag_indices(p.tasks)] = p.tasks
    arcs[:, -1] = 0
    return arcs


def fill(w: Walks, prize: Floats, arcs: Ints, clock: Clock | None = None) -> bool:
    """Fills the tables. With a clock, it returns False once a check could not repeat the work so far in time."""
    began = clock.run.elapsed() if clock else 0.0
    for first in range(0, w.row - WIDTH, _SLICE):
        _fill_slice(w, prize, arcs, first)
        if clock and not clock.allows(clock.run.elapsed() - began):
            return False
    return True


@hot
def _fill_slice(w: Walks, prize: Floats, arcs: Ints, first: int) -> None:
    """Fills _SLICE ticks from `first` on, for every task. All earlier ticks must be filled already.

    Blocks from which the depot cannot be reached before the table ends are skipped.
    """
    last = w.row - WIDTH
    for begin in range(first, min(first + _SLICE, last), WIDTH):
        block = begin // WIDTH + 1
        for j in range(1, len(prize)):
            w.peak[block, j] = w.peak[block - 1, j]
            if begin + WIDTH > w.ticks[0, j] and begin + w.ticks[j, 0] <= last:
                _fill_block(w, prize[j], arcs, j, begin)
                for lane in range(WIDTH):
                    w.peak[block, j] = max(w.peak[block, j], w.best[j * w.row + WIDTH + begin + lane])


@inline
def _fill_block(w: Walks, prize: float, arcs: Ints, j: int, begin: int) -> None:
    """Fills WIDTH ticks of task j from `begin` on. A walk that came from j offers its `second` prize instead."""
    cell = j * w.row + WIDTH + begin
    for lane in range(WIDTH):
        w.best[cell + lane] = 0.0 if begin + lane >= w.ticks[0, j] else UNREACHED
    best, came_from, second = load(w.best, cell), repeat(0.0), repeat(UNREACHED)
    needed = UNREACHED  # what an offer must beat to change any lane
    for i in arcs[j]:
        if i == 0:
            break
        earlier = WIDTH + begin - w.ticks[j, as_index(i)]
        if earlier <= 0 or w.peak[as_index((earlier + WIDTH - 1) // WIDTH), as_index(i)] <= needed:
            continue
        source = i * w.row + earlier
        offer = if_equal(load(w.came_from, source), j, load(w.second, source), load(w.best, source))
        came_from = if_greater(offer, best, i, came_from)
        best, second = larger(best, offer), larger(second, smaller(best, offer))
        store(w.second, cell, second)
        needed = w.second[cell]
        for lane in range(1, WIDTH):
            needed = min(needed, w.second[as_index(cell + lane)])
    store(w.best, cell, best + prize)
    store(w.second, cell, second + prize)
    store(w.came_from, cell, came_from)


def closed_prizes(w: Walks) -> Floats:
    """By tick: the best prize of a walk that is back at the depot by then."""
    length = w.row - WIDTH
    prizes = np.zeros(length)
    for task, row in enumerate(w.best.reshape(-1, w.row)[1:, WIDTH:], 1):
        home = min(int(w.ticks[task, 0]), length)
        np.maximum(prizes[home:], row[: length - home], out=prizes[home:])
    return prizes


@inline
def prize_at(w: Walks, task: int, tick: int) -> float:
    return float(w.best[task * w.row + WIDTH + min(max(tick, -1), w.row - WIDTH - 1)])


@hot
def best_through(w: Walks, prize: Floats, horizon: int, service: int, value: Floats, moment: Ints) -> None:
    """Sets each task's `value` to the highest prize of a closed walk through it within `horizon` ticks.

    Such a walk is two walks from the depot that meet at the task, and `moment` is the tick at which the shorter one
    ends. Only every fourth tick is tried, since the result only steers the ascent.
    """
    for task in range(1, len(prize)):
        value[task] = UNREACHED
        for tick in range(w.ticks[0, task], (horizon + service) // 2 + 1, 4):
            both = prize_at(w, task, tick) + prize_at(w, task, horizon + service - tick) - prize[task]
            if both > value[task]:
                value[task], moment[task] = both, tick


@hot
def count_visits(w: Walks, arcs: Ints, meet: int, moment: Ints, weight: Floats, visits: Floats, used: Floats) -> None:
    """Adds each task's weight to the `visits` of every task, and the `used` of every arc, on its best closed walk.

    `meet` is the sum of the ticks at which the walk's two halves end.
    """
    for task in range(1, len(weight)):
        if weight[task] > 0:
            visits[task] += weight[task]
            side = _trace(w, arcs, task, meet - moment[task], -1, weight[task], visits, used)
            _trace(w, arcs, task, as_int(moment[task]), side, weight[task], visits, used)


@inner
def _trace(w: Walks, arcs: Ints, task: int, tick: int, avoid: int, weight: float, visits: Floats, used: Floats) -> int:
    """Follows a walk back to the depot, not by way of `avoid` at first. Returns the first task on the way, or -1."""
    first, here, tick = -1, as_int(task), min(tick, w.row - WIDTH - 1)
    while tick >= 0:
        before = int(w.came_from[here * w.row + WIDTH + tick])
        if before == avoid:
            before, most = 0, 0.0
            for i in arcs[here]:
                if i == 0:
                    break
                if i != avoid and prize_at(w, i, tick - w.ticks[here, i]) > most:
                    before, most = i, prize_at(w, i, tick - w.ticks[here, i])
        if before <= 0:
            break
        visits[before] += weight
        used[here, before] += weight
        first = before if first < 0 else first
        here, avoid, tick = before, here, tick - w.ticks[here, before]
    return first
