"""Times commands, and keeps a benchmark's figures for docs/performance.md."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from stcvrp.reference_solvers.hardware import hardware
from stcvrp.schemas.files import write_atomic
from stcvrp.schemas.tables import markdown_table

RESULTS = Path(__file__).parent / "results"


def timed(command: str, *args: object, exit_code: int = 0) -> tuple[float, float]:
    """A whole command's seconds and peak megabytes."""
    began = time.perf_counter()
    words = [Path(sys.executable).with_name(command), *map(str, args)]
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != exit_code:
        raise SystemExit(f"exit code {process.returncode}: {words}")
    return time.perf_counter() - began, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def keep(name: str, header: list[str], rows: list[list[object]]) -> None:
    print(markdown_table(header, rows))
    table = {"hardware": hardware(), "header": header, "rows": rows}
    write_atomic(RESULTS / f"{name}.json", json.dumps(table, indent=1) + "\n")
