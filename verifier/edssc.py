"""EDSSC: the paper's greedy scheduler, which gives start times to routes that come without them."""

from collections.abc import Sequence

from ..schemas import InputError, Instance, distance
from .recent import RecentStarts

EPSILON = 1e-9


def edssc(instance: Instance, routes: Sequence[Sequence[int]]) -> list[list[float]]:
    """Start times shaped like `routes`, which hold task numbers and no depots.

    Vehicles book in order of arrival. Among arrivals within EPSILON of the first, fewer tasks done goes
    first, then the lower vehicle. Each books the earliest start that keeps its gap to every start already
    booked by another vehicle, so it may start before a vehicle that is still waiting.
    """
    points, booked = instance.points(), RecentStarts(instance)
    if unknown := [task for route in routes for task in route if not 0 < task < len(points)]:
        raise InputError(f"routes: there is no task {unknown[0]}, since tasks are 1 to {instance.num_tasks}")
    starts: list[list[float]] = [[] for _ in routes]
    arrivals = {k: distance(points[0], points[r[0]]) / instance.speed for k, r in enumerate(routes) if len(r)}
    while arrivals:
        latest = min(arrivals.values()) + EPSILON
        _, vehicle = min((len(starts[k]), k) for k, arrival in arrivals.items() if arrival <= latest)
        route, done, arrival = routes[vehicle], len(starts[vehicle]), arrivals.pop(vehicle)
        task = route[done]

        start = arrival
        forbidden = ((other - gap, other + gap) for other, gap, _ in booked.near(task, vehicle, arrival))
        for opens, closes in sorted(forbidden):
            if opens + EPSILON < start < closes - EPSILON:
                start = closes

        booked.add(task, vehicle, start)
        starts[vehicle].append(start)
        if done + 1 < len(route):
            travel = distance(points[task], points[route[done + 1]]) / instance.speed
            arrivals[vehicle] = start + instance.service_time + travel
    return starts
