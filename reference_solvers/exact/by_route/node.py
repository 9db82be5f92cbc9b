"""A node of the tree, and the three ways to close it: by its duals, by listing its routes, or by its children.

A node is closed under a horizon once it is shown to hold no solution under both that horizon and the best makespan.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from stcvrp.reference_solvers.exact.by_route.branching import choose_children
from stcvrp.reference_solvers.exact.by_route.cuts import add_violated_cuts, first_memory, forbid_cycles
from stcvrp.reference_solvers.exact.by_route.leaf import PRICING_BUDGET, exhaust_branch
from stcvrp.reference_solvers.exact.by_route.master import Master, Route
from stcvrp.reference_solvers.exact.by_route.prices import Branch, Cut, Duals
from stcvrp.reference_solvers.exact.by_route.pricing import new_labels
from stcvrp.reference_solvers.exact.by_route.relaxation import Context, Relaxation, single_task_routes
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables, TooLargeError, TooLongError
from stcvrp.reference_solvers.exact.size_limits import MAX_CUTS, MAX_DEPTH
from stcvrp.reference_solvers.run import Run

_NEIGHBOURS = 8  # the size of each ng-neighbourhood before it grows
_STALL = 0.03  # cuts stop when two rounds close less than this share of the LP's distance from K
_ELASTICITY = 4  # an LP's value seldom falls by more than this many percent when the horizon rises by one percent
_KEPT_ROUTES = 400  # routes that a node keeps from one visit to the next
#: The first limit on the steps for searching a node's listed sets, where branching is the alternative.
_LISTED_STEPS = 5_000_000
#: Where a listing can close the root, as on grids, a tree does far worse. So the root's limit is this multiple of
#: _LISTED_STEPS, or of the steps of the longest listing that has closed the root, if that is more.
_AT_ROOT = 10


class RootTooLargeError(Exception):
    """The root has too many routes to list under this horizon, and may not be split yet."""


@dataclass
class Node:
    branches: tuple[Branch, ...] = ()
    children: "list[Node]" = field(default_factory=list)
    #: The routes and cuts that its LP starts from.
    routes: list[Route] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    #: The duals that closed it last. None if it has children or has never been closed.
    duals: Duals | None = None
    #: The horizon under which those duals closed it.
    horizon: float = 0.0
    #: A guess at the longest horizon under which its LP still needs more than K routes.
    likely_horizon: float = 0.0

    def walk(self) -> "Iterator[Node]":
        """This node and all its descendants, in preorder."""
        yield self
        for child in self.children:
            yield from child.walk()


class Closer:
    """Closes nodes, and adapts to each attempt its rule for when listing is worth trying."""

    def __init__(self, t: Tables, run: Run) -> None:
        self.t, self.run = t, run
        self.context = Context(t, first_memory(t.travel, _NEIGHBOURS), new_labels(t.tasks))
        self.may_split_root = True
        #: Listing is not tried on a node whose LP value is this far under K, or farther.
        self._too_far = math.inf
        self._steps = self._root_steps = _LISTED_STEPS
        self._max_cuts = MAX_CUTS

    def close(self, node: Node, horizon: float) -> Steps[None]:
        """Sets the leaf's duals, or else gives it children that are still to be closed."""
        lp = self._relax(node, horizon)
        if children := (yield from self._settle(lp)):
            node.children = [Node(child.branches, [], child.routes, child.cuts) for child in children]
            node.routes, node.cuts, node.duals = [], [], None
        else:
            _note_closed(node, lp)

    def try_closing(self, node: Node, horizon: float) -> Steps[None]:
        """Closes the leaf if column generation alone can, without new cuts, listing or branching."""
        lp = self._relax(node, horizon)
        with suppress(TooLargeError):
            yield from lp.solve(exactly=False)
        if lp.closed:
            _note_closed(node, lp)

    def _relax(self, node: Node, horizon: float) -> Relaxation:
        routes = [*node.routes, *single_task_routes(self.t)]
        return Relaxation(self.context, horizon, node.branches, routes, node.cuts)

    def _settle(self, lp: Relaxation) -> Steps[list[Master]]:
        """Returns the children's LPs, or an empty list if `lp.duals` close the node.

        An obvious branch is tried before cuts. In a cluster it does the work of many cuts, and cuts slow pricing down.
        """
        yield from self._solve(lp)
        if lp.closed:
            return []
        if children := (yield from self._branch(lp, obvious=True)):
            return children
        yield from self._tighten(lp)
        if lp.closed or (yield from self._try_listing(lp)):
            return []
        if not (children := (yield from self._branch(lp, obvious=False))):
            yield from self._list(lp, math.inf)
        return children

    def _solve(self, lp: Relaxation, exactly: bool = False) -> Steps[None]:
        """Solves the LP. If pricing is too large, only half of the binding cuts stay, and no later node gets more."""
        while True:
            try:
                return (yield from lp.solve(exactly))
            except TooLargeError:
                if not lp.master.cuts:
                    raise
                lp.master.keep_cuts(lp.master.binding())
                self._max_cuts = len(lp.master.cuts) // 2
                lp.master.keep_cuts(np.arange(len(lp.master.cuts)) < self._max_cuts)

    def _branch(self, lp: Relaxation, obvious: bool) -> Steps[list[Master]]:
        lp.master.keep_cheapest(_KEPT_ROUTES)
        return (yield from choose_children(lp, obvious)) if len(lp.master.branches) < MAX_DEPTH else []

    def _tighten(self, lp: Relaxation) -> Steps[None]:
        """Adds cuts and memory until they close the node, stall, or make pricing slow."""
        values = [lp.master.value]
        while not lp.closed and lp.work < PRICING_BUDGET / 2:
            cut = add_violated_cuts(lp.master, self._max_cuts)
            if not forbid_cycles(lp.master, self.context.memory) and not cut:
                return
            yield from self._solve(lp)
            values.append(lp.master.value)
            if len(values) > 2 and values[-1] - values[-3] <= _STALL * abs(self.t.vehicles - values[-1]) + 1e-5:
                return

    def _try_listing(self, lp: Relaxation) -> Steps[bool]:
        """Whether listing closes the node in fewer steps than branching is likely to take."""
        distance = self.t.vehicles - lp.master.value
        if distance >= self._too_far:
            self._too_far *= 1.02
            return False
        at_root, taken = not lp.master.branches, 0
        try:
            for steps in self._list(lp, _AT_ROOT * self._root_steps if at_root else self._steps):
                taken += steps
                yield steps
        except TooLongError:
            self._steps *= 2
            self._too_far = 0.85 * max(distance, 1e-3)
            return False
        except TooLargeError:
            if at_root and not self.may_split_root:
                raise RootTooLargeError from None
            self._too_far = 0.7 * max(distance, 1e-3)
            return False
        if at_root:
            self._root_steps = max(self._root_steps, taken)
        return True

    def _list(self, lp: Relaxation, steps: float) -> Steps[None]:
        yield from self._solve(lp, exactly=True)
        if not lp.closed:
            g, labels = lp.network.prices(lp.duals), self.context.labels
            yield from exhaust_branch(self.t, g, labels, lp.horizon, self.run, PRICING_BUDGET, steps)


def _note_closed(node: Node, lp: Relaxation) -> None:
    master = lp.master
    master.keep_cheapest(_KEPT_ROUTES)
    master.keep_cuts(master.binding())
    node.routes, node.cuts = master.routes, master.cuts
    node.duals, node.horizon = lp.duals, lp.horizon
    node.likely_horizon = lp.horizon * (1 + min((master.value / lp.t.vehicles - 1) / _ELASTICITY, 0.1))
