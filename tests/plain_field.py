"""Field conditions in plain Python, from each leg's polyline. It shares no code with the package's simulation."""

import math
from itertools import pairwise


def angle(a, b, c):
    """Turned at b, in half turns."""
    ux, uy, vx, vy = b[0] - a[0], b[1] - a[1], c[0] - b[0], c[1] - b[1]
    return abs(math.atan2(ux * vy - uy * vx, ux * vx + uy * vy)) / math.pi if (ux or uy) and (vx or vy) else 0.0


def move_times(instance, route, turn_time, path=None):
    """To each task of a route, and home."""
    points, times, behind = instance.points(), [], []
    for a, b in pairwise([0, *route, 0]):
        line = [tuple(point) for point in path(a, b)] if path else [points[a], points[b]]
        corners = behind + line
        turns = sum(angle(*corners[i : i + 3]) for i in range(len(corners) - 2))
        times.append(sum(math.dist(*step) for step in pairwise(line)) / instance.speed + turns * turn_time)
        behind = [line[-2]]
    return times


def plain_run(instance, routes, times):
    """Start times shaped like the routes, and when each truck is home, if the moves take these times."""
    points, rule, booked = instance.points(), instance.rule(), []
    starts, clock = [[] for _ in routes], [own[0] for own in times]
    while waiting := [k for k, route in enumerate(routes) if len(starts[k]) < len(route)]:
        first = min(clock[k] for k in waiting)
        k = min((k for k in waiting if clock[k] <= first + 1e-9), key=lambda k: (len(starts[k]), k))
        here = points[routes[k][len(starts[k])]]
        others = [(start, rule(math.dist(here, there))) for truck, there, start in booked if truck != k]
        options = [clock[k], *(start + gap for start, gap in others if start + gap > clock[k])]
        start = min(t for t in options if all(abs(t - other) >= gap - 1e-9 for other, gap in others))
        booked.append((k, here, start))
        starts[k].append(start)
        clock[k] = start + instance.service_time + times[k][len(starts[k])]
    return starts, clock


def plain_makespan(instance, routes, turn_time, path=None):
    return max(plain_run(instance, routes, [move_times(instance, route, turn_time, path) for route in routes])[1])
