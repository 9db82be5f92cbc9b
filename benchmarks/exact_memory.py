"""The exact search's peak memory: python benchmarks/exact_memory.py.

Each search runs alone in a new process, under a horizon so long that it runs out of room.
"""

import resource
import sys
from collections import deque
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import stcvrp
from measuring import keep
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.exact.by_route.cuts import first_memory
from stcvrp.reference_solvers.exact.by_route.leaf import MAX_PATHS
from stcvrp.reference_solvers.exact.by_route.listing import list_sets
from stcvrp.reference_solvers.exact.by_route.prices import Duals, Network
from stcvrp.reference_solvers.exact.by_route.pricing import new_labels
from stcvrp.reference_solvers.exact.by_time import earliest, windows
from stcvrp.reference_solvers.exact.by_time.label_layers import build_layers
from stcvrp.reference_solvers.exact.by_time.labels import Pruning
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables, TooLargeError, tables_of
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_BY_SETS, MAX_TASKS_BY_TIME
from stcvrp.reference_solvers.run import Run

HORIZON = 1_000.0  # seconds, several times any of these instances' optima


def by_sets(t: Tables) -> Steps[None]:
    yield from earliest.fill(t, e := earliest.new_earliest(t), HORIZON)
    yield from build_layers(t, Pruning(e, windows.no_windows(), 0.0, HORIZON), Run())


def by_windows(t: Tables) -> Steps[None]:
    w = yield from windows.new_windows(t, 4, np.zeros(t.tasks))
    yield from windows.fill(t, w, HORIZON)
    yield from build_layers(t, Pruning(earliest.no_earliest(), w, 0.0, HORIZON), Run())


def by_route(t: Tables) -> Steps[None]:
    """Fills every array of pricing, which leaves completion bounds that prune nothing, and then lists all routes."""
    labels = new_labels(t.tasks)
    for array in labels:
        array.fill(1)
    prices = Network(t, HORIZON, (), first_memory(t.travel, 10)).prices(Duals([1] * t.tasks, [], {}))
    yield from list_sets(prices, labels.bound, 0, MAX_PATHS)


CASES = (
    ("By time", by_sets, MAX_TASKS_BY_SETS),
    ("By time", by_windows, MAX_TASKS_BY_TIME),
    ("By route", by_route, MAX_TASKS_BY_TIME),
)


def row(case: int) -> list[object]:
    name, search, tasks = CASES[case]
    t = tables_of(problem_of(stcvrp.generate("grid", tasks=tasks, vehicles=5, max_distance=300, seed=4)))
    try:
        deque(search(t), maxlen=0)
    except TooLargeError:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**30 if sys.platform == "darwin" else 2**20)
        return [name, tasks, f"{peak:.1f} GB"]
    raise SystemExit(f"{name}, {tasks} tasks: it did not run out of room")


if __name__ == "__main__":
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        keep("exact_memory", ["Search", "Tasks", "Peak memory"], list(pool.map(row, range(len(CASES)))))
