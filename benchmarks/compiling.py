"""The time of a first solve: python benchmarks/compiling.py. For Linux."""

import os
import subprocess
import sys
import tempfile
import time

from measuring import keep

ROUNDS = 3
SOLVE = "import stcvrp; stcvrp.solve('G25_5k_150d', iterations=1000)"
CORES = sorted(os.sched_getaffinity(0))
CASES = {"On two cores": 2, "On one core": 1}


def first_solve(cores: int) -> str:
    os.sched_setaffinity(0, CORES[:cores])
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", SOLVE], cwd=cache, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
        )
        return f"{time.perf_counter() - began:.1f}"


# A shared host's speed varies from minute to minute, so the cases take turns.
rounds = [[first_solve(cores) for cores in CASES.values()] for _ in range(ROUNDS)]
rows = [[name, ", ".join(times)] for name, times in zip(CASES, zip(*rounds, strict=True), strict=True)]
keep("compiling", ["The annealer's first solve", "Seconds, in each round"], rows)
