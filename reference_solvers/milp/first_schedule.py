"""The schedule that the MILP starts from."""

import numpy as np

from stcvrp.schemas import Instance, Solution
from stcvrp.verifier import Report, check


def nearest_neighbour(instance: Instance) -> Report:
    """A nearest-neighbour tour, cut into equal routes and timed by EDSSC."""
    xy, tour, left = np.array(instance.points()), [0], list(range(1, instance.num_tasks + 1))
    while left:
        tour.append(left.pop(int(np.hypot(*(xy[left] - xy[tour[-1]]).T).argmin())))
    routes = [part.tolist() for part in np.array_split(np.array(tour[1:]), instance.vehicles)]
    return check(instance, Solution(routes=routes))
