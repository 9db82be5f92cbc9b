"""A search over orders of starts, for `stcvrp bench`: python local_search.py INSTANCE SEED TIME_LIMIT OUTPUT."""

import random
import sys
import time
from collections.abc import Iterable, Iterator

BEGAN = time.perf_counter()  # before the slow imports, which count against the time limit too

# ruff: noqa: E402
import numpy as np

import stcvrp

NEIGHBOURS = 10
HEAT = 0.03  # the first temperature, as a share of the time that a task takes in the first solution
WRITE_INTERVAL = 0.1  # seconds between two writes of the best so far, at least

Order = tuple[list[int], list[int]]  # the tasks in the order of their starts, and the vehicle of each


def first_routes(evaluator: stcvrp.Evaluator) -> list[list[int]]:
    """Always goes to the nearest task that is left, and cuts that path into equal routes."""
    travel, path = evaluator.travel_times(), [0]
    while len(path) < len(travel):
        travel[:, path[-1]] = np.inf
        path.append(int(travel[path[-1]].argmin()))
    return [route.tolist() for route in np.array_split(path[1:], evaluator.instance.vehicles)]


def moved(current: Order, a: int, b: int, rng: random.Random) -> Order:
    """A changed copy. Task b is near task a."""
    order, assigned = current[0].copy(), current[1].copy()
    i, j, kind = order.index(a), order.index(b), rng.randrange(5)
    k, m, first, last = assigned[i], assigned[j], min(i, j), max(i, j)
    if kind == 0:  # a and b change places
        order[i], order[j] = b, a
    elif kind <= 2:  # a goes beside b on b's vehicle, or starts a little sooner or later on its own
        place, vehicle = (j - (i < j) + rng.randrange(2), m) if kind == 1 else (max(i + rng.randint(-3, 3), 0), k)
        del order[i], assigned[i]
        order.insert(place, a)
        assigned.insert(place, vehicle)
    elif kind == 3:  # their vehicles exchange the rest of their routes
        assigned[last:] = [m if own == k else k if own == m else own for own in assigned[last:]]
    else:  # a's vehicle does its tasks between the two in reverse
        places = [place for place in range(first + 1, last + 1) if assigned[place] == k]
        for place, other in zip(places, reversed(places), strict=True):
            order[place] = current[0][other]
    return order, assigned


def anneal(evaluator: stcvrp.Evaluator, seed: int, cooling: Iterable[float]) -> Iterator[tuple[float, Order]]:
    """Yields each best makespan with its order. It tries a move for each value of `cooling`, which falls to 0."""
    rng, tasks = random.Random(seed), evaluator.instance.num_tasks
    near = (evaluator.travel_times()[:, 1:].argsort()[:, : NEIGHBOURS + 1] + 1).tolist()
    order = stcvrp.order_of(first_routes(evaluator), evaluator.instance)
    best = current = evaluator.order_makespan(*order)
    yield best, order
    hottest = HEAT * best * evaluator.instance.vehicles / tasks
    for share in cooling:
        a = rng.randint(1, tasks)
        candidate = moved(order, a, rng.choice(near[a]), rng)
        try:
            makespan = evaluator.order_makespan(*candidate)
        except stcvrp.InputError:  # the move left a vehicle without a task
            continue
        if makespan <= current + hottest * share * rng.expovariate(1):
            current, order = makespan, candidate
            if current < best:
                best = current
                yield best, order


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    deadline = BEGAN + float(time_limit)

    def cooling() -> Iterator[float]:
        while (left := deadline - time.perf_counter()) > 0:
            yield left / float(time_limit)

    evaluator, next_write = stcvrp.Evaluator(instance_path), 0.0
    for _, best in anneal(evaluator, int(seed), cooling()):
        if time.perf_counter() >= next_write:
            stcvrp.write_solution(evaluator.timetable(*best), output_path)
            next_write = time.perf_counter() + WRITE_INTERVAL
    stcvrp.write_solution(evaluator.timetable(*best), output_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
