"""Times the evaluator against the plain EDSSC: python benchmarks/evaluator.py [orders | threads].

It measures CPU time, except that `threads` measures the clock, and needs two idle cores.
"""

import os
import random
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np

import stcvrp
from measuring import keep
from stcvrp.verifier import edssc

SOLUTIONS = Path(__file__).parents[1] / "leaderboard" / "solutions"
NAMES = [
    *("G10x2_2k_30d", "G25_5k_150d", "C50_5k_150d", "R100_8k_150d", "G575_15k_800d", "G783_40k_500d"),
    *("L2000_12k_long", "L10000_24k_step", "L50000_30k_long"),
]
ROUNDS = 15
TASKS_A_ROUND = 100_000  # for the compiled calls, which the plain one gets a hundredth of


def candidates(instance: stcvrp.Instance, count: int) -> list[list[list[int]]]:
    """What a search would score: the filed routes with a few tasks exchanged, each differently."""
    rng, found = random.Random(0), []
    filed = stcvrp.read_solution(min((SOLUTIONS / instance.name).iterdir())).routes
    for _ in range(count):
        routes = [route.copy() for route in filed]
        for _ in range(3):
            one, other = rng.choice(routes), rng.choice(routes)
            i, j = rng.randrange(len(one)), rng.randrange(len(other))
            one[i], other[j] = other[j], one[i]
        found.append(routes)
    return found


def tours_of(solutions: list[list[list[int]]]) -> np.ndarray:
    return np.array([[task for route in routes for task in (*route, 0)] for routes in solutions])


def seconds(calls: list[Callable[[], object]], clock: Callable[[], float]) -> list[float]:
    """The median for each call. They take turns, so that a change in the machine's speed falls on all."""
    rounds = []
    for _ in range(ROUNDS + 1):
        ticks = [clock()]
        for call in calls:
            call()
            ticks.append(clock())
        rounds.append(np.diff(ticks))
    return [median(column) for column in zip(*rounds[1:], strict=True)]  # the first round may compile


def against_plain(instance: stcvrp.Instance) -> list[object]:
    evaluator, count = stcvrp.Evaluator(instance), TASKS_A_ROUND // instance.num_tasks
    solutions = candidates(instance, count)
    few, tours, points = solutions[: count // 100 + 1], tours_of(solutions), np.array([instance.points()] * count)
    terms = {"vehicles": instance.vehicles, "speed": instance.speed, "service_time": instance.service_time}
    if [evaluator.start_times(routes) for routes in few] != [edssc(instance, routes) for routes in few]:
        raise SystemExit(f"{instance.name}: the evaluator differs from the plain EDSSC")
    calls = [
        lambda: [edssc(instance, routes) for routes in few],
        lambda: [evaluator.makespan(routes) for routes in solutions],
        lambda: evaluator.makespans(tours),
        lambda: stcvrp.batch_makespans(points, tours, rule=instance.separation, **terms),
    ]
    plain, *compiled = seconds(calls, time.process_time)
    plain /= len(few)
    cells = [f"{total / count * 1e6:,.1f} µs, {plain * count / total:.0f}×" for total in compiled]
    return [instance.name, f"{plain * 1e6:,.0f} µs", *cells]


def orders_beside_routes(instance: stcvrp.Instance) -> list[object]:
    """Each call on orders of starts, and in brackets its time over that of the matching call on the same routes."""
    evaluator, count = stcvrp.Evaluator(instance), TASKS_A_ROUND // instance.num_tasks
    name, solutions = instance.name, candidates(instance, count)
    timed = ({"routes": routes, "start_times": evaluator.start_times(routes)} for routes in solutions)
    pairs = [stcvrp.order_of(solution) for solution in timed]
    tours, (orders, assigned) = tours_of(solutions), np.array(pairs).transpose(1, 0, 2)
    batch = stcvrp.InstanceBatch.of([instance])[np.zeros(count, int)]
    calls = [
        lambda: [evaluator.order_makespan(*pair) for pair in pairs],
        lambda: [evaluator.makespan(routes) for routes in solutions],
        lambda: all(evaluator.timetable(*pair) for pair in pairs),
        lambda: all(stcvrp.Solution(instance=name, routes=r, start_times=evaluator.start_times(r)) for r in solutions),
        lambda: evaluator.order_makespans(orders, assigned),
        lambda: evaluator.makespans(tours),
        lambda: stcvrp.batch_order_makespans(orders=orders, assigned=assigned, **batch),
        lambda: stcvrp.batch_makespans(tours=tours, **batch),
    ]
    times = np.reshape(seconds(calls, time.process_time), (-1, 2))
    return [name, *(f"{own / count * 1e6:,.1f} µs ({own / edssc:.2f})" for own, edssc in times)]


def on_two_threads(instance: stcvrp.Instance) -> list[object]:
    evaluator = stcvrp.Evaluator(instance)
    tours = np.tile(tours_of(candidates(instance, TASKS_A_ROUND // instance.num_tasks)), (10, 1))
    one, two = seconds([lambda: evaluator.makespans(tours), lambda: evaluator.makespans(tours, 2)], time.perf_counter)
    return [instance.name, f"{len(tours):,}", f"{one * 1e3:.1f} ms", f"{two * 1e3:.1f} ms", f"{one / two:.2f}"]


if sys.argv[1:] == ["threads"]:
    if hasattr(os, "sched_getaffinity") and len(os.sched_getaffinity(0)) < 2:
        raise SystemExit("This process may use only one core.")
    header = ["Instance", "Tours", "One thread", "Two threads", "Speed-up"]
    keep("evaluator_threads", header, [on_two_threads(stcvrp.load(name)) for name in NAMES[1::3]])
elif sys.argv[1:] == ["orders"]:
    header = ["Instance", "order_makespan", "timetable", "order_makespans", "batch_order_makespans"]
    keep("evaluator_orders", header, [orders_beside_routes(stcvrp.load(name)) for name in NAMES])
else:
    header = ["Instance", "Plain edssc", "makespan", "makespans", "batch_makespans"]
    keep("evaluator", header, [against_plain(stcvrp.load(name)) for name in NAMES])
