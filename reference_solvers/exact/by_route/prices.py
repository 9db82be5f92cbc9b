"""Dual values, and what they make a route worth.

Every solution serves each task once, and obeys each cut and the branches that lead to it. Adding these rows up
with weights of the right signs shows that its routes collect at least `total` in prizes. That holds for any such
weights, and they are whole numbers, so nothing rests on the LP solver that suggested them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.exact.bits import packed
from stcvrp.reference_solvers.exact.search_basics import Tables
from stcvrp.reference_solvers.exact.size_limits import MAX_CUTS
from stcvrp.schemas.array_types import Flags, Longs

#: The scale of the whole-number duals: a route with a reduced cost of 0 collects this much.
ROUTE_PRIZE = 10**6
CUT_WORDS = MAX_CUTS // 64  # 64-bit words in a set of cuts
_TICKS = 200  # a horizon has at least this many ticks, and fewer than twice as many


class Cut(NamedTuple):
    """A subset-row cut: at most one route serves two of these three tasks.

    A route counts only if it stays within `memory` between the two visits. The memory includes the three tasks.
    """

    tasks: tuple[int, ...]
    memory: frozenset[int]


class Branch(NamedTuple):
    """The routes together have at most `legs` legs between these tasks if `at_most`, and otherwise at least `legs`."""

    tasks: tuple[int, ...]
    legs: int
    at_most: bool

    @property
    def sign(self) -> int:
        return -1 if self.at_most else 1


@dataclass(frozen=True)
class Duals:
    """A prize for each task, a weight from 0 up for each branch, and a penalty above 0 for some cuts."""

    prizes: list[int]
    weights: list[int]
    penalties: dict[Cut, int]


class Prices(NamedTuple):
    """The graph that routes are searched on. It is symmetric, so a path is worth the same in both directions."""

    #: By leg: its time with half the service at each end, in whole units, rounded down.
    time: Longs
    #: The horizon in the same units, which is the most that a route may take.
    limit: int
    #: A time's tick is time >> shift.
    shift: int
    #: By leg: the prizes of both its ends, and twice its branches' signed weights. So all prizes count double.
    gain: Longs
    #: The least prize that the routes of any solution collect together, also doubled.
    total: int
    #: By node: the tasks that a search may go on to, padded with the depot.
    heads: Longs
    #: By node: the bit set that holds only that task, and is empty for the depot.
    own: Longs
    #: By node: its ng-neighbourhood, as a bit set.
    remembered: Longs
    #: By node: the bit set of the cuts that have it among their three tasks.
    cuts_of: Longs
    #: By node: the bit set of the cuts that have it in their memory.
    cuts_kept: Longs
    #: By cut: its penalty, doubled.
    penalty: Longs
    #: By cut: its three tasks, as a bit set.
    cut_tasks: Longs


def flags_of(sets: Sequence[Sequence[int] | frozenset[int]], nodes: int) -> Flags:
    flags = np.zeros((len(sets), nodes), np.bool_)
    for row, members in zip(flags, sets, strict=True):
        row[list(members)] = True
    return flags


class Network:
    """The part of `Prices` that depends only on the horizon and the branches.

    `memory` is not copied, so each call of `prices` sees how it has grown.
    """

    def __init__(self, t: Tables, horizon: float, branches: Sequence[Branch], memory: Flags) -> None:
        self.branches, self.memory = branches, memory
        exponent = 52 - math.frexp(horizon)[1]
        half = np.append(np.full(t.tasks, t.service / 2), 0.0)
        seconds = np.minimum(t.travel + (half[:, None] + half), 2 * horizon)
        self.time = np.ldexp(seconds, exponent).astype(np.int64)
        self.limit = int(math.ldexp(horizon, exponent))
        np.fill_diagonal(self.time, 2 * self.limit)
        for branch in branches:
            if branch.at_most and branch.legs == 0:
                self.time[np.ix_(branch.tasks, branch.tasks)] = 2 * self.limit
        self._own = packed(np.diag(np.arange(t.tasks + 1) < t.tasks))
        self._inside = flags_of([branch.tasks for branch in branches], t.tasks + 1).astype(np.int64)

    def allows(self, route: Sequence[int]) -> bool:
        """Whether the route fits in the horizon, and has no leg that a branch forbids."""
        depot = len(self.time) - 1
        return bool(sum(map(self.time.item, (depot, *route), (*route, depot))) <= self.limit)

    def prices(self, duals: Duals, legs: Flags | None = None) -> Prices:
        """The graph under these duals. A symmetric mask `legs` limits a search to those legs, so it may miss routes."""
        nodes = len(self.time)
        taken = self.time <= self.limit if legs is None else (self.time <= self.limit) & legs
        prize = np.array([*duals.prizes, 0], np.int64)
        gain = prize[:, None] + prize
        total = sum(duals.prizes) - sum(duals.penalties.values())
        for branch, inside, weight in zip(self.branches, self._inside, duals.weights, strict=True):
            if weight:
                gain += 2 * branch.sign * weight * np.outer(inside, inside)
                total += branch.sign * weight * branch.legs
        three = flags_of([cut.tasks for cut in duals.penalties], nodes)
        kept = flags_of([cut.memory for cut in duals.penalties], nodes)
        return Prices(
            time=self.time,
            limit=self.limit,
            shift=(self.limit // _TICKS).bit_length() - 1,
            gain=gain,
            total=2 * total,
            heads=np.sort(np.where(taken, np.arange(nodes), nodes - 1), axis=1),
            own=self._own,
            remembered=packed(self.memory),
            cuts_of=packed(three.T, CUT_WORDS),
            cuts_kept=packed(kept.T, CUT_WORDS),
            penalty=2 * np.array(list(duals.penalties.values()), np.int64),
            cut_tasks=packed(three),
        )
