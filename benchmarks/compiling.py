"""The time of a first solve: python benchmarks/compiling.py PYTHON, where PYTHON has release 1.0.0. For Linux."""

import os
import subprocess
import sys
import tempfile
import time

from measuring import keep

ROUNDS = 3
SOLVE = "import stcvrp; stcvrp.solve('G25_5k_150d', iterations=1000)"
CORES = sorted(os.sched_getaffinity(0))
CASES = {"Release 1.0.0": (sys.argv[1], 2), "Today": (sys.executable, 2), "Today, on one core": (sys.executable, 1)}


def first_solve(python: str, cores: int) -> str:
    os.sched_setaffinity(0, CORES[:cores])
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        subprocess.run([python, "-c", SOLVE], cwd=cache, env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True)
        return f"{time.perf_counter() - began:.1f}"


# A shared host's speed varies from minute to minute, so the cases take turns.
rounds = [[first_solve(*case) for case in CASES.values()] for _ in range(ROUNDS)]
rows = [[name, ", ".join(times)] for name, times in zip(CASES, zip(*rounds, strict=True), strict=True)]
keep("compiling", ["The annealer's first solve", "Seconds, in each round"], rows)
