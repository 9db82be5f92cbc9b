"""Compiled scoring for a user's own search: of routes under EDSSC, and of orders of starts."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from stcvrp._arguments import converting
from stcvrp.data.loader import InstanceLike, load
from stcvrp.reference_solvers.core.problem import service_times
from stcvrp.reference_solvers.evaluator.arrays import Numbers
from stcvrp.reference_solvers.evaluator.batches import read_rows, time_batch
from stcvrp.reference_solvers.evaluator.lists import ListTimer, as_plain_lists
from stcvrp.reference_solvers.evaluator.matrices import MAX_BYTES, gap_matrix, travel_matrix
from stcvrp.reference_solvers.evaluator.problems import Problems, first_problem, problems_from, problems_of
from stcvrp.reference_solvers.evaluator.start_orders import refuse_unless_solution
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.array_types import Floats
from stcvrp.verifier.checker import wrong_routes

T = TypeVar("T")

#: What `verify` takes with an instance: lists, a padded array, one tour, a solution, a result or a path.
Routes = Any
#: A number, a NumPy array, a CPU tensor or nested lists.
Array = Any


class Evaluator:
    """Times routes on one instance exactly as `verify` does, and orders of starts too, in compiled code.

    It keeps nothing between calls, so threads may share one, and it can be pickled. Calls release the GIL.
    """

    def __init__(self, instance: InstanceLike) -> None:
        self._instance = _load(instance)
        self._problems = problems_from([self._instance])
        self._problem = first_problem(self._problems)
        self._lists = ListTimer(self._problem)

    @property
    def instance(self) -> Instance:
        return self._instance

    def makespan(self, routes: Routes) -> float:
        """Raises InputError if the routes are not a solution. Start times that come with them are ignored."""
        found = self._lists.makespan(routes)
        return self._after_converting(self._lists.makespan, routes) if found is None else found

    def start_times(self, routes: Routes) -> list[list[float]]:
        """A list for each vehicle, with no entries for the depot. Otherwise like `makespan`."""
        return self._lists.start_times(routes) or self._after_converting(self._lists.start_times, routes)

    def makespans(self, tours: Array, workers: int = 1) -> Floats:
        """The makespan of each row, on `workers` threads, or infinity for a row that is not a solution.

        A row is the routes laid end to end, with one 0 or more between them. Zeros at either end are padding.
        """
        rows = read_rows(tours, "tours")
        if rows.ndim != 2:
            raise InputError(
                f"tours: expected the shape (tours, length), found {rows.shape}. Each row is one solution's routes, "
                "laid end to end with a 0 between them."
            )
        return time_batch(self._problems, [rows[None]], workers).ravel()

    def order_makespan(self, order: Array, assigned: Array) -> float:
        """The makespan of an order of starts. Raises InputError if it is not a solution.

        `order` holds the tasks 1 to N in the order of their starts, and `assigned[i]` is the vehicle, from 1, of
        `order[i]`. Each task in turn starts as soon as its vehicle has arrived and it is the gap after every earlier
        task of another vehicle with which it needs any gap, in either direction.
        """
        found = self._lists.order_makespan(order, assigned)
        return self._after_checking(self._lists.order_makespan, order, assigned) if found is None else found

    def timetable(self, order: Array, assigned: Array) -> Solution:
        """The solution, with its start times, that an order of starts gives. Otherwise like `order_makespan`."""
        timing = self._lists.order_timetable
        makespan, routes, starts = timing(order, assigned) or self._after_checking(timing, order, assigned)
        return self._blank.model_copy(update={"makespan": makespan, "routes": routes, "start_times": starts})

    def order_makespans(self, orders: Array, assigned: Array, workers: int = 1) -> Floats:
        """`order_makespan` of each row, on `workers` threads, or infinity for a row that is not a solution."""
        arrays = _orders(orders, assigned)
        if arrays[0].ndim != 2:
            raise InputError(f"orders: expected the shape (orders, tasks), found {arrays[0].shape}")
        return time_batch(self._problems, [rows[None] for rows in arrays], workers).ravel()

    def travel_times(self, max_bytes: float = MAX_BYTES) -> Floats:
        """A new matrix of the seconds between nodes, where 0 is the depot. Raises InputError if it is too large."""
        return travel_matrix(self._problem, max_bytes)

    def service_times(self) -> Floats:
        """A new array of the seconds that each task takes. As in the instance format, task 1 is at index 0."""
        return service_times(self._problem, np.arange(1, self._problem.tasks + 1))

    def gaps(self, max_bytes: float = MAX_BYTES) -> Floats:
        """The same for the gap that two tasks on different vehicles need: 0 for the depot, and on the diagonal."""
        return gap_matrix(self._problem, max_bytes)

    def __repr__(self) -> str:
        return f"<Evaluator of {self._instance!r}>"

    @cached_property
    def _blank(self) -> Solution:
        """Copying this is much quicker than validating a new solution."""
        return Solution(instance=self._instance.name, instance_sha256=self._instance.sha256(), routes=[[1]])

    def _after_checking(self, timing: Callable[[Any, Any], T | None], order: Array, assigned: Array) -> T:
        """For an order of starts that is not a solution in plain lists or integer arrays."""
        lists = []
        for name, given in (("order", order), ("assigned", assigned)):
            if (row := read_rows(given, name)).ndim != 1 and row.size:
                raise InputError(f"{name}: expected one list of numbers, found shape {row.shape}")
            lists.append([int(value) for value in row.ravel().tolist()])
        refuse_unless_solution(lists[0], lists[1], self._problem.tasks, self._problem.vehicles)
        found = timing(*lists)
        assert found is not None
        return found

    def _after_converting(self, timing: Callable[[Any], T | None], routes: Routes) -> T:
        """For what is not a solution in plain lists. NumPy's values are quick to convert, and the rest is not."""
        found = timing(routes := as_plain_lists(routes))
        if found is None:
            found = timing(self._checked(routes))
        assert found is not None
        return found

    def _checked(self, routes: Routes) -> list[list[int]]:
        """The routes as `verify` reads them, or its first complaint."""
        if type(routes) not in (list, tuple):  # a solution's lists may have been changed since it was validated
            routes = _solution(routes).task_routes(self._problem.tasks)
        solution = _solution(routes)
        checked = solution.task_routes()
        for violation in wrong_routes(self._instance, checked, solution):
            raise InputError(f"routes: {violation.message}")
        return checked


