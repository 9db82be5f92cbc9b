"""Searches a leaf of the tree exhaustively, from dual values alone. Every proof by route rests on this argument."""

import math

from stcvrp.reference_solvers.exact.by_route.listing import list_sets
from stcvrp.reference_solvers.exact.by_route.partitions import EXHAUSTED, FOUND, NO_ROOM, new_partitions, next_partition
from stcvrp.reference_solvers.exact.by_route.prices import Prices
from stcvrp.reference_solvers.exact.by_route.pricing import ALL_RIVALS, RouteLabels, label_routes
from stcvrp.reference_solvers.exact.by_route.schedules import Scheduler
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables, TooLargeError, within
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas.array_types import Longs

#: The kernels count their work in small units, of which this many make a step.
WORK_A_STEP = 500
PRICING_BUDGET = 1_500_000_000  # the units of work that one pricing may take
MAX_PATHS = 16_000_000  # that one listing may build
_PARTITION_BUDGET = 300_000  # units of work, after which the sets chosen so far are timed


def share_of(t: Tables, g: Prices) -> int:
    """A K-th of the total prize, rounded up. Every solution has a route that collects at least this."""
    return -(-g.total // t.vehicles)


def exhaust_branch(
    t: Tables, g: Prices, labels: RouteLabels, horizon: float, run: Run, budget: int, steps: float = math.inf
) -> Steps[None]:
    """Offers the run the branch's best solution under the horizon, if it has one.

    The branch has none if no route collects a K-th of the total prize. Otherwise, each route of a solution collects at
    least the total minus K - 1 times the highest prize of any route. The sets of tasks with such a route are listed,
    and every partition into them is timed.

    Raises TooLargeError if a pricing's work passes `budget`, the listing passes MAX_PATHS, or the search of the
    partitions takes more than `steps`.
    """
    yield from _label(g, labels, share_of(t, g), True, budget)
    if labels.best_label.any():
        need = g.total - (t.vehicles - 1) * int(labels.best_prize.max())
        yield from _label(g, labels, need, False, budget)
        sets = yield from list_sets(g, labels.bound, need, MAX_PATHS)
        yield from within(steps, _exhaust_sets(t, sets, g, horizon, run))


def _label(g: Prices, labels: RouteLabels, need: int, greedy: bool, budget: int) -> Steps[None]:
    finished, work = label_routes(g, labels, need, ALL_RIVALS, greedy, budget)
    yield work // WORK_A_STEP
    if not finished:
        raise TooLargeError


def _exhaust_sets(t: Tables, sets: Longs, g: Prices, horizon: float, run: Run) -> Steps[None]:
    s, scheduler = new_partitions(sets, t.tasks, t.vehicles, g), Scheduler(t, sets, horizon, run)
    while True:
        outcome, work = next_partition(s, _PARTITION_BUDGET)
        yield 30 + work // WORK_A_STEP
        if outcome == EXHAUSTED:
            return
        if outcome == NO_ROOM:
            raise TooLargeError
        s.level[0] = yield from scheduler.viable(s.chosen[: s.level[0] + (outcome == FOUND)].tolist())
