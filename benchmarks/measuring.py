"""Times commands, and keeps a benchmark's figures for docs/performance.md."""

import json
import subprocess
import sys
from pathlib import Path

from stcvrp.reference_solvers.hardware import hardware
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.tables import markdown_table

RESULTS = Path(__file__).parent / "results"

# A process inherits its parent's peak memory, so a small one stands in between.
_LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(code, time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed(command: str, *args: object, exit_code: int = 0) -> tuple[float, float]:
    """A whole command's seconds and peak megabytes."""
    words = [sys.executable, "-S", "-c", _LAUNCHER, Path(sys.executable).with_name(command), *map(str, args)]
    code, seconds, peak = map(float, subprocess.run(words, capture_output=True, check=True).stdout.split())
    if code != exit_code:
        raise SystemExit(f"exit code {code:.0f}: {words[4:]}")
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)


def keep(name: str, header: list[str], rows: list[list[object]]) -> None:
    print(markdown_table(header, rows))
    table = {"hardware": hardware(), "header": header, "rows": rows}
    write_atomic(RESULTS / f"{name}.json", json.dumps(table, indent=1) + "\n")
