"""What the two searches share. Tasks are numbered from 0 here, and N is the depot.

A horizon is a trial value of the makespan, in seconds: a search looks for solutions under it.
"""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, matrices
from stcvrp.reference_solvers.exact.certificate import ByRoute
from stcvrp.reference_solvers.run import Run
from stcvrp.schemas.array_types import Floats, Longs

#: A search looks only for makespans under this share of the best one. The margin is ten times what rounding can
#: add to a sum over 100 tasks, at any scale. A bound is multiplied by it twice: for the makespans that were not
#: searched, and for the rounding.
SHRINK = 1 - 2.5e-13


_Outcome = TypeVar("_Outcome")
#: A search that pauses often, and yields the steps that it has taken since it last did. A step is very roughly
#: a microsecond's work, and does not depend on the clock.
Steps = Generator[int, None, _Outcome]


class TooLargeError(Exception):
    """A search would need more memory than it may take."""


class TooLongError(TooLargeError):
    """A part of a search has taken more steps than it was given."""


class Tables(NamedTuple):
    #: By pair of nodes: the travel time, in seconds.
    travel: Floats
    #: By pair of tasks: the seconds between their starts that the rule requires on different vehicles.
    gap: Floats
    #: Seconds, the same for every task. Both searches need that, since they run solutions backwards.
    service: float
    tasks: int
    vehicles: int


def tables_of(p: Problem) -> Tables:
    travel, gap = (np.roll(matrix, -1, axis=(0, 1)) for matrix in matrices(p))
    return Tables(travel, gap, p.service_time, p.tasks, p.vehicles)


def toy_tables() -> Tables:
    """Two tasks at one point, whose two vehicles cannot start together: enough to run every kernel once."""
    return Tables(np.zeros((3, 3)), np.ones((3, 3)), 1.0, 2, 2)


def simple_bound(t: Tables) -> float:
    """A lower bound on the makespan: the mean service of a vehicle, or the round trip to the farthest task."""
    return max(t.tasks * t.service / t.vehicles, float(2 * t.travel[t.tasks].max() + t.service))


def offer(t: Tables, run: Run, task: Longs, vehicle: Longs, start: Floats) -> None:
    """Offers the run a solution: the tasks in an order that keeps each route's own, with vehicles and starts."""
    routes = [(task[vehicle == k] + 1).tolist() for k in range(t.vehicles)]
    starts = [start[vehicle == k].tolist() for k in range(t.vehicles)]
    # The terms are added in the checker's order. On a long makespan, another order could exceed its tolerance.
    makespan = (start + t.service + t.travel[task, t.tasks]).max()
    run.offer(float(makespan), lambda: (routes, starts))


@dataclass
class ProofProgress:
    """The longest horizon that a search has shown to hold no solution, and its certificate if it gave one."""

    run: Run
    horizon: float = 0.0
    certificate: ByRoute | None = None

    def record(self, horizon: float, certificate: ByRoute | None = None) -> None:
        if horizon > self.horizon:
            self.horizon, self.certificate = horizon, certificate
            self.run.prove(horizon * SHRINK)

    def reaches(self, makespan: float) -> bool:
        return self.horizon >= makespan * SHRINK


def within(budget: float, search: Steps[object]) -> Steps[int]:
    """Runs the search and returns its steps. Raises TooLongError once it has taken more than `budget` steps."""
    taken = 0
    for steps in search:
        yield steps
        if (taken := taken + steps) > budget:
            raise TooLongError
    return taken
