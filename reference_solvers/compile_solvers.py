"""Compiles every kernel into numba's cache, by running each solver and bounding method on small instances."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from stcvrp.generator import generate
from stcvrp.reference_solvers.bounds.best_bound import METHODS, lower_bound
from stcvrp.reference_solvers.evaluator.compile_evaluator import warm_up
from stcvrp.reference_solvers.exact.by_route import tree
from stcvrp.reference_solvers.interrupts import deferring_interrupts, stop_signal
from stcvrp.reference_solvers.jit import while_compiling
from stcvrp.reference_solvers.retime import retime
from stcvrp.reference_solvers.solve import SOLVERS, solve
from stcvrp.schemas import InputError, Instance

#: Tasks. The exact search and the bounds use other kernels on each.
_SIZES = (6, 30, 130, 1_100)
_SECONDS = 0.3


@contextmanager
def stopping_on_request() -> Iterator[None]:
    """Raises KeyboardInterrupt at the compiler's next pass after Ctrl-C, SIGTERM or SIGHUP, or as the block ends."""
    with deferring_interrupts(), while_compiling(_stop_if_asked):
        yield
        _stop_if_asked()


def _stop_if_asked() -> None:
    """A search takes a request to stop as its own, and returns without raising."""
    if stop_signal():
        raise KeyboardInterrupt


def compile_all(notify: Callable[[str], None]) -> None:
    instances = [generate("lines", tasks=tasks, vehicles=2 + tasks // 10, max_distance=500) for tasks in _SIZES]
    for solver in SOLVERS:
        notify(f"Compiling the {solver} solver.")
        _compile_solver(instances[0], solver)
    tree.warm_up()  # the search by time has finished that instance alone
    for method in METHODS:
        notify(f"Compiling the {method} bound.")
        for instance in instances:
            with suppress(InputError):  # the method does not take this size
                lower_bound(instance, method=method, time_limit=_SECONDS)
            _stop_if_asked()
    notify("Compiling the evaluator.")
    warm_up(instances[0])
    notify("Compiling them all for instances with matrices.")
    _compile_for_matrices(instances[0])


def _compile_solver(instance: Instance, solver: str) -> None:
    found = solve(instance, solver, time_limit=_SECONDS)
    if solver == "anneal" and found.solution:
        retime(found.solution, instance, time_limit=_SECONDS)
    _stop_if_asked()


def _compile_for_matrices(usual: Instance) -> None:
    changes = {"version": 2, "service_time": None, "service_times": [usual.service_time] * usual.num_tasks}
    instance = Instance.model_validate(dict(usual) | changes)
    for solver in SOLVERS:
        _compile_solver(instance, solver)
    lower_bound(instance, method="forest", time_limit=_SECONDS)
    warm_up(instance)
