"""EDSSC: the paper's greedy scheduler, which gives start times to routes that come without them."""

import heapq
from collections.abc import Sequence

from stcvrp.schemas import InputError, Instance, Times
from stcvrp.verifier.recent import RecentStarts

#: Times that differ by no more than this many seconds count as equal.
EPSILON = 1e-9


def edssc(instance: Instance, routes: Sequence[Sequence[int]]) -> list[list[float]]:
    """Start times shaped like `routes`, which hold task numbers and no depots.

    Vehicles book in order of arrival. Among arrivals within EPSILON of the first, fewer tasks done goes
    first, then the lower vehicle. Each books the earliest start that keeps its gap to every start already
    booked by another vehicle, so it may start before a vehicle that is still waiting.
    """
    times, booked = Times(instance), RecentStarts(instance)
    if unknown := [task for route in routes for task in route if not 0 < task <= instance.num_tasks]:
        raise InputError(f"routes: there is no task {unknown[0]}, since tasks are 1 to {instance.num_tasks}")
    starts: list[list[float]] = [[] for _ in routes]
    arrivals = [(times.travel(0, route[0]), 0, k) for k, route in enumerate(routes) if len(route)]
    heapq.heapify(arrivals)
    while arrivals:
        arrival, done, vehicle = _pop_next(arrivals)
        route = routes[vehicle]
        task = route[done]

        start = arrival
        forbidden = ((other - before, other + after) for other, before, after, _ in booked.near(task, vehicle, arrival))
        for opens, closes in sorted(forbidden):
            if opens + EPSILON < start < closes - EPSILON:
                start = closes

        booked.add(task, vehicle, start)
        starts[vehicle].append(start)
        if done + 1 < len(route):
            next_arrival = start + times.service(task) + times.travel(task, route[done + 1])
            heapq.heappush(arrivals, (next_arrival, done + 1, vehicle))
    return starts


def _pop_next(arrivals: list[tuple[float, int, int]]) -> tuple[float, int, int]:
    """Pops the (arrival, tasks done, vehicle) entry of the vehicle that books next, breaking ties as `edssc` says."""
    tied = [heapq.heappop(arrivals)]
    while arrivals and arrivals[0][0] <= tied[0][0] + EPSILON:
        tied.append(heapq.heappop(arrivals))
    tied.sort(key=lambda entry: entry[1:])
    for entry in tied[1:]:
        heapq.heappush(arrivals, entry)
    return tied[0]
