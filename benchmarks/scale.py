"""Times whole commands at 5,000, 50,000 and 500,000 tasks: python benchmarks/scale.py."""

import tempfile
from pathlib import Path

import stcvrp
from measuring import keep, timed
from stcvrp.generator.field_suite import RULES, SERVICE_TIME, SPEED
from strips import strips

SIZES = 5_000, 50_000, 500_000
SURVEY = (
    "--vehicles",
    30,
    "--line-spacing",
    50,
    "--rule",
    RULES["long"],
    "--speed",
    SPEED,
    "--service-time",
    SERVICE_TIME,
)


def measure(tasks: int, folder: Path) -> dict[str, str]:
    path, solution = folder / "instance.json", folder / "solution.json"
    figures = {"Generate": timed("stcvrp-gen", "lines", "--tasks", tasks, *SURVEY, "-o", path)}
    instance = stcvrp.load(path)
    routes = strips(instance).routes
    cases = {
        "Verify, routes only": (None, 0),
        "Verify, every start time the same": ([[1e5] * len(route) for route in routes], 1),
        "Verify, vehicles in lockstep": ([[1e5 + 500 * i for i in range(len(route))] for route in routes], 1),
        "Verify, with start times": (stcvrp.edssc(instance, routes), 0),
    }
    for name, (starts, exit_code) in cases.items():
        stcvrp.write_solution(stcvrp.Solution(instance_file=path.name, routes=routes, start_times=starts), solution)
        figures[name] = timed("stcvrp-verify", solution, exit_code=exit_code)
    if tasks < SIZES[-1]:
        figures["Plot"] = timed("stcvrp", "plot", solution, "-o", folder / "plot.png")
        figures["Solve with a 2 s limit"] = timed("stcvrp", "solve", path, "--time-limit", 2, "-o", solution)
    return {name: f"{seconds:.1f} s, {megabytes:.0f} MB" for name, (seconds, megabytes) in figures.items()}


if __name__ == "__main__":
    timed("stcvrp", "solve", "G6_2k_30d", "--iterations", 1)  # compiles, if it must
    with tempfile.TemporaryDirectory() as scratch:
        columns = [measure(tasks, Path(scratch)) for tasks in SIZES]
    rows = [[name, *(column.get(name, "-") for column in columns)] for name in columns[0]]
    keep("scale", ["Command", *(f"{tasks:,} tasks" for tasks in SIZES)], rows)
