"""What the two searches share. Tasks are numbered from 0 here, a set of them is a bit mask, and N is the depot."""

from typing import NamedTuple

import numpy as np

from ..core.kernel import Floats, Ints
from ..core.problem import Problem, matrices
from ..run import Run

#: A branch is cut unless it can get under this share of the best makespan. The margin is ten times what rounding
#: can add to a sum over 100 tasks, at any scale. A proof gives it up twice: for the cut, and for the rounding.
SHRINK = 1 - 2.5e-13


class Tables(NamedTuple):
    travel: Floats
    gap: Floats
    service: float
    tasks: int
    vehicles: int
    #: Each task's number in the instance. The farthest from the depot come first.
    number: Ints


class Incumbent(NamedTuple):
    #: In one cell.
    makespan: Floats
    #: The tasks in an order that keeps each route's own, and for each of them its vehicle and start.
    task: Ints
    vehicle: Ints
    start: Floats


def tables_of(p: Problem) -> Tables:
    travel, gap = matrices(p)
    nodes = np.append(1 + np.argsort(-travel[0, 1:], kind="stable"), 0).astype(np.int32)
    grid = np.ix_(nodes, nodes)
    return Tables(travel[grid].copy(), gap[grid].copy(), p.service, p.tasks, p.vehicles, nodes)


def new_incumbent(t: Tables) -> Incumbent:
    return Incumbent(np.full(1, np.inf), np.zeros(t.tasks, np.int32), np.zeros(t.tasks, np.int32), np.zeros(t.tasks))


def exchange(t: Tables, best: Incumbent, run: Run) -> None:
    """Offers the incumbent to the run, and takes the run's makespan as the one to beat."""
    if best.makespan[0] < run.makespan:
        routes = [t.number[best.task[best.vehicle == k]].tolist() for k in range(t.vehicles)]
        starts = [best.start[best.vehicle == k].tolist() for k in range(t.vehicles)]
        # Added up as the checker does it: on a long makespan, another order differs by more than it allows.
        makespan = (best.start + t.service + t.travel[best.task, t.tasks]).max()
        run.offer(float(makespan), lambda: (routes, starts))
    best.makespan[0] = min(best.makespan[0], run.makespan)
