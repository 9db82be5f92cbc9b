"""PyVRP as a `stcvrp bench` command: python pyvrp_solver.py INSTANCE SEED TIME_LIMIT OUTPUT.

PyVRP minimises total travel under a limit on each route's duration, and knows nothing of the rule. A bisection looks
for the least limit that it can meet, each probe starting from the best routes so far. Under a strong rule shorter
routes need not be quicker, so EDSSC times those that it passes on the way, and the quickest are the answer.
"""

import math
import sys
import time
import warnings
from collections.abc import Callable

BEGAN = time.perf_counter()  # before the slow imports

# ruff: noqa: E402
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import stcvrp

TICKS = 1_000_000  # in a simple lower bound on the longest route
PROBES = 10
LEAST_RANGE = 0.004  # of the bisection, since a failed probe proves nothing
TIMING_SHARE = 0.1  # of a probe's time, at most
STARTING = 1.0  # seconds that a campaign allows for starting. Any more come out of the time limit
WRITE_INTERVAL = 0.1  # seconds between two writes of the best so far, at least

Routes = list[list[int]]


class Model:
    """The instance without its rule, in whole ticks."""

    def __init__(self, instance: stcvrp.Instance) -> None:
        self.vehicles, xy = instance.vehicles, np.array([instance.depot, *instance.tasks])
        seconds = np.linalg.norm(xy[:, None] - xy, axis=2) / instance.speed
        nearest = np.partition(seconds[1:], 1, axis=1)[:, 1]
        least = max((nearest + instance.service_time).sum() / self.vehicles, 2 * seconds[0].max(), 1e-9)
        self.travel = np.round(seconds * TICKS / least).astype(np.int64)
        self.service = round(instance.service_time * TICKS / least)
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(x, y) for x, y in xy],
            [pyvrp.Client(task, service_duration=self.service) for task in range(1, len(xy))],
            [pyvrp.Depot(0)],
            [pyvrp.VehicleType(self.vehicles)],
            [self.travel],
            [self.travel],
        )

    def duration(self, route: list[int]) -> int:
        return int(self.travel[[0, *route], [*route, 0]].sum()) + self.service * len(route)

    def probe(self, limit: int, start: Routes | None, seconds: float, seed: int, quickest: "Quickest") -> Routes:
        """The routes that PyVRP ends with, which may be over the limit."""
        params = pyvrp.SolveParams(pyvrp.IteratedLocalSearchParams(callbacks=quickest))
        data = self.data.replace(vehicle_types=[pyvrp.VehicleType(self.vehicles, shift_duration=limit)])
        first = pyvrp.Solution(data, [[task - 1 for task in route] for route in start]) if start else None
        with warnings.catch_warnings(action="ignore"):  # that it finds no routes within the limit
            result = pyvrp.solve(data, MaxRuntime(seconds), seed, False, params=params, initial_solution=first)
        return self.routes(result.best)

    def routes(self, solution: pyvrp.Solution) -> Routes:
        """Its routes, with the longest halved while a vehicle is idle."""
        routes = [[visit.idx + 1 for visit in route if visit.is_client()] for route in solution.routes()]
        while len(routes) < self.vehicles:
            routes.remove(longest := max((route for route in routes if len(route) > 1), key=self.duration))
            routes += [longest[: len(longest) // 2], longest[len(longest) // 2 :]]
        return routes


class Quickest(pyvrp.IteratedLocalSearchCallbacks):
    """Keeps the routes with the least makespan by EDSSC, and passes them to `write` soon after they change."""

    def __init__(self, evaluator: stcvrp.Evaluator, model: Model, write: Callable[[Routes], None]) -> None:
        self.evaluator, self.model, self.write = evaluator, model, write
        self.makespan, self.next_timing, self.next_write = math.inf, 0.0, 0.0
        self.routes: Routes = []
        self.written = self.routes

    def offer(self, routes: Routes) -> float:
        if (makespan := self.evaluator.makespan(routes)) < self.makespan:
            self.makespan, self.routes = makespan, routes
        if self.routes is not self.written and time.perf_counter() >= self.next_write:
            self.write(self.routes)
            self.written, self.next_write = self.routes, time.perf_counter() + WRITE_INTERVAL
        return makespan

    def turn(self, routes: Routes) -> None:
        """Reverses one route at a time while that helps. PyVRP cannot tell the two directions apart."""
        least, before = self.offer(routes), math.inf
        while least < before:
            before = least
            for k in range(len(routes)):
                if (makespan := self.offer(turned := [*routes[:k], routes[k][::-1], *routes[k + 1 :]])) < least:
                    least, routes = makespan, turned

    def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
        self.offer(self.model.routes(ils.initial_solution))

    def on_iteration(self, current: pyvrp.Solution, *_: object) -> None:
        if (began := time.perf_counter()) >= self.next_timing:
            self.offer(self.model.routes(current))
            self.next_timing = began + (time.perf_counter() - began) / TIMING_SHARE


def search(
    instance: stcvrp.Instance, seed: int, seconds: float, write: Callable[[Routes], None] = lambda routes: None
) -> stcvrp.Report:
    deadline, evaluator, model = time.perf_counter() + seconds, stcvrp.Evaluator(instance), Model(instance)
    low, high, shortest, quickest = TICKS, 2 * TICKS, None, Quickest(evaluator, model, write)
    for done in range(PROBES):
        limit, share = (low + high) // 2, max(deadline - time.perf_counter(), 0.0) / (PROBES - done)
        routes = model.probe(limit, shortest, share, seed * PROBES + done, quickest)
        quickest.turn(routes)
        quickest.turn(quickest.routes)
        longest = max(map(model.duration, routes))
        if shortest is None or longest < high:
            high, shortest = longest, routes
        if longest > limit:
            low = limit
        low = min(low, round((1 - LEAST_RANGE) * high))
    return stcvrp.verify(stcvrp.Solution(routes=quickest.routes), instance)


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    def write(routes: Routes) -> None:
        stcvrp.write_solution(stcvrp.Solution(routes=routes, method="PyVRP, then EDSSC"), output_path)

    instance = stcvrp.load(instance_path)
    stcvrp.Evaluator("G6_2k_30d").makespan([[1, 2, 3], [4, 5, 6]])  # loads the compiled EDSSC
    late = max(time.perf_counter() - BEGAN - STARTING, 0.0)
    write(search(instance, int(seed), float(time_limit) - late, write).routes)


if __name__ == "__main__":
    main(*sys.argv[1:])
