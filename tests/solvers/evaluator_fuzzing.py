"""Gives the evaluator sound and spoilt routes, and compares it with `verify`. `test_evaluator.py` starts it.

python evaluator_fuzzing.py CASES, with tests/ on the path, prints how many were solutions and how many were not.
"""

import math
import random
import sys
import warnings
from collections import Counter
from contextlib import suppress

import numpy as np
from extreme_scales import SIZES, instance_of

import stcvrp
from near_ties import near_ties
from support import random_instance, random_routes

WRAPPING = (2**8, 2**16, 2**31, 2**32, -(2**32), 2**63, 2**64, 10**400)


def instance_for(seed):
    if seed % 3 == 0 and SIZES[seed % len(SIZES)] <= 130:
        return instance_of(seed)
    return near_ties(seed) if seed % 3 == 1 else random_instance(seed, max_tasks=30, max_vehicles=30)


def spoilt(routes, tasks, rng):
    """Most changes make it no solution. Some, such as a depot at an end or a task that moves, do not."""
    routes = [list(route) for route in routes]
    for _ in range(rng.randint(1, 2)):
        route = rng.choice(routes)
        at = rng.randint(0, len(route))
        task = route[at] if at < len(route) else 1
        match rng.randrange(7):
            case 0:
                route.insert(at, rng.choice([0, 0, rng.randint(-1, tasks + 1)]))
            case 1:
                route[at : at + 1] = [rng.choice([0, -task, tasks + 1, task + rng.choice(WRAPPING)])]
            case 2:
                del route[at : at + 1]
            case 3:
                routes.insert(rng.randint(0, len(routes)), rng.choice([[], [0], [0, 0]]).copy())
            case 4:
                routes.append(route[at:])
                del route[at:]
            case 5:
                moved, route[at:] = route[at:], []
                rng.choice(routes).extend([0] * rng.randint(0, 1) + moved)
            case 6:
                route[:] = [0, *route, 0, 0]
    return routes


def verdict(instance, routes):
    """A timetable of EDSSC's can fail the checker by rounding, at extreme scales. It is a solution all the same."""
    report = stcvrp.verify({"routes": routes} if isinstance(routes[0], list) else routes, instance)
    faults = [v for v in report.violations if v.kind not in ("separation", "early_start")]
    return None if faults else (report.makespan, report.start_times)


def own_verdict(evaluator, routes):
    answers = []
    for call in (evaluator.makespan, evaluator.start_times):
        try:
            answers.append(call(routes))
        except stcvrp.InputError:
            answers.append(None)
    return None if answers == [None, None] else tuple(answers)


def check(seed, counts):
    rng, instance = random.Random(seed), instance_for(seed)
    evaluator, sound = stcvrp.Evaluator(instance), random_routes(instance, seed)
    tours, expected = [], []
    for routes in (sound, *(spoilt(sound, instance.num_tasks, rng) for _ in range(4))):
        tours.append([task for route in routes for task in (*route, 0)])
        for form in (routes, tours[-1]):
            right = verdict(instance, form) if max(map(abs, tours[-1])) < 10**30 else None
            assert own_verdict(evaluator, form) == right, (seed, form)
            counts[right is not None] += 1
        expected.append(right[0] if right else math.inf)
    assert evaluator.makespans(tours).tolist() == expected, seed
    terms = {"vehicles": instance.vehicles, "speed": instance.speed, "service_time": instance.service_time}
    both = stcvrp.batch_makespans([instance.points()] * 2, [tours, tours[::-1]], rule=instance.separation, **terms)
    assert both.tolist() == [expected, expected[::-1]], seed

    noise = np.random.default_rng(seed).integers(-1, instance.num_tasks + 2, (20, rng.randint(0, 40)))
    assert (evaluator.makespans(noise) >= 0).all()
    check_orders(instance, evaluator, sound, rng)


def check_orders(instance, evaluator, routes, rng):
    """A spoilt order of starts is timed only if it is still a solution, by the evaluator and by an environment."""
    for _ in range(6):
        order, assigned = stcvrp.order_of(routes, instance)
        values, at = rng.choice([order, assigned]), rng.randrange(len(order))
        values[at] = rng.choice([values[at], rng.randint(-1, len(order) + 1), values[at] + rng.choice(WRAPPING[:5])])
        tasks, fleet = range(1, len(order) + 1), range(1, instance.vehicles + 1)
        (makespan,) = evaluator.order_makespans([order], [assigned])
        assert (makespan < math.inf) == (set(order) == set(tasks) and set(assigned) == set(fleet))
        environment = stcvrp.Environment(instance)
        try:
            assert [environment.step(*step) for step in zip(order, assigned, strict=True)][-1][0].makespan == makespan
        except stcvrp.InputError:
            assert makespan == math.inf
        with suppress(stcvrp.InputError):
            assert evaluator.timetable(order, assigned).makespan == makespan


if __name__ == "__main__":
    warnings.simplefilter("error")
    counts = Counter()
    for seed in range(int(sys.argv[1])):
        check(seed, counts)
    print(counts[True], counts[False])
