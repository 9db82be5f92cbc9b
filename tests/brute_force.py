"""Slow and obvious versions of the product's algorithms. They share no code with it."""

import math
from itertools import combinations, pairwise, permutations, product


def metres(a, b):
    return math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2)


def gap(separation, d):
    for (near, high), (far, low) in pairwise(separation):
        if near <= d < far:
            return high + (low - high) * (d - near) / (far - near)
    return separation[-1][1] if separation else 0.0


def close_pairs(instance, routes, starts):
    """The pairs of tasks that break the rule, by looking at every pair."""
    xy = instance.points()
    visits = [(t, k, s) for k in range(len(routes)) for t, s in zip(routes[k], starts[k], strict=True)]
    return {
        (min(a, b), max(a, b))
        for (a, k, s), (b, m, t) in combinations(visits, 2)
        if k != m and abs(s - t) < gap(instance.separation, metres(xy[a], xy[b])) - 1e-6
    }


def makespan_in_order(instance, order, vehicle_of):
    """Each task starts as early as it can after those before it in the order."""
    xy, booked, last = instance.points(), [], {}
    for task in order:
        k = vehicle_of[task]
        here, free = last.get(k, (0, 0.0))
        start = free + metres(xy[here], xy[task]) / instance.speed
        for other, its_start in booked:
            needed = gap(instance.separation, metres(xy[other], xy[task]))
            if vehicle_of[other] != k and needed > 0:
                start = max(start, its_start + needed)
        booked.append((task, start))
        last[k] = task, start + instance.service_time
    return max(free + metres(xy[here], xy[0]) / instance.speed for here, free in last.values())


def optimum(instance):
    """Every order of the starts, with every way to share the tasks among the vehicles."""
    tasks, fleet = range(1, instance.num_tasks + 1), range(instance.vehicles)
    shares = [s for s in product(fleet, repeat=len(tasks)) if list(dict.fromkeys(s)) == list(fleet)]
    return min(makespan_in_order(instance, order, (None, *s)) for s in shares for order in permutations(tasks))


def best_timing(instance, routes):
    vehicle_of = {task: k for k, route in enumerate(routes) for task in route}
    best = math.inf
    for turns in set(permutations(vehicle_of.values())):
        queues = [iter(route) for route in routes]
        best = min(best, makespan_in_order(instance, [next(queues[k]) for k in turns], vehicle_of))
    return best


def routes_within(instance, horizon):
    """Every route that is home before the horizon if it never waits."""
    xy, tasks = instance.points(), range(1, instance.num_tasks + 1)
    for size in tasks:
        for route in permutations(tasks, size):
            length = sum(metres(xy[a], xy[b]) for a, b in pairwise((0, *route, 0)))
            if length / instance.speed + size * instance.service_time < horizon:
                yield route
