"""The schedule that the MILP starts from."""

import numpy as np

from stcvrp.schemas import Instance, Solution, Times
from stcvrp.verifier import Report, check


def nearest_neighbour(instance: Instance) -> Report:
    """A nearest-neighbour tour, cut into equal routes and timed by EDSSC."""
    xy, tour, left = np.array(Times(instance).points), [0], list(range(1, instance.num_tasks + 1))
    while left:
        here, travel = tour[-1], instance.travel_times
        lengths = np.array(travel[here])[left] if travel else np.hypot(*(xy[left] - xy[here]).T)
        tour.append(left.pop(int(lengths.argmin())))
    routes = [part.tolist() for part in np.array_split(np.array(tour[1:]), instance.vehicles)]
    return check(instance, Solution(routes=routes))
