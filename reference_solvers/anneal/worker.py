"""One worker's share of a run: its random numbers, its budget, and the way it times and offers solutions."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.anneal.meetings import SharedState, Team
from stcvrp.reference_solvers.anneal.preparation import Prepared
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, linked_routes, lists_of, travels
from stcvrp.reference_solvers.core.problem import service_times
from stcvrp.reference_solvers.core.rng import new_rng
from stcvrp.reference_solvers.core.simulation import new_simulation, simulate
from stcvrp.reference_solvers.run import Run, Timetable
from stcvrp.reference_solvers.run_budget import Budget
from stcvrp.schemas.array_types import Floats, Ints

# A curve to interpolate: at these shares of the time spent waiting, packing leaves these shares of the waits.
_LASTING = (0.0, 0.1, 0.8), (1.0, 0.32, 1.0)
_MEETINGS = 100  # times in a run at which the workers compare their searches


class Worker:
    def __init__(self, prepared: Prepared, run: Run, number: int = 0, team: Team | None = None) -> None:
        self.number = number
        self.team = team
        #: Whether workers meet within a stage. In a run of many short rounds, variety is worth more.
        self.meets_in_stages = True
        self._meeting = 0
        self.prepared = prepared
        self.p = prepared.p
        self.run = run
        self.budget = Budget(run)
        self.rng = new_rng(run.seed, number)
        self.sim = new_simulation(prepared.p)

    def time(self, following: Ints) -> float:
        """Times the routes with these `next` links by EDSSC, offers them to the run, and returns their makespan.

        The start times stay in `self.sim`.
        """
        p = self.p
        makespan = simulate(p, self.sim, following[p.tasks + 1 :], following)
        self.offer(makespan, following, self.sim.start)
        return makespan

    def waits(self, r: LinkedRoutes) -> Floats:
        """By task: its wait, in the routes that were timed last. The first cell is unused."""
        tasks, free = np.arange(1, r.tasks + 1, dtype=np.int32), np.zeros(len(r.next))
        free[tasks] = self.sim.start[tasks] + service_times(self.p, tasks)
        arrival = free[r.prev[tasks]] + travels(r, r.prev[tasks], tasks)
        return np.concatenate([[0.0], np.maximum(self.sim.start[tasks] - arrival, 0.0)])

    def lasting_waits(self, routes: LinkedRoutes) -> Floats:
        """The part of `waits` that packing can be expected to leave. It saves little of rare or very many waits."""
        waits = self.waits(routes)
        return waits * float(np.interp(waits.sum() / self.sim.finish.sum(), *_LASTING))

    def waiting(self, routes: LinkedRoutes) -> float:
        """The share of the vehicles' time that they wait under EDSSC."""
        return float(self.waits(routes).sum() / self.sim.finish.sum()) if self.time(routes.next) > 0 else 0.0

    def count(self, iterations: float) -> None:
        self.run.iterations += self.run.allowed(math.ceil(iterations))

    def meet(self, stage: str, score: float, state: Sequence[NDArray[Any]]) -> bool:
        """If a meeting is due, overwrites the arrays in `state` with those of the worker with the least `score`.

        Returns whether there was a meeting.
        """
        if not self.meets_in_stages:
            return False
        best = self._best_at_meeting(stage, score, lambda: [array.copy() for array in state])
        for own, better in zip(state, best or (), strict=False):
            own[:] = better
        return best is not None

    def best_of_team(self) -> tuple[LinkedRoutes, Floats | None]:
        """The best solution of this worker or, if a meeting is due, of any."""
        best = self._best_at_meeting("best", self.run.makespan, lambda: (self.run.makespan, self.run.best))
        if best:
            self.run.offer(*best)
        assert self.run.best is not None
        return self.linked(self.run.best())

    def _best_at_meeting(self, stage: str, score: float, state: Callable[[], Any]) -> Any:
        meeting = int(self.budget.position() * _MEETINGS)
        if self.team is None or meeting <= self._meeting:
            return None
        self._meeting = meeting
        return self.team.meet(meeting, SharedState(score, self.number, stage, state())).state

    def linked(self, timetable: Timetable) -> tuple[LinkedRoutes, Floats | None]:
        """A solution in the search's own numbering: its routes, and its start times by task."""
        lists, starts = timetable
        own = np.argsort(self.prepared.number).astype(np.int32)
        routes = linked_routes(self.p, [own[route] for route in lists])
        if starts is None:
            return routes, None
        start = np.zeros(self.p.tasks + 1)
        start[own[np.concatenate(lists)]] = np.concatenate(starts)
        return routes, start

    def offer(self, makespan: float, following: Ints, start: Floats) -> None:
        if makespan < self.run.makespan:
            following, start = following.copy(), start.copy()

            def timetable() -> Timetable:
                lists, number = lists_of(self.p, following), self.prepared.number
                return [number[route].tolist() for route in lists], [start[route].tolist() for route in lists]

            self.run.offer(makespan, timetable)
