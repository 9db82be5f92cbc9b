"""The CPU time of a first solve: python benchmarks/compiling.py PYTHON, where PYTHON has release 1.0.0."""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from measuring import keep

ROUNDS = 3
SOLVE = "import stcvrp, time; stcvrp.solve('G25_5k_150d', iterations=1000); print(time.process_time())"


def first_solve(python: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return float(
            subprocess.check_output([python, "-c", SOLVE], cwd=cache, env=os.environ | {"NUMBA_CACHE_DIR": cache})
        )


# A shared host's speed varies from minute to minute, so the two run side by side, and more than once.
with ThreadPoolExecutor(2) as pool:
    rounds = [list(pool.map(first_solve, (sys.argv[1], sys.executable))) for _ in range(ROUNDS)]
rows = [
    [name, ", ".join(f"{seconds:.1f}" for seconds in times)]
    for name, times in zip(("Release 1.0.0", "Today"), zip(*rounds, strict=True), strict=True)
]
keep("compiling", ["The annealer's first solve", "CPU seconds, in each round"], rows)
