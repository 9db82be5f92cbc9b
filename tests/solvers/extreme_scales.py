"""Runs every solver and bound on instances of extreme scales. `test_extreme_scales.py` starts it.

python extreme_scales.py FIRST_SEED END_SEED prints each seed and its makespan.
"""

import random
import sys
import warnings

import stcvrp
from stcvrp.reference_solvers.bounds.best_bound import METHODS, NoBoundError
from stcvrp.reference_solvers.exact import MAX_TASKS

SIZES = (1, 2, 3, 5, 6, 7, 40, 130, 260, 1_600)


def instance_of(seed):
    """Lengths, travel times, services and gaps each have a scale of their own, over all that the format allows."""
    rng = random.Random(seed)

    def scale(low, high):
        return 10 ** rng.choice([low, high, rng.uniform(low, high), rng.uniform(low, high)])

    tasks, size = SIZES[seed % len(SIZES)], scale(-9, 8)
    speed = min(max(size / scale(-8, 10), 1e-6), 1e9)
    leg, offset = size / speed, rng.choice([0, 0, 8e8])
    service, gap = (min(rng.choice([leg * rng.random(), scale(-9, 8)]), 1e9) for _ in range(2))
    coordinate = rng.choice([rng.random, lambda: rng.randrange(3) / 2])
    height = rng.choice([1, 1, 1, 0])
    points = [(offset + size * coordinate(), height * size * coordinate()) for _ in range(tasks + 1)]
    reach = min(size * scale(-1, 1), 1e9)
    rules = [[(0, gap), (reach, 0)], [(0, gap)], [(0, gap), (reach / 2, gap), (reach / 2, gap / 3), (reach, 0)], []]
    return stcvrp.Instance(
        name=f"extreme{seed}",
        vehicles=rng.randint(1, min(tasks, rng.choice([3, 20]))),
        speed=speed,
        service_time=rng.choice([0, service, service]),
        separation=rng.choices(rules, [3, 3, 3, 1])[0],
        depot=points[0],
        tasks=points[1:],
    )


def bounds(instance):
    for method in METHODS:
        try:
            if method != "exact":
                yield method, stcvrp.lower_bound(instance, method=method, time_limit=0.1).lower_bound
        except NoBoundError:
            continue


def check(seed):
    instance = instance_of(seed)
    results = [stcvrp.solve(instance, iterations=4_000, seed=seed)]
    results.append(stcvrp.solve(instance, iterations=1_000, initial=results[0].solution))
    lower = dict(bounds(instance))
    if instance.num_tasks <= 260:
        results.append(stcvrp.solve(instance, "ga", iterations=2))
    if instance.num_tasks <= MAX_TASKS:
        results.append(stcvrp.solve(instance, "exact", time_limit=None if instance.num_tasks <= 7 else 0.5))
        lower["exact"] = results[-1].lower_bound
    for result in results:
        assert stcvrp.verify(result.solution, instance).valid, (seed, result)
    best = min(result.makespan for result in results)
    assert all(0 <= bound <= best * (1 + 1e-12) + 1e-6 for bound in lower.values()), (seed, best, lower)
    return best


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    for seed in range(int(sys.argv[1]), int(sys.argv[2])):
        print(seed, end=" ", flush=True)
        print(check(seed))