def batch_makespans(
    points: Array, tours: Array, *, vehicles: Array, speed: Array, service_time: Array, rule: Array, workers: int = 1
) -> Floats:
    """`Evaluator.makespans` for B different instances of N tasks each.

    `points` is (B, 1 + N, 2), with each depot first. `tours` is (B, L), or (B, M, L) for M tours of each instance,
    and the result is (B,) or (B, M). `vehicles`, `speed`, `service_time` and `rule` are each one value for all
    instances, or B values. A rule is a `Rule` or its (distance, gap) breakpoints, and [] is no rule.
    """
    problems = problems_of(points, vehicles, speed, service_time, rule)
    return _time_each(problems, [read_rows(tours, "tours")], "tours", workers)


def batch_order_makespans(
    points: Array,
    orders: Array,
    assigned: Array,
    *,
    vehicles: Array,
    speed: Array,
    service_time: Array,
    rule: Array,
    workers: int = 1,
) -> Floats:
    """`Evaluator.order_makespans` for B different instances of N tasks each.

    `orders` and `assigned` are (B, N), or (B, M, N) for M orders of each instance. The rest is as in `batch_makespans`.
    """
    problems = problems_of(points, vehicles, speed, service_time, rule)
    return _time_each(problems, _orders(orders, assigned), "orders", workers)


def _orders(orders: Array, assigned: Array) -> list[Numbers]:
    arrays = [read_rows(orders, "orders"), read_rows(assigned, "assigned")]
    if arrays[0].shape != arrays[1].shape:
        raise InputError(f"assigned: expected the shape of orders, {arrays[0].shape}, found {arrays[1].shape}")
    return arrays


def _time_each(problems: Problems, arrays: list[Numbers], name: str, workers: int) -> Floats:
    count, shape = len(problems.xy), arrays[0].shape
    if len(shape) not in (2, 3) or shape[0] != count:
        raise InputError(
            f"{name}: for {count} instances, expected the shape ({count}, length) or "
            f"({count}, {name} of each, length), found {shape}"
        )
    return time_batch(problems, [rows if rows.ndim == 3 else rows[:, None] for rows in arrays], workers).reshape(
        shape[:-1]
    )


_load = converting(load)


@converting
def _solution(routes: Solution) -> Solution:
    return routes
