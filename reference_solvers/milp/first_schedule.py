"""The schedule that the MILP starts from."""

import numpy as np

from stcvrp.reference_solvers.core.nearest_tour import nearest_neighbour_tour
from stcvrp.schemas import Instance, Solution, Times
from stcvrp.verifier import Report, check


def nearest_neighbour(instance: Instance) -> Report:
    """A nearest-neighbour tour, cut into equal routes and timed by EDSSC."""
    x, y = np.array(Times(instance).points).T
    legs = np.array(instance.travel_times) if instance.travel_times else np.hypot(x - x[:, None], y - y[:, None])
    routes = [part.tolist() for part in np.array_split(nearest_neighbour_tour(legs)[1:], instance.vehicles)]
    return check(instance, Solution(routes=routes))
