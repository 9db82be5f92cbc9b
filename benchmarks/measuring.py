"""Times commands, runs the annealer and the C++ example, and keeps a benchmark's figures for the docs."""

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
CPP_EXAMPLE = Path(__file__).parent.parent / "examples" / "order_annealer.cpp"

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


def build_cpp_example(folder: Path) -> Path:
    """Compiles the C++ example into the folder, as docs/other-languages.md does, and returns the program."""
    folder.mkdir(exist_ok=True)
    subprocess.run(["g++", "-O2", "-std=c++17", "-o", folder / CPP_EXAMPLE.stem, CPP_EXAMPLE], check=True)
    return folder / CPP_EXAMPLE.stem


def cpp_example_makespan(program: Path, name: str, seconds: float, start: stcvrp.Solution | None = None) -> float:
    """What the built example reaches with seed 0 on a released instance. Its files go beside the program."""
    instance, first, found = (program.with_name(f"{stem}.json") for stem in ("instance", "first", "found"))
    stcvrp.write_instance(stcvrp.load(name), instance)
    if start:
        stcvrp.write_solution(start, first)
    words = [program, instance, "0", str(seconds), found, *([first] if start else [])]
    if (run := subprocess.run(words, capture_output=True, text=True, check=False)).returncode:
        raise SystemExit(f"{name}: the C++ example failed: {run.stderr.strip()}")
    if not (report := stcvrp.verify(found, name)).valid:
        raise SystemExit(f"{name}: the C++ example's solution is not valid")
    return report.makespan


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
