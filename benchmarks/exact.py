"""Proofs under a strong rule: python benchmarks/exact.py. Times are CPU seconds of the whole search."""

import resource
import time

import stcvrp
from measuring import keep

SIZES = 16, 18, 20
SEEDS = 4, 101, 102


def seconds_to_prove(tasks: int, seed: int) -> float:
    instance = stcvrp.generate("grid", tasks=tasks, vehicles=5, max_distance=300, seed=seed)
    began = time.process_time()
    if stcvrp.solve(instance, "exact").status != "optimal":
        raise SystemExit(f"{tasks} tasks, seed {seed}: no proof")
    return time.process_time() - began


if __name__ == "__main__":
    seconds_to_prove(19, 0)  # compiles both searches and the annealer, if it must
    rows = []
    for tasks in SIZES:
        times = [f"{seconds_to_prove(tasks, seed):.1f} s" for seed in SEEDS]
        rows.append([tasks, *times, f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10:.0f} MB"])
    keep("strong_rule", ["Tasks", *(f"Seed {seed}" for seed in SEEDS), "Peak memory"], rows)
