"""Searches the orders and start times of a partition, one vehicle after another.

A vehicle is added only to routes that can be timed together, and the vehicles with the least time to spare come
first. So a failure usually shows that two or three of the sets conflict, whatever the others are.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.bits import members_of
from stcvrp.reference_solvers.exact.by_route.orders import list_orders
from stcvrp.reference_solvers.exact.by_route.timing import (
    EXHAUSTED,
    FITS,
    Timing,
    begin_timing,
    new_timing,
    timing_step,
)
from stcvrp.reference_solvers.exact.search_basics import SHRINK, Steps, Tables, offer
from stcvrp.reference_solvers.jit import hot, inner
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas.array_types import Floats, Longs

_BUDGET = 20_000  # steps between two pauses
_CELLS = 10_000_000  # the cache of orders is emptied beyond this many cells, and may never hold more than twice as many
_KNOWN = 500_000  # the cache of which sets fit together is emptied beyond this many entries
_SOLVED, _PAUSED, _DONE = range(3)


class Choices(NamedTuple):
    """The search's state, from which it can be resumed after any step."""

    #: The tasks of every order of every vehicle, end to end.
    tasks: Longs
    #: By order: its duration without waiting, in seconds.
    duration: Floats
    #: By vehicle: where its orders begin in `tasks`. This array and the next two have a final entry for the end.
    first_cell: Longs
    #: By vehicle: where its orders begin in `duration`.
    first_order: Longs
    #: By vehicle: its first position in the `Timing`.
    position: Longs
    #: By vehicle: how many of its orders have been tried.
    tried: Longs
    #: Three numbers: the current vehicle, the depth in the timing (EXHAUSTED between timings), and the highest vehicle
    #: reached so far.
    cursor: Longs


class Scheduler:
    """Times partitions into the listed sets, and remembers their orders and the conflicts among them."""

    def __init__(self, t: Tables, sets: Longs, horizon: float, run: Run) -> None:
        self._t, self._sets, self._horizon, self._run = t, sets, horizon, run
        self._timing = new_timing(t.tasks)
        self._orders: dict[int, tuple[Longs, Floats]] = {}
        self._cells = 0
        #: Whether some sets can be timed together. A True may date from a longer horizon, which only costs time.
        self._known: dict[tuple[int, ...], bool] = {}

    def horizon(self) -> float:
        return min(self._horizon, self._run.makespan * SHRINK)

    def viable(self, rows: list[int]) -> Steps[int]:
        """How many of the sets, from the first on, can be timed together under the horizon.

        If the sets are a whole partition, the run is offered its best timetable. The horizon then falls below that,
        so the result is always less than K.
        """
        if self._cells > _CELLS or len(self._known) > _KNOWN:
            self._orders, self._cells, self._known = {}, 0, {}
        for count, row in enumerate(rows):
            if row not in self._orders:
                tasks = members_of(self._sets[row, :2])
                self._orders[row] = yield from list_orders(self._t, tasks, self.horizon(), 2 * _CELLS - self._cells)
                self._cells += self._orders[row][0].size + 50
            if not len(self._orders[row][1]):
                rows = rows[:count]
                break
        while rows and (conflict := (yield from self._conflict(rows))):
            rows = rows[: max(map(rows.index, conflict))]
        return len(rows)

    def _conflict(self, rows: list[int]) -> Steps[tuple[int, ...]]:
        """Some of the sets that no better solution has together, or none if they all fit."""
        tightest = tuple(sorted(rows, key=lambda row: -self._orders[row][1][0]))
        for count in range(1, len(rows)):
            if self._known.get(tightest[:count]) is False:
                return tightest[:count]
        if tightest not in self._known:
            fitting = yield from self._search(tightest)
            self._known[tightest[: fitting + 1]] = fitting == len(rows)
            if fitting < len(rows):
                return tightest[: fitting + 1]
        return () if self._known[tightest] else tightest

    def _search(self, rows: tuple[int, ...]) -> Steps[int]:
        """How many of the sets, from the first on, fit together."""
        orders, durations = zip(*(self._orders[row] for row in rows), strict=True)
        sizes = [(0, 0, 0), *((table.size, *table.shape) for table in orders)]
        first_cell, first_order, position = np.ascontiguousarray(np.cumsum(sizes, axis=0).T)
        tasks = np.concatenate([table.ravel() for table in orders])
        tried, cursor = np.zeros(len(rows), np.int64), np.array([0, EXHAUSTED, 0], np.int64)
        c, s = Choices(tasks, np.concatenate(durations), first_cell, first_order, position, tried, cursor), self._timing
        while True:
            outcome, steps = _explore(self._t, c, s, self.horizon())
            yield 50 + steps
            if outcome == _DONE:
                return int(cursor[2])
            if outcome == _SOLVED and len(rows) < self._t.vehicles:
                return len(rows)
            if outcome == _SOLVED:
                offer(self._t, self._run, s.task, s.vehicle, s.start[cursor[1]])
                cursor[1] -= 1


@hot
def _explore(t: Tables, c: Choices, s: Timing, horizon: float) -> tuple[int, int]:
    """Resumes the search until all the routes are timed, the budget is spent or no choice is left.

    Returns the outcome and the steps. The routes of the vehicles before the current one can be timed together.
    """
    k, depth, steps, outcome = c.cursor[0], c.cursor[1], 0, _PAUSED
    while outcome == _PAUSED and steps < _BUDGET:
        steps += 1
        if depth != EXHAUSTED:
            following = timing_step(t, s, c.position[k + 1], depth, horizon)
            if following != FITS:
                depth = following
            elif k + 1 == len(c.tried):
                outcome = _SOLVED
            else:
                k += 1
                depth, c.tried[k] = EXHAUSTED, 0
                c.cursor[2] = max(c.cursor[2], k)
        elif _next_order(c, s, k, horizon):
            begin_timing(t, s, c.position[k + 1])
            depth = 0
        elif k:
            k -= 1
        else:
            outcome = _DONE
    c.cursor[0], c.cursor[1] = k, depth
    return outcome, steps


@inner
def _next_order(c: Choices, s: Timing, k: int, horizon: float) -> bool:
    """Puts vehicle k's next order in the timing. False if it has none left under the horizon.

    A solution run backwards is a solution too, so the first vehicle tries each order in one direction only.
    """
    size = c.position[k + 1] - c.position[k]
    for order in range(c.tried[k], c.first_order[k + 1] - c.first_order[k]):
        cell = c.first_cell[k] + order * size
        if c.duration[c.first_order[k] + order] >= horizon:
            break
        if k or c.tasks[cell] <= c.tasks[cell + size - 1]:
            for i in range(size):
                s.task[c.position[k] + i], s.vehicle[c.position[k] + i] = c.tasks[cell + i], k
            c.tried[k] = order + 1
            return True
    return False
