"""Finds the few starts that are near enough, in space and time, to conflict with a new one."""

import heapq
import math
from collections import deque
from collections.abc import Iterator
from itertools import product

from stcvrp.schemas import Instance, Times

Cell = tuple[int, int]


class RecentStarts:
    """A spatial hash of task starts, from which a start is dropped once the rule's longest gap has passed.

    The cells are squares as wide as the rule's reach, the distance from which no gap is needed, so a task can conflict
    only with starts in its own cell and the eight around it. Each vehicle's starts must be added in order of time, and
    the `time` of successive calls to `near` must not fall. With a matrix of gaps, all starts share one cell.
    """

    def __init__(self, instance: Instance) -> None:
        self._times, self._symmetric = Times(instance), instance.gaps is None
        self._max_gap = self._times.max_gap
        self._width = max(1.0, self._times.reach * 1.001)  # a little wider, against rounding at cell borders
        #: For each cell and each vehicle, its (start, task) pairs, oldest first.
        self._cells: dict[Cell, dict[int, deque[tuple[float, int]]]] = {}
        #: A heap of (start, cell, vehicle), which finds the oldest start to drop.
        self._by_age: list[tuple[float, Cell, int]] = []

    def add(self, task: int, vehicle: int, start: float) -> None:
        cell = self._cell(task)
        self._cells.setdefault(cell, {}).setdefault(vehicle, deque()).append((start, task))
        heapq.heappush(self._by_age, (start, cell, vehicle))

    def near(self, task: int, vehicle: int, time: float) -> Iterator[tuple[float, float, float, int]]:
        """Yields (start, before, after, other task) for other vehicles' starts that could conflict with `task`.

        `task` must start at least `before` seconds before that start, or at least `after` seconds after it. It yields
        the starts that need either gap, and for which start + after is later than `time`.
        """
        self._forget(time - self._max_gap - 1e-6)
        column, row = self._cell(task)
        for cell in product((column - 1, column, column + 1), (row - 1, row, row + 1)):
            for other_vehicle, starts in self._cells[cell].items() if cell in self._cells else ():
                for start, other in starts if other_vehicle != vehicle else ():
                    if start + (after := self._times.gap(other, task)) > time:
                        before = after if self._symmetric else self._times.gap(task, other)
                        if before > 0 or after > 0:
                            yield start, before, after, other

    def _forget(self, before: float) -> None:
        while self._by_age and self._by_age[0][0] < before:
            _, cell, vehicle = heapq.heappop(self._by_age)
            self._cells[cell][vehicle].popleft()
            if not self._cells[cell][vehicle]:
                del self._cells[cell][vehicle]

    def _cell(self, task: int) -> Cell:
        x, y = self._times.points[task]
        return math.floor(x / self._width), math.floor(y / self._width)
