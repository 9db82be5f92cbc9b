"""The restricted master LP, which serves every task once with as few routes as it can.

It only suggests dual values. No bound is taken from its objective.
"""

from collections.abc import Iterable

import highspy
import numpy as np

from stcvrp.reference_solvers.exact.by_route.prices import ROUTE_PRIZE, Branch, Cut, Duals, flags_of
from stcvrp.reference_solvers.exact.size_limits import MAX_DUAL
from stcvrp.reference_solvers.jit import hot
from stcvrp.schemas.array_types import Flags, Floats, Longs

Route = tuple[int, ...]

_PRIMAL, _DUAL = 4, 1  # HiGHS's simplex strategies


class Master:
    """The rows are the tasks, the branches and the cuts, in that order.

    The first columns are an artificial variable for each task and branch, which keeps the LP feasible and costs more
    than K routes. The routes follow, and each costs 1.
    """

    def __init__(self, tasks: int, vehicles: int, branches: tuple[Branch, ...]) -> None:
        self.tasks, self.branches = tasks, branches
        self.routes: list[Route] = []
        self.cuts: list[Cut] = []
        #: By route: its tasks, padded with the depot. Pricing gives no route of more than 2 N visits.
        self.paths = np.zeros((0, 2 * tasks + 1), np.int64)
        self._slacks = tasks + len(branches)
        self._highs = highspy.Highs()
        self._highs.silent()
        for option, value in ("presolve", "off"), ("simplex_scale_strategy", 0):
            self._highs.setOptionValue(option, value)
        lower = np.array([1.0] * tasks + [branch.sign * branch.legs for branch in branches])
        self._add_rows(np.zeros((self._slacks, 0)), lower, np.where(np.arange(self._slacks) < tasks, 1, np.inf))
        self._add_columns(np.eye(self._slacks), vehicles + 1.0)
        self._strategy = _DUAL
        self.value, self.shares, self.row_duals, self._reduced = np.inf, np.zeros(0), np.zeros(0), np.zeros(0)

    def add_routes(self, routes: Iterable[Route], duals: Floats | None = None) -> int:
        """Adds the routes that are new, or with `duals` only those of negative reduced cost. Returns how many."""
        new = sorted({min(route, route[::-1]) for route in routes}.difference(self.routes))
        paths = np.full((len(new), self.paths.shape[1]), self.tasks, np.int64)
        for path, route in zip(paths, new, strict=True):
            path[: len(route)] = route
        visits = np.zeros((len(new), self.tasks + 1))
        np.add.at(visits, (np.arange(len(new))[:, None], paths[:, : max(map(len, new), default=0)]), 1)
        columns = np.hstack([visits[:, :-1], self._legs(paths), self._pairs(paths, self.cuts)])
        wanted = np.flatnonzero(np.ones(len(new)) if duals is None else columns @ duals > 1 + 1e-6)
        self._add_columns(columns[wanted], 1.0)
        self.routes += [new[i] for i in wanted]
        self.paths = np.vstack([self.paths, paths[wanted]])
        return len(wanted)

    def keep_routes(self, kept: Flags) -> None:
        dropped = self._slacks + np.flatnonzero(~kept)
        self._highs.deleteCols(len(dropped), dropped)
        self.routes = [route for route, keep in zip(self.routes, kept, strict=True) if keep]
        self.paths, self.shares, self._reduced = self.paths[kept], self.shares[kept], self._reduced[kept]

    def keep_cheapest(self, count: int) -> None:
        """Keeps about `count` routes: those with the lowest reduced cost in the last solution."""
        if len(self.routes) > count:
            self.keep_routes(self._reduced <= max(1e-9, np.partition(self._reduced, count)[count]))

    def add_cuts(self, cuts: list[Cut]) -> None:
        rows = np.hstack([np.zeros((len(cuts), self._slacks)), self._pairs(self.paths, cuts).T])
        self._add_rows(rows, np.full(len(cuts), -np.inf), np.ones(len(cuts)))
        self.cuts += cuts
        self._strategy = _DUAL

    def keep_cuts(self, kept: Flags) -> None:
        dropped = self._slacks + np.flatnonzero(~kept)
        self._highs.deleteRows(len(dropped), dropped)
        self.cuts = [cut for cut, keep in zip(self.cuts, kept, strict=True) if keep]
        self.row_duals = np.delete(self.row_duals, dropped)

    def binding(self) -> Flags:
        """By cut: whether its dual value was nonzero in the last solution."""
        return self.row_duals[self._slacks :] < -1e-7

    def solve(self) -> int:
        """Sets the objective `value`, the routes' values `shares`, and `row_duals`. Returns its cost in steps."""
        self._highs.setOptionValue("simplex_strategy", self._strategy)
        self._highs.run()
        self._strategy = _PRIMAL
        solution = self._highs.getSolution()
        self.value = self._highs.getObjectiveValue()
        self.shares = np.array(solution.col_value[self._slacks :])
        self._reduced = np.array(solution.col_dual[self._slacks :])
        self.row_duals = np.nan_to_num(solution.row_dual)
        pivots = max(self._highs.getInfo().simplex_iteration_count, 0)
        return int((pivots + 20) * (self._highs.getNumNz() // 300 + 10))

    def rounded(self, row_duals: Floats) -> Duals:
        """The duals as whole numbers, scaled by ROUTE_PRIZE. A branch's or cut's dual of the wrong sign becomes 0."""
        whole = np.rint(np.clip(row_duals * ROUTE_PRIZE, -MAX_DUAL, MAX_DUAL)).astype(np.int64).tolist()
        weights = [max(0, weight) for weight in whole[self.tasks : self._slacks]]
        penalties = {cut: -dual for cut, dual in zip(self.cuts, whole[self._slacks :], strict=True) if dual < 0}
        return Duals(whole[: self.tasks], weights, penalties)

    def _legs(self, paths: Longs) -> Floats:
        """By path and branch: its coefficient, with the sign that makes the row a lower limit."""
        inside = flags_of([branch.tasks for branch in self.branches], self.tasks + 1)
        counts = np.zeros((len(paths), len(self.branches)))
        _count_legs(paths, inside, counts)
        return counts * [branch.sign for branch in self.branches]

    def _pairs(self, paths: Longs, cuts: list[Cut]) -> Floats:
        """By path and cut: its coefficient."""
        three = flags_of([cut.tasks for cut in cuts], self.tasks + 1)
        counts = np.zeros((len(paths), len(cuts)))
        _count_pairs(paths, three, flags_of([cut.memory for cut in cuts], self.tasks + 1), counts)
        return counts

    def _add_rows(self, rows: Floats, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(len(rows), lower, upper, *_sparse(rows))

    def _add_columns(self, columns: Floats, cost: float) -> None:
        count = len(columns)
        self._highs.addCols(count, np.full(count, cost), np.zeros(count), np.full(count, np.inf), *_sparse(columns))


def _sparse(matrix: Floats) -> tuple[int, Longs, Longs, Floats]:
    outer, inner = np.nonzero(matrix)
    return len(inner), np.searchsorted(outer, np.arange(len(matrix))), inner, matrix[outer, inner]


@hot
def _count_legs(paths: Longs, inside: Flags, counts: Floats) -> None:
    """Counts, by path and set, the path's legs between two tasks of the set."""
    depot = inside.shape[1] - 1
    for path in range(len(paths)):
        at = 1
        while paths[path, at] != depot:
            for row in range(len(inside)):
                counts[path, row] += inside[row, paths[path, at - 1]] and inside[row, paths[path, at]]
            at += 1


@hot
def _count_pairs(paths: Longs, three: Flags, memory: Flags, counts: Floats) -> None:
    """Counts, by path and cut, the disjoint pairs of visits to the cut's tasks that stay within its memory between."""
    depot = three.shape[1] - 1
    for path in range(len(paths)):
        for cut in range(len(three)):
            odd, at = False, 0
            while paths[path, at] != depot:
                task = paths[path, at]
                counts[path, cut] += odd and three[cut, task]
                odd = memory[cut, task] and odd != three[cut, task]
                at += 1
