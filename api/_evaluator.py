"""Compiled EDSSC for a user's own search."""

from collections.abc import Callable
from typing import Any, TypeVar

from stcvrp._arguments import converting
from stcvrp.data.loader import InstanceLike, load
from stcvrp.reference_solvers.evaluator.batches import read_tours, time_tours
from stcvrp.reference_solvers.evaluator.lists import ListTimer, as_plain_lists
from stcvrp.reference_solvers.evaluator.matrices import MAX_BYTES, gap_matrix, travel_matrix
from stcvrp.reference_solvers.evaluator.problems import first_problem, problems_of
from stcvrp.schemas import InputError, Instance, Solution
from stcvrp.schemas.array_types import Floats
from stcvrp.verifier.checker import wrong_routes

T = TypeVar("T")

#: What `verify` takes with an instance: lists, a padded array, one tour, a solution, a result or a path.
Routes = Any
#: A number, a NumPy array, a CPU tensor or nested lists.
Array = Any


class Evaluator:
    """Times routes on one instance exactly as `verify` does, in compiled code.

    It keeps nothing between calls, so threads may share one, and it can be pickled. Calls release the GIL.
    """

    def __init__(self, instance: InstanceLike) -> None:
        self._instance = own = _load(instance)
        self._problems = problems_of([own.points()], own.vehicles, own.speed, own.service_time, own.separation)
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
        rows = read_tours(tours)
        if rows.ndim != 2:
            raise InputError(
                f"tours: expected the shape (tours, length), found {rows.shape}. Each row is one solution's routes, "
                "laid end to end with a 0 between them."
            )
        return time_tours(self._problems, rows[None], workers).ravel()

    def travel_times(self, max_bytes: float = MAX_BYTES) -> Floats:
        """A new matrix of the seconds between nodes, where 0 is the depot. Raises InputError if it is too large."""
        return travel_matrix(self._problem, max_bytes)

    def gaps(self, max_bytes: float = MAX_BYTES) -> Floats:
        """The same for the gap that two tasks on different vehicles need: 0 for the depot, and on the diagonal."""
        return gap_matrix(self._problem, max_bytes)

    def __repr__(self) -> str:
        return f"<Evaluator of {self._instance!r}>"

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
    problems, rows = problems_of(points, vehicles, speed, service_time, rule), read_tours(tours)
    count = len(problems.xy)
    if rows.ndim not in (2, 3) or len(rows) != count:
        raise InputError(
            f"tours: for {count} instances, expected the shape ({count}, length) or ({count}, tours of each, length), "
            f"found {rows.shape}"
        )
    return time_tours(problems, rows if rows.ndim == 3 else rows[:, None], workers).reshape(rows.shape[:-1])


_load = converting(load)


@converting
def _solution(routes: Solution) -> Solution:
    return routes
