"""Finds and checks the covering bound's prizes over ng-routes, with the LP and the pricing of the exact search.

A horizon is a trial value of the makespan. Prizes rule a horizon out if no route that fits in it collects a K-th of
their sum. Arrays over tasks hold task 1 at index 0, as they do in the exact search.
"""

import math

import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, NothingFoundError
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.exact.by_route.cuts import first_memory, has_cycle, remember_cycles
from stcvrp.reference_solvers.exact.by_route.leaf import WORK_A_STEP, share_of
from stcvrp.reference_solvers.exact.by_route.master import Route
from stcvrp.reference_solvers.exact.by_route.prices import Duals, Network
from stcvrp.reference_solvers.exact.by_route.pricing import ALL_RIVALS, label_routes, new_labels, routes_of
from stcvrp.reference_solvers.exact.by_route.relaxation import Context, Relaxation, single_task_routes
from stcvrp.reference_solvers.exact.search_basics import Tables, TooLargeError, simple_bound, tables_of, toy_tables
from stcvrp.schemas.array_types import Floats

MAX_TASKS = 120  # pricing keeps a set of nodes in 128 bits
MAX_MEMORY = 16  # the largest ng-neighbourhood that a certificate may ask for, in tasks
_MEMORY = 10  # the ng-neighbourhood that the search uses
_GROWTH = 1.08  # the factor between horizons, until the first that cannot be ruled out
_PRECISION = 2e-4  # bisection ends when its interval is this share of the bound
_MAX_WORK = 150_000_000_000  # in pricing's units, for one pricing or one whole check: a few minutes at most
_WORK_A_SECOND = WORK_A_STEP * 1_000_000  # a low estimate of pricing's speed, since a step takes about a microsecond
#: The check shortens the horizon by this share, so that rounding never decides on a route that fills it exactly.
#: The margin that certified.py takes off every bound is ten times as large.
_TIE = 1e-13


def rules_out(p: Problem, prize: Floats, horizon: float, neighbours: int) -> bool:
    """Whether it can be shown that no route collects a K-th of all the prize within the horizon.

    Prizes are whole numbers from 0 up. Pricing searches ng-routes, which include every real route. If all those that
    it finds repeat a task, they refute nothing, so the memory is extended to forbid their cycles and pricing runs
    again. `neighbours` is only the size of the first ng-neighbourhoods.
    """
    t = tables_of(p)
    memory, labels = first_memory(t.travel, neighbours), new_labels(t.tasks)
    network = Network(t, horizon * (1 - _TIE), (), memory)
    duals = Duals(prize.astype(int).tolist(), [], {})
    visited = np.append(prize > 0, True)  # skipping the tasks without a prize never makes a route longer
    budget = _MAX_WORK
    while True:
        g = network.prices(duals, np.outer(visited, visited))
        finished, work = label_routes(g, labels, share_of(t, g), ALL_RIVALS, True, budget)
        routes = routes_of(labels)
        if not routes:
            return finished and bool(prize.any())
        if not all(map(has_cycle, routes)):
            return False
        remember_cycles(routes, memory)
        budget -= work


def generate_columns(p: Problem, clock: Clock) -> Certificate | None:
    """Bisects for the longest horizon under which the LP needs more than K routes. None if the time is too short."""
    with clock.run.compiling():
        t = tables_of(p)
        list(Relaxation(_context(toy_tables()), 3.0, (), [], []).solve(exactly=True))
    context = _context(t)
    low, high = simple_bound(t), math.inf
    routes: list[Route] = []
    certificate, check_seconds = None, 0.0
    while high - low > _PRECISION * low and clock.allows(check_seconds):
        horizon = float(f"{min(_GROWTH * low, (low + high) / 2):.7g}")
        lp = Relaxation(context, horizon, (), routes + single_task_routes(t), [])
        pricing_seconds = _solve(lp, clock, check_seconds)
        if lp.closed:
            low, routes = horizon, lp.master.routes
            check_seconds = 1.5 * pricing_seconds  # the check repeats the last pricing
            # A negative dual may be raised to 0, since the check skips such a task and the sum only grows.
            prizes = [max(prize, 0) for prize in lp.duals.prizes]
            certificate = {"horizon": horizon, "memory": _MEMORY, "prizes": prizes}
        else:
            high, routes = horizon, routes + lp.master.routes
    if certificate is None and not clock.cut_short:
        trivial = "the farthest task's round trip, or the mean service of a vehicle"
        raise NothingFoundError(f"cannot beat the trivial bound of {low:.4f} s, which is {trivial}")
    return certificate


def _context(t: Tables) -> Context:
    return Context(t, first_memory(t.travel, _MEMORY), new_labels(t.tasks))


def _solve(lp: Relaxation, clock: Clock, reserve: float) -> float:
    """Generates columns until the horizon is ruled out, K routes are enough, or only `reserve` seconds are left.

    Returns the seconds that the last step took.
    """
    seconds = 0.0
    try:
        for _ in lp.solve(exactly=False):
            seconds = clock.lap()
            if lp.master.value <= lp.t.vehicles or not clock.allows(reserve):
                break
            # A pricing may take half of the time that is left, since the check may have to repeat it.
            lp.context.budget = int(min((clock.run.remaining() - reserve) / 2 * _WORK_A_SECOND, _MAX_WORK))
    except TooLargeError:
        clock.cut_short = True
    return seconds
