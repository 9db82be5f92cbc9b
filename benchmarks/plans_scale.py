"""Times whole commands on a survey of 50,000 tasks: python benchmarks/plans_scale.py."""

import tempfile
from pathlib import Path

import stcvrp
from measuring import keep, timed

NAME = "L50000_30k_long"
SECONDS = 60

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        first, second, log = (Path(scratch) / name for name in ("plan.json", "replan.json", "log.csv"))
        timed("stcvrp", "plan", "G6_2k_30d", "--iterations", 1, "-o", first)  # compiles, if it must
        figures = {
            f"Plan with a {SECONDS} s limit": timed("stcvrp", "plan", NAME, "--time-limit", SECONDS, "-o", first)
        }
        figures["Simulate 100 runs"] = timed("stcvrp", "simulate", first, "--runs", 100)
        routes = stcvrp.read_solution(first).routes
        rows = (f"{task},{truck}\n" for truck, route in enumerate(routes, 1) for task in route[: len(route) // 2])
        log.write_text("name,truck\n" + "".join(rows))
        replan = "--initial", first, "--done", log, "--without", 3, "-o", second
        figures["Replan the second half, without a truck"] = timed("stcvrp", "plan", NAME, *replan)
        if not all(stcvrp.verify(path).valid for path in (first, second)):
            raise SystemExit("a plan is not a valid solution")
    rows = [[name, f"{seconds:.1f}", f"{megabytes:.0f}"] for name, (seconds, megabytes) in figures.items()]
    keep("plans_scale", ["Command", "Seconds", "Peak memory (MB)"], rows)
