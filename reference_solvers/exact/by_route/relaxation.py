"""Column generation at one node of the tree.

Pricing goes through stages, from a quick heuristic to the exact labelling, and stops at the first that adds a route.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from stcvrp.reference_solvers.exact.by_route.cuts import is_ng_route, used_routes
from stcvrp.reference_solvers.exact.by_route.leaf import PRICING_BUDGET, WORK_A_STEP, share_of
from stcvrp.reference_solvers.exact.by_route.master import Master, Route
from stcvrp.reference_solvers.exact.by_route.prices import ROUTE_PRIZE, Branch, Cut, Duals, Network, flags_of
from stcvrp.reference_solvers.exact.by_route.pricing import ALL_RIVALS, RouteLabels, label_routes, routes_of
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables, TooLargeError
from stcvrp.schemas.array_types import Flags

_SHORT_LEGS = 10  # the nearest nodes that the quickest pricing may go on to from each task
#: The `rivals` of `label_routes` in the quick stages of pricing, and in the stage before the exact one.
_FEW_RIVALS, _MANY_RIVALS = 4, 40
_SMOOTHING = 0.6  # the weight of the earlier duals in dual smoothing
_ROUTES_A_ROW = 4  # routes per row that the LP is cut back to, when it has twice as many
_TOLERANCE = 0.05  # an LP under K may be left above its optimum by about this share of its distance from K
_ROUNDING = 50  # an allowance for what rounding the duals adds to a route's prize
_ESTIMATE_ROUNDS = 12  # the most rounds of pricing with which a candidate branch is tried


@dataclass
class Context:
    """What all the nodes' LPs share."""

    t: Tables
    #: By node: its ng-neighbourhood, the tasks that a path still remembers there. It only grows, so earlier bounds stay
    #: true.
    memory: Flags
    labels: RouteLabels
    #: The most work that one pricing may do.
    budget: int = PRICING_BUDGET


def single_task_routes(t: Tables) -> list[Route]:
    return [(task,) for task in range(t.tasks)]


class Relaxation:
    """A node's LP under a horizon, and what pricing has shown of it."""

    def __init__(
        self, context: Context, horizon: float, branches: tuple[Branch, ...], routes: Iterable[Route], cuts: list[Cut]
    ) -> None:
        self.t = t = context.t
        self.context, self.horizon = context, horizon
        self.network = Network(t, horizon, branches, context.memory)
        self.master = Master(t.tasks, t.vehicles, branches)
        self.master.add_cuts(cuts)
        self.master.add_routes(r for r in routes if self.network.allows(r) and is_ng_route(r, context.memory))
        #: The last duals that were priced exactly.
        self.duals = Duals([], [], {})
        #: Whether those duals prove that K routes are too few.
        self.closed = False
        #: The work that their pricing took.
        self.work = 0
        #: The legs that the quickest pricing takes: the short ones, the depot's, and those of the routes in use.
        self._legs = flags_of(np.argsort(t.travel, axis=1, kind="stable")[:, :_SHORT_LEGS].tolist(), t.tasks + 1)
        self._legs[t.tasks] = True
        self._legs |= self._legs.T

    def child(self, branch: Branch) -> "Relaxation":
        master = self.master
        child = Relaxation(self.context, self.horizon, (*master.branches, branch), master.routes, master.cuts)
        child._legs |= self._legs
        return child

    def solve(self, exactly: bool) -> Steps[None]:
        """Adds routes until the duals close the node, or no route would lower the LP much.

        An LP that needs at most K routes cannot close the node, so it gets only quick pricing unless `exactly` is set.
        """
        master, centre = self.master, None
        while True:
            yield self._solve_master()
            # Dual smoothing: the LP's duals oscillate, so they are mixed with earlier ones while that finds routes.
            if centre is not None:
                centre = _SMOOTHING * centre + (1 - _SMOOTHING) * master.row_duals
                if (yield from self._price(master.rounded(centre), _FEW_RIVALS, self._legs)):
                    continue
            centre = master.row_duals
            duals = master.rounded(centre)
            stages = [(_FEW_RIVALS, self._legs), (_FEW_RIVALS, None)]
            if exactly or master.value > self.t.vehicles:
                stages += [(_MANY_RIVALS, None), (ALL_RIVALS, None)]
            for rivals, legs in stages:
                if (yield from self._price(duals, rivals, legs)):
                    break
            else:
                return

    def estimate(self, hopeless: float) -> Steps[None]:
        """Estimates the LP's value by a few rounds of the quickest pricing. Stops early if it falls to `hopeless`."""
        yield 10 * len(self.master.routes) + self._solve_master()
        for _ in range(_ESTIMATE_ROUNDS):
            duals = self.master.rounded(self.master.row_duals)
            if self.master.value <= hopeless or not (yield from self._price(duals, _FEW_RIVALS, self._legs)):
                return
            yield self._solve_master()

    def _solve_master(self) -> int:
        master = self.master
        steps = master.solve()
        if len(master.routes) > 2 * _ROUTES_A_ROW * len(master.row_duals):
            master.keep_cheapest(_ROUTES_A_ROW * len(master.row_duals))
        for route, _ in used_routes(master):
            self._legs[route[1:], route[:-1]] = self._legs[route[:-1], route[1:]] = True
        return steps

    def _price(self, duals: Duals, rivals: int, legs: Flags | None) -> Steps[bool]:
        """Runs one stage of pricing, and returns whether that has added routes to the LP."""
        g, labels = self.network.prices(duals, legs), self.context.labels
        share, spare = share_of(self.t, g), max(0.0, 1 - self.master.value / self.t.vehicles)
        need = max(share, round(2 * ROUTE_PRIZE * (1 + _TOLERANCE * spare)) + _ROUNDING)
        finished, work = label_routes(g, labels, need, rivals, True, self.context.budget)
        yield 1_000 + work // WORK_A_STEP
        added = self.master.add_routes(routes_of(labels), self.master.row_duals)
        if rivals == ALL_RIVALS:
            if not (finished or added):
                raise TooLargeError
            self.duals, self.work = duals, work
            self.closed = finished and need == share and not labels.best_label.any()
        return added > 0
