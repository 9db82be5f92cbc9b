"""Finds prizes and rates under which no cycle of starts collects more prize than it takes time.

An LP maximises the bound, with a row for each violated cycle found so far. Violated cycles are sought in small samples
of the tasks, and the samples grow as such cycles get scarce. The last few are sought among all tasks, and repaired by
lowering the prizes on them.
"""

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, hstack
from scipy.spatial import KDTree

from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.sequences import TOLERANCE, Rates, Starts, Table, new_table, rates_of, relax
from stcvrp.schemas.array_types import Floats

Cycle = NDArray[np.intp]

_CELLS = 10  # prizes are interpolated on a grid with this many cells a side
_SAMPLES = 40  # the most samples in one round
#: The tasks in a sample at first, and the size from which an LP ends when violated cycles are scarce.
_FIRST_SAMPLE, _LAST_SAMPLE = 12, 100
_SAMPLE_PASSES = 8  # the most passes over one sample's table
_MAX_ROWS = 500  # with more cycles than this, the LP drops those with the most slack
_SLACK = 1e-3  # the violation per start that the LP ignores, and that the repair takes off every prize
_REPAIR_PASSES = 1_000  # the repair gives up after so many passes


class CycleLp:
    """The LP. Its columns are the prizes at the nodes of a grid over the tasks, and then the rates."""

    def __init__(self, s: Starts, points: Floats, step: float, steps: int, cycles: list[Cycle]) -> None:
        self.s, self.step, self.steps, self.grid = s, step, steps, _interpolation(points)
        self.near = KDTree(points).query(points, k=list(range(1, min(9, len(points)) + 1)))[1]
        self.cycles: list[Cycle] = []
        self.highs, nodes = highspy.Highs(), self.grid.shape[1]
        self.highs.silent()
        self.highs.setOptionValue("parallel", "off")
        self.highs.addVars(nodes + steps, np.repeat([-0.5, 0.0], [nodes, steps]), np.ones(nodes + steps))
        costs = np.concatenate([-self.grid.sum(axis=0), np.full(steps, 2 * step)])
        self.highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        for column in range(nodes, nodes + steps - 1):
            self.highs.addRow(-np.inf, 0, 2, np.array([column, column + 1]), np.array([1.0, -1.0]))
        self._add(cycles)

    def solve(self, rounds: int, clock: Clock, reserve: float) -> tuple[Floats, Rates]:
        """Adds cycles for this many rounds, or until they are scarce, or until `reserve` seconds are left."""
        rng, size = np.random.default_rng(0), _FIRST_SAMPLE
        samples = min(_SAMPLES, len(self.near) // 3 + 1)
        prize, r, slack = self._optimum()
        for _ in range(rounds):
            tight = np.flatnonzero(slack < 1e-6)
            found: list[list[Cycle]] = []
            while len(found) < samples and clock.allows(reserve):
                sample = self._sample(rng, tight, size)
                found.append([sample[c] for c in _gaining(self.s.among(sample), r, prize[sample] - _SLACK)])
            scarce = sum(map(bool, found)) < 0.7 * samples
            if len(slack) > _MAX_ROWS:
                self._drop(np.flatnonzero(slack > max(_SLACK, np.quantile(slack, 0.7))))
            self._add([cycle for cycles in found for cycle in cycles])
            prize, r, slack = self._optimum()
            if len(found) < samples or (scarce and size >= _LAST_SAMPLE) or (size >= len(prize) and not any(found)):
                break
            size += size // 4 * scarce
        return prize, r

    def _optimum(self) -> tuple[Floats, Rates, Floats]:
        """The prizes, the rates and each cycle's slack."""
        self.highs.run()
        solution, nodes = self.highs.getSolution(), self.grid.shape[1]
        values, slack = np.array(solution.col_value), np.subtract(self.highs.getLp().row_upper_, solution.row_value)
        rates = np.sort(np.clip(values[nodes:], 0, 1)).round(4)
        return self.grid @ values[:nodes], rates_of(self.step, rates), slack[len(slack) - len(self.cycles) :]

    def _sample(self, rng: np.random.Generator, tight: NDArray[np.intp], size: int) -> NDArray[np.intp]:
        """`size` tasks: first those of a few tight cycles, then some of their neighbours, and then random ones."""
        tasks = rng.permutation(len(self.near))
        if len(tight):
            seeds = np.concatenate([self.cycles[row] for row in rng.choice(tight, max(2, size // 12))])
            neighbours = self.near[rng.choice(seeds, size), rng.integers(self.near.shape[1], size=size)]
            tasks = np.concatenate([seeds, neighbours, tasks])
        return rng.permutation(tasks[np.sort(np.unique(tasks, return_index=True)[1])[:size]])

    def _add(self, cycles: list[Cycle]) -> None:
        if not cycles:
            return
        row = np.repeat(np.arange(len(cycles)), [len(cycle) for cycle in cycles])
        visits = csr_array((np.ones(len(row)), (row, np.concatenate(cycles))), (len(cycles), len(self.near)))
        times = np.array([_times_by_step(self.s, self.step, self.steps, cycle) for cycle in cycles])
        rows = hstack([visits @ self.grid, csr_array(-times[:, :-1])], format="csr")
        limits = np.full(len(cycles), -np.inf), times[:, -1].copy()
        self.highs.addRows(len(cycles), *limits, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        self.cycles += cycles

    def _drop(self, rows: NDArray[np.intp]) -> None:
        self.highs.deleteRows(len(rows), rows + self.highs.getNumRow() - len(self.cycles))
        self.cycles = [self.cycles[row] for row in np.delete(np.arange(len(self.cycles)), rows)]


def repaired(s: Starts, r: Rates, prize: Floats, clock: Clock) -> Floats | None:
    """Lowers the prizes on violated cycles until the table settles, and returns the prizes.

    Returns None if the table does not settle, or once a check could not repeat the work so far in time.
    """
    prize, began = prize - _SLACK, clock.run.elapsed()
    table = new_table(s, r, prize)
    for _ in range(_REPAIR_PASSES):
        if not relax(s, r, table, lambda: clock.allows(clock.run.elapsed() - began)):
            return None
        if not table.risen.any():
            return prize - 2 * TOLERANCE
        for cycle in _cycles_in(table, 50):
            gain = prize[cycle].sum() - (_times_by_step(s, r.step, len(r.rate) - 1, cycle) * r.rate).sum()
            prize[cycle] -= max(gain / len(cycle), 0.0) + _SLACK
            table.before[np.roll(cycle, 1), cycle] = -1
        table.prize[: len(prize)] = prize
    return None


def _gaining(s: Starts, r: Rates, prize: Floats) -> list[Cycle]:
    """Some cycles that collect more prize than they take time, if a few passes show any."""
    table = new_table(s, r, prize)
    for done in range(_SAMPLE_PASSES):
        relax(s, r, table)
        if not table.risen.any():
            break
        if done and (cycles := _cycles_in(table, 6)):
            return cycles
    return []


def _cycles_in(table: Table, tries: int) -> list[Cycle]:
    """The cycles that are met by following the predecessors back from up to `tries` of the risen pairs."""
    risen, cycles = np.flatnonzero(table.risen), []
    seen: dict[tuple[int, int], tuple[int, int]] = {}
    for attempt, pair in enumerate(risen[:: len(risen) // tries + 1].tolist()):
        b, z = divmod(pair, len(table.risen))
        path: list[int] = []
        while b >= 0 and (b, z) not in seen:
            seen[b, z] = attempt, len(path)
            path.append(z)
            b, z = int(table.before[b, z]), b
        if b >= 0 and seen[b, z][0] == attempt:
            cycles.append(np.array(path[seen[b, z][1] :][::-1]))
    return cycles


def _times_by_step(s: Starts, step: float, steps: int, cycle: Cycle) -> Floats:
    """How much of a cycle's time falls in each step of the rates, and lastly how much falls after them."""
    a, b, z = (cycle[(np.arange(len(cycle)) + offset) % len(cycle)] for offset in range(3))
    span = np.maximum(s.least[a, b] + s.least[b, z], s.least[a, z])
    end = np.maximum.reduce([s.earliest[a] + span, s.earliest[b] + s.least[b, z], s.earliest[z]])
    edges = np.append(step * np.arange(steps + 1), np.inf)
    return np.asarray(np.diff(np.clip(edges, (end - span)[:, None], end[:, None]).sum(axis=0)) / 2)


def _interpolation(points: Floats) -> csr_array:
    """Each point's bilinear weights on the nodes of a grid over them all."""
    extent = np.ptp(points, axis=0)
    place = (points - points.min(axis=0)) / np.where(extent > 0, extent, 1.0) * _CELLS
    x, y = np.maximum(1 - np.abs(place.T[:, :, None] - np.arange(_CELLS + 1)), 0)
    weights = (x[:, :, None] * y[:, None, :]).reshape(len(points), -1)
    return csr_array(weights[:, weights.any(axis=0)])
