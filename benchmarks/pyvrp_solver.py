"""PyVRP as a `stcvrp bench` command: python pyvrp_solver.py INSTANCE SEED TIME_LIMIT OUTPUT.

PyVRP minimises total travel under a limit on each route's duration, and knows nothing of the rule. A bisection looks
for the least limit that it can meet, each probe starting from the best routes so far. EDSSC times every probe's
routes, and the quickest are the answer.
"""

import sys
import time
import warnings

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

import stcvrp

TICKS = 1_000_000  # in a simple lower bound on the longest route
PROBES = 10
LEAST_RANGE = 0.004  # of the bisection, since a failed probe proves nothing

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

    def probe(self, limit: int, start: Routes | None, seconds: float, seed: int) -> Routes:
        """The routes that PyVRP ends with, which may be over the limit."""
        data = self.data.replace(vehicle_types=[pyvrp.VehicleType(self.vehicles, shift_duration=limit)])
        first = pyvrp.Solution(data, [[task - 1 for task in route] for route in start]) if start else None
        with warnings.catch_warnings(action="ignore"):  # that it finds no routes within the limit
            best = pyvrp.solve(data, MaxRuntime(seconds), seed, False, initial_solution=first).best
        return [[visit.idx + 1 for visit in route if visit.is_client()] for route in best.routes()]

    def with_every_vehicle(self, routes: Routes) -> Routes:
        """Halves the longest routes while a vehicle is idle."""
        routes = list(routes)
        while len(routes) < self.vehicles:
            routes.remove(longest := max((route for route in routes if len(route) > 1), key=self.duration))
            routes += [longest[: len(longest) // 2], longest[len(longest) // 2 :]]
        return routes


def search(instance: stcvrp.Instance, seed: int, seconds: float) -> stcvrp.Report:
    deadline, model = time.perf_counter() + seconds, Model(instance)
    low, high, shortest, reports = TICKS, 2 * TICKS, None, []
    for done in range(PROBES):
        limit, share = (low + high) // 2, max(deadline - time.perf_counter(), 0.0) / (PROBES - done)
        routes = model.with_every_vehicle(model.probe(limit, shortest, share, seed * PROBES + done))
        reports.append(stcvrp.verify(stcvrp.Solution(routes=routes), instance))
        longest = max(map(model.duration, routes))
        if shortest is None or longest < high:
            high, shortest = longest, routes
        if longest > limit:
            low = limit
        low = min(low, round((1 - LEAST_RANGE) * high))
    return min(reports, key=lambda report: report.makespan)


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    report = search(stcvrp.load(instance_path), int(seed), float(time_limit))
    stcvrp.write_solution(stcvrp.Solution(routes=report.routes, method="PyVRP, then EDSSC"), output_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
