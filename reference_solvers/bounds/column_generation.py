"""Finds prizes for the covering bound by column generation, bisecting on the horizon."""

import highspy
import numpy as np

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, home_times
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.ng_routes import SECONDS_AN_ARC, NgGraph, graph_of, rich_routes
from stcvrp.reference_solvers.bounds.walks import Walks, all_arcs, fill, new_walks
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.schemas.array_types import Floats, Ints

MEMORY = 10
MAX_MEMORY = 16
_ROUTE_PRIZE = 2**20  # the whole-number prize of a route that the LP uses
_TICKS = 24  # to a service time
_COLUMNS = 200  # a round
_PRECISION = 2e-4
_SMOOTHING = 0.7


def rules_out(p: Problem, walks: Walks, prize: Floats, horizon: float, memory: int) -> bool:
    """Whether no ng-route collects a K-th of the prize within the horizon."""
    fill(walks, prize, all_arcs(p))
    need = prize.sum() / p.vehicles
    _, durations, finished = rich_routes(graph_of(p, memory), walks, prize, horizon, need, 1, True, np.inf)
    return bool(need > 0 and finished and not len(durations))


class _Master:
    """The covering LP, over the routes found so far that fit the horizon."""

    def __init__(self, p: Problem) -> None:
        self.durations, self.highs = np.zeros(0), highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("simplex_strategy", 4)  # primal, since columns are added
        self.highs.setOptionValue("parallel", "off")
        none = np.zeros(0, np.int32)
        self.highs.addRows(p.tasks, np.ones(p.tasks), np.full(p.tasks, np.inf), 0, none, none, np.zeros(0))
        self.add(np.eye(p.tasks + 1, dtype=np.int32)[1:], np.zeros(p.tasks))

    def add(self, visits: Ints, durations: Floats) -> None:
        columns, rows = np.nonzero(visits[:, 1:])
        count = len(visits)
        limits = np.ones(count), np.zeros(count), np.full(count, np.inf)
        starts = np.searchsorted(columns, np.arange(count))
        self.highs.addCols(count, *limits, len(rows), starts, rows, visits[columns, rows + 1].astype(float))
        self.durations = np.concatenate([self.durations, durations])

    def limit(self, horizon: float) -> None:
        too_long = np.flatnonzero(self.durations > horizon)
        self.highs.deleteCols(len(too_long), too_long)
        self.durations = np.delete(self.durations, too_long)

    def duals(self, seconds: float) -> Floats:
        """By node, adding up to the number of routes needed."""
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)
        self.highs.run()
        return np.maximum([0.0, *self.highs.getSolution().row_dual], 0.0)


def generate_columns(p: Problem, clock: Clock) -> Certificate | None:
    with clock.run.compiling():
        tiny = p._replace(tasks=2, service_time=1.0)
        if walks := new_walks(tiny, 1 / _TICKS, 0.0):
            rules_out(tiny, walks, np.zeros(3), 0.0, MEMORY)
    graph, master, tick = graph_of(p, MEMORY), _Master(p), p.service_time / _TICKS
    low = max(float(2 * home_times(p).max() + p.service_time), p.tasks * p.service_time / p.vehicles)
    certificate, high, centre, check = None, np.inf, None, 0.0
    while high - low > _PRECISION * low and clock.allows(check):
        horizon = float(f"{min(1.08 * low, (low + high) / 2):.7g}")
        if (walks := new_walks(p, tick, horizon)) is None:
            break
        master.limit(horizon)
        prize = _prizes_against(p, clock, graph, walks, master, horizon, centre, check)
        if prize is None:
            high = horizon
        else:
            low, centre = horizon, prize / prize.sum() * p.vehicles
            check = 1.5 * clock.lap()  # the check repeats the last search
            certificate = {"horizon": horizon, "tick": tick, "memory": MEMORY, "prizes": prize[1:].astype(int).tolist()}
    return certificate


def _prizes_against(
    p: Problem,
    clock: Clock,
    graph: NgGraph,
    walks: Walks,
    master: _Master,
    horizon: float,
    centre: Floats | None,
    spare: float,
) -> Floats | None:
    """Prizes that rule the horizon out, or None if the LP needs only K routes or `spare` seconds are left."""
    arcs, smoothing = all_arcs(p), _SMOOTHING
    while clock.allows(spare):
        duals = master.duals(max(clock.run.remaining() - spare, 0.0))
        if duals.sum() <= p.vehicles * (1 + 1e-4) or not clock.allows(spare):
            return None
        clock.lap()
        # The LP's duals jump about, so they are drawn towards earlier ones until that stops finding new routes.
        centre = duals if centre is None else smoothing * centre + (1 - smoothing) * duals
        prize = np.floor(centre / centre.sum() * p.vehicles * _ROUTE_PRIZE)
        if not fill(walks, prize, arcs, clock):
            return None
        for exact in (False, True):
            need = prize.sum() / p.vehicles
            most = (clock.run.remaining() - spare) / 2 / SECONDS_AN_ARC
            visits, durations, finished = rich_routes(graph, walks, prize, horizon, need, _COLUMNS, exact, most)
            if len(durations):
                break
        else:
            clock.cut_short |= not finished
            return prize if finished else None
        new = (visits * duals).sum(axis=1) > 1 + 1e-7
        if not new.any() and smoothing == 0:
            return None
        smoothing = _SMOOTHING if new.any() else 0.0
        master.add(visits[new], durations[new])
    return None
