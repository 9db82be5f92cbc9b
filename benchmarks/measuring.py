"""Times commands, runs the annealer, and keeps a benchmark's figures for the docs."""

import json
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import stcvrp
from stcvrp import Instance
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


def makespans(name: str, instance: Instance, seeds: Iterable[int], **limits: float) -> list[float]:
    """Anneals once for each seed, on CPU time, and checks each solution.

    The solutions stay in benchmarks/results/runs/NAME, and are not made again while they are there.
    """
    folder = RESULTS / "runs" / name
    stcvrp.write_instance(instance, folder / "instance.json")
    paths = {seed: folder / f"{seed}.json" for seed in seeds}
    jobs = [{"output": str(path), "seed": seed} for seed, path in paths.items() if not path.exists()]
    if jobs:
        lines = "\n".join(json.dumps(job | limits | {"instance": str(folder / "instance.json")}) for job in jobs)
        subprocess.run([sys.executable, Path(__file__).with_name("cpu_solver.py")], input=lines, text=True, check=True)
    reports = [stcvrp.verify(path, instance) for path in paths.values()]
    if not all(report.valid for report in reports):
        raise SystemExit(f"{folder}: a solution is not valid for this instance. Delete the folder.")
    return [report.makespan for report in reports]
