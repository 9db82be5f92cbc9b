"""How often the annealer, the GA and EDSSC reach the solved suite's optima: python benchmarks/solved.py.

Every run has an iteration limit or its own stop rule, so all but the times are repeatable.
"""

import random
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import stcvrp
from measuring import keep
from stcvrp import Instance
from stcvrp.generator.design import COSTS
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN, standing_named

ALL = [release.name for release in stcvrp.released("solved")]
SAMPLE = random.Random(0).sample(ALL, 100)
GENERATIONS = 7_000  # which take about as long as the annealer's 25,000 iterations


def edssc_on_optimal_routes(instance: Instance) -> float:
    return stcvrp.verify(stcvrp.best_solution(instance).routes, instance).makespan


def search(solver: str, iterations: int | None = None) -> Callable[[Instance], float]:
    return lambda instance: stcvrp.solve(instance, solver, iterations=iterations).makespan


METHODS = {
    "EDSSC on the optimal routes": (edssc_on_optimal_routes, ALL),
    "GA, to its stop rule": (search("ga"), ALL),
    f"GA with restarts, {GENERATIONS:,} generations": (search("ga-restarts", GENERATIONS), ALL),
    "Annealer, 25,000 iterations": (search("anneal", 25_000), ALL),
    "Annealer, 250,000 iterations": (search("anneal", 250_000), SAMPLE),
}


def row(label: str) -> list[object]:
    method, names = METHODS[label]
    instances = [stcvrp.load(name) for name in names]
    method(instances[0])  # loads the compiled code
    began = time.process_time()
    found = [method(instance) for instance in instances]
    seconds = (time.process_time() - began) / len(names)
    optima = [standing_named(name).best_known for name in names]
    if under := [name for name, a, b in zip(names, found, optima, strict=True) if a < b - OPTIMAL_WITHIN]:
        raise SystemExit(f"{label} beats the optimum of {', '.join(under)}")
    gaps = [makespan / optimum - 1 for makespan, optimum in zip(found, optima, strict=True)]
    reached = {band: [] for band in COSTS}
    for instance, makespan, optimum in zip(instances, found, optima, strict=True):
        reached[instance.source["design"]["cost"]].append(makespan <= optimum + OPTIMAL_WITHIN)
    shares = [sum(map(sum, reached.values())) / len(names), *map(fmean, reached.values())]
    figures = [f"{share:.1%}" for share in shares] + [f"{fmean(gaps):.2%}", f"{max(gaps):.1%}", f"{seconds:.3f}"]
    return [label, f"{len(names):,}", *figures]


if __name__ == "__main__":
    header = ["Method", "Instances", "Optimal", *(f"At {band} cost" for band in COSTS), "Mean excess", "Worst"]
    with ProcessPoolExecutor(3) as pool:  # for the three slow rows
        keep("solved", [*header, "CPU time (s)"], list(pool.map(row, METHODS)))
