"""A local search on the evaluator, for `stcvrp bench`: python local_search.py INSTANCE SEED TIME_LIMIT OUTPUT."""

import random
import sys
import time
from collections.abc import Iterable, Iterator

BEGAN = time.perf_counter()  # before the slow imports, which count against the time limit too

# ruff: noqa: E402
import numpy as np

import stcvrp

NEIGHBOURS = 10
HEAT = 0.03  # the first temperature, as a share of the time that a task takes in the first tour
WRITE_INTERVAL = 0.1  # seconds between two writes of the best so far, at least


def first_tour(evaluator: stcvrp.Evaluator) -> list[int]:
    """Always goes to the nearest task that is left, and cuts that path into equal routes with zeros."""
    travel, vehicles = evaluator.travel_times(), evaluator.instance.vehicles
    path = [0]
    while len(path) < len(travel):
        travel[:, path[-1]] = np.inf
        path.append(int(travel[path[-1]].argmin()))
    return [task for route in np.array_split(path[1:], vehicles) for task in (*route.tolist(), 0)]


def moved(tour: list[int], a: int, b: int, rng: random.Random) -> list[int]:
    """A copy in which task a has changed places with task b, or has come next to it."""
    new, i, j = tour.copy(), tour.index(a), tour.index(b)
    kind, side = rng.randrange(3), rng.randrange(2)
    if kind == 0:  # swap
        new[i], new[j] = b, a
    elif kind == 1:  # relocate
        del new[i]
        new.insert(j - (i < j) + side, a)
    else:  # 2-opt
        between = slice(min(i, j) + side, max(i, j) + side)
        new[between] = new[between][::-1]
    return new


def anneal(evaluator: stcvrp.Evaluator, seed: int, cooling: Iterable[float]) -> Iterator[tuple[float, list[int]]]:
    """Yields each best makespan with its tour. It tries a move for each value of `cooling`, which falls from 1 to 0."""
    rng, tasks = random.Random(seed), evaluator.instance.num_tasks
    near = (evaluator.travel_times()[:, 1:].argsort()[:, : NEIGHBOURS + 1] + 1).tolist()
    tour = first_tour(evaluator)
    best = current = evaluator.makespan(tour)
    yield best, tour
    hottest = HEAT * best * evaluator.instance.vehicles / tasks
    for share in cooling:
        a = rng.randint(1, tasks)
        candidate = moved(tour, a, rng.choice(near[a]), rng)
        try:
            makespan = evaluator.makespan(candidate)
        except stcvrp.InputError:  # the move left a vehicle without a task
            continue
        if makespan <= current + hottest * share * rng.expovariate(1):
            current, tour = makespan, candidate
            if current < best:
                best = current
                yield best, tour


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    deadline = BEGAN + float(time_limit)

    def cooling() -> Iterator[float]:
        while (left := deadline - time.perf_counter()) > 0:
            yield left / float(time_limit)

    next_write = 0.0
    for _, best in anneal(stcvrp.Evaluator(instance_path), int(seed), cooling()):
        if time.perf_counter() >= next_write:
            stcvrp.write_solution(best, output_path)
            next_write = time.perf_counter() + WRITE_INTERVAL
    stcvrp.write_solution(best, output_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
