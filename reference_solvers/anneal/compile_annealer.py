"""Loads or compiles the annealer's kernels by solving three tasks. Run as a program, it compiles only the rule's."""

from contextlib import nullcontext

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


def warm_up(packing: bool) -> None:
    with compiling_beside(__name__) if packing else nullcontext():
        _route()
    if packing:
        _pack()


def _route() -> None:
    w = _worker()
    route(w, linked_routes(w.p, [[1, 2, 3]]), 0.2)


def _pack() -> None:
    w = _worker()
    anneal_schedule(w, routes := linked_routes(w.p, [[1, 2, 3]]), 0.5, LIGHT)
    anneal_order(w, routes, None, 0.6, Cooling(0.1, 0.1))


def _worker() -> Worker:
    instance = Instance.model_validate({"name": "three", "vehicles": 1, "speed": 1, "service_time": 1} | _TASKS)
    return Worker(prepare(problem_of(instance)), Run(iteration_limit=1_000))


if __name__ == "__main__":
    with Run().compiling():
        _pack()
