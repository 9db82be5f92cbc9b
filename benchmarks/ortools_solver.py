"""OR-Tools routing as a `stcvrp bench` command: python ortools_solver.py INSTANCE SEED TIME_LIMIT OUTPUT.

It minimises the longest route by guided local search, from k-means routes, and knows nothing of the rule:
EDSSC times its routes. It does not import stcvrp, since OR-Tools and highspy cannot share a process.
"""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from scipy.cluster.vq import kmeans2

TICKS = 100  # to a second
SPAN_WEIGHT = 100


def clustered_routes(xy: np.ndarray, ticks: np.ndarray, vehicles: int, seed: int) -> list[list[int]]:
    with warnings.catch_warnings(action="ignore"):
        _, cluster = kmeans2(xy[1:], vehicles, iter=30, minit="++", seed=seed)
    routes = []
    for k in range(vehicles):
        left, route = (np.flatnonzero(cluster == k) + 1).tolist(), [0]
        while left:
            route.append(left.pop(int(ticks[route[-1], left].argmin())))
        routes.append(route[1:])
    return routes


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    began, instance = time.perf_counter(), json.loads(Path(instance_path).read_text(encoding="utf-8"))
    xy, vehicles = np.array([instance["depot"], *instance["tasks"]]), instance["vehicles"]
    seconds = np.linalg.norm(xy[:, None] - xy, axis=2) / instance["speed"]
    seconds[:, 1:] += instance["service_time"]
    ticks = np.round(seconds * TICKS).astype(int)

    manager = pywrapcp.RoutingIndexManager(len(xy), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    legs = model.RegisterTransitMatrix(ticks.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(legs)
    model.AddDimension(legs, 0, int(ticks.max()) * len(xy), True, "time")
    model.GetDimensionOrDie("time").SetGlobalSpanCostCoefficient(SPAN_WEIGHT)
    for k in range(vehicles):
        model.NextVar(model.Start(k)).RemoveValue(model.End(k))  # every vehicle serves a task

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    first = clustered_routes(xy, ticks, vehicles, int(seed))
    settings.time_limit.FromMilliseconds(int(1000 * (float(time_limit) - (time.perf_counter() - began))))
    model.CloseModelWithParameters(settings)
    start = model.ReadAssignmentFromRoutes([[manager.NodeToIndex(task) for task in route] for route in first], True)
    found = model.SolveFromAssignmentWithParameters(start, settings) if start else model.SolveWithParameters(settings)

    routes: list[list[int]] = [[] for _ in range(vehicles)]
    for k, route in enumerate(routes):
        index = model.Start(k)
        while not model.IsEnd(index := found.Value(model.NextVar(index))):
            route.append(manager.IndexToNode(index))
    Path(output_path).write_text(json.dumps({"routes": routes, "method": "OR-Tools, then EDSSC"}), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
