"""Compares plans that know Bayreuth's obstacles with plans that ignore them: python benchmarks/detours.py FIELD_FOLDER.

Each plan gets the same CPU time, and both are then driven round the obstacles. Their routes stay in
benchmarks/results/detours, without the map, and are not made again while they are there.
"""

import cpu_clock  # noqa: F401  isort: skip
import sys
from itertools import product
from pathlib import Path

import stcvrp
from measuring import RESULTS, keep
from obstacles import bayreuth
from stcvrp.planning.forecast import simulate
from stcvrp.planning.ground import read_obstacles
from stcvrp.planning.plan import plan
from stcvrp.schemas import Conditions

SECONDS, RUNS = 20, 400
CLEARANCES, SEEDS = (0, 10), (0, 1, 2)


def stored_routes(name: str, instance: stcvrp.Instance, conditions: Conditions, seed: int) -> stcvrp.Solution:
    path = RESULTS / "detours" / f"{name}-{seed}.json"
    if not path.exists():
        found = plan(instance, conditions, time_limit=SECONDS, seed=seed).solution
        stcvrp.write_solution(found.model_copy(update={"field_plan": None, "start_times": None}), path)
    if not stcvrp.verify(path, instance).valid:
        raise SystemExit(f"{path}: not a valid solution")
    return stcvrp.read_solution(path)


if __name__ == "__main__":
    instance, file = bayreuth(Path(sys.argv[1]))
    rows = []
    for clearance, seed in product(CLEARANCES, SEEDS):
        on_map = Conditions(obstacles=read_obstacles(file, instance, clearance), clearance=clearance)
        ignoring = stored_routes("ignoring", instance, Conditions(), seed)
        knowing = stored_routes(f"knowing-{clearance}m", instance, on_map, seed)
        cases = (ignoring, Conditions()), (ignoring, on_map), (knowing, on_map)
        means = [simulate(routes, instance, conditions, runs=RUNS, seed=99).mean for routes, conditions in cases]
        rows.append([f"{clearance} m", seed, *(f"{mean:,.0f} s" for mean in means), f"{1 - means[2] / means[1]:.1%}"])
    keep("detours", ["Clearance", "Seed", "Ignoring them, it expects", "It takes", "Knowing them", "Saved"], rows)
