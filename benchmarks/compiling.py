"""The CPU time of a first solve: python benchmarks/compiling.py PYTHON, where PYTHON has release 1.0.0."""

import os
import subprocess
import sys
import tempfile

from measuring import keep

SOLVE = "import stcvrp, time; stcvrp.solve('G25_5k_150d', iterations=1000); print(time.process_time())"


def first_solve(python: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return float(
            subprocess.check_output([python, "-c", SOLVE], cwd=cache, env=os.environ | {"NUMBA_CACHE_DIR": cache})
        )


rows = [
    [name, f"{first_solve(python):.1f}"] for name, python in (("Release 1.0.0", sys.argv[1]), ("Today", sys.executable))
]
keep("compiling", ["The annealer's first solve", "CPU seconds"], rows)
