"""The makespan of simply constructed routes with well-chosen start times.

The design rejects an instance on which that is nearly as good as a full search, since its routes hardly matter.
"""

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.run import Routes, Run
from stcvrp.schemas import Instance, Solution, Times
from stcvrp.verifier import check

_ITERATIONS_A_TASK = 1_000


def plain_makespan(instance: Instance) -> float:
    """The best of three plain constructions under EDSSC, with its start times then annealed."""
    from stcvrp.reference_solvers.anneal.annealer import anneal_times

    reports = [check(instance, Solution(routes=routes)) for routes in plain_routes(instance)]
    best = min(reports, key=lambda report: report.makespan or 0.0)
    run = Run()
    run.offer(best.makespan or 0.0, lambda: (best.routes, best.start_times))
    with run.catching_interrupts():
        anneal_times(instance, run, _ITERATIONS_A_TASK)
    if run.interrupted:
        raise KeyboardInterrupt
    return run.makespan


def plain_routes(instance: Instance) -> list[Routes]:
    """Three constructions: a nearest-neighbour tour cut into equal routes, nearest-neighbour routes in equal sectors
    round the depot, and nearest-neighbour routes that all vehicles build at the same time.
    """
    points = np.array(instance.points()) @ [1, 1j]
    points -= points[0]
    tasks = np.arange(1, len(points))
    (tour,) = _nearest_next(instance, points, tasks, 1)
    by_angle = tasks[np.argsort(np.angle(points[1:] * points.sum().conjugate()), kind="stable")]
    return [
        [piece.tolist() for piece in np.array_split(tour, instance.vehicles)],
        [_nearest_next(instance, points, sector, 1)[0] for sector in np.array_split(by_angle, instance.vehicles)],
        _nearest_next(instance, points, tasks, instance.vehicles),
    ]


def _nearest_next(instance: Instance, points: NDArray[np.complex128], left: NDArray[np.int_], vehicles: int) -> Routes:
    """The vehicle that is free first takes the task nearest to it. The depot is at 0."""
    routes: Routes = [[] for _ in range(vehicles)]
    free, times = np.zeros(vehicles), Times(instance)
    for count in range(len(left)):
        vehicle = count if count < vehicles else int(free.argmin())
        here = routes[vehicle][-1] if routes[vehicle] else 0
        nearest = int(np.abs(points[left] - points[here]).argmin())
        routes[vehicle].append(int(left[nearest]))
        free[vehicle] += times.travel(here, routes[vehicle][-1]) + times.service(routes[vehicle][-1])
        left = np.delete(left, nearest)
    return routes
