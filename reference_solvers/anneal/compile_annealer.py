"""Loads or compiles the annealer's kernels by solving three tasks. Run as a program, it compiles only the rule's.

Instances with matrices have kernels of their own, which the program compiles if it is given any argument.
"""

import sys
from contextlib import nullcontext

from stcvrp.reference_solvers.anneal.dispatching import dispatch
from stcvrp.reference_solvers.anneal.ordering_stage import anneal_order
from stcvrp.reference_solvers.anneal.packing_stage import LIGHT, anneal_schedule
from stcvrp.reference_solvers.anneal.preparation import prepare
from stcvrp.reference_solvers.anneal.routes import linked_routes
from stcvrp.reference_solvers.anneal.routing_stage import route
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.cooling import Cooling
from stcvrp.reference_solvers.core.problem import problem_of
from stcvrp.reference_solvers.jit.second_compiler import compiling_beside
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas import Instance

_TASKS = {"depot": (0, 0), "tasks": [(1, 0), (1, 1), (0, 1)], "separation": [(0, 1), (2, 0)]}


def warm_up(packing: bool, matrices: bool) -> None:
    with compiling_beside(__name__, *["matrices"] * matrices) if packing else nullcontext():
        _route(_worker(matrices))
    if packing:
        _pack(_worker(matrices))


def _route(w: Worker) -> None:
    route(w, linked_routes(w.p, [[1, 2, 3]]), 0.2)


def _pack(w: Worker) -> None:
    anneal_schedule(w, routes := linked_routes(w.p, [[1, 2, 3]]), 0.5, LIGHT)
    anneal_order(w, routes, None, 0.6, Cooling(0.1, 0.1))
    if w.p.dense:
        dispatch(w, 0.7)


def _worker(matrices: bool) -> Worker:
    service = {"service_times": [1, 1, 1]} if matrices else {"service_time": 1}
    instance = Instance.model_validate({"name": "three", "vehicles": 1, "speed": 1} | service | _TASKS)
    return Worker(prepare(problem_of(instance)), Run(iteration_limit=1_000))


if __name__ == "__main__":
    with Run().compiling():
        _pack(_worker(matrices=len(sys.argv) > 1))
