"""The nearest-neighbour tour. It needs no numba, since the leaderboard compares the MILP's results with it."""

import numpy as np

from stcvrp.schemas.array_types import Floats, Ints


def nearest_neighbour_tour(travel: Floats) -> Ints:
    """The nodes of a matrix, from the depot on, each the nearest to the last of those that are left."""
    tour, left = [0], np.arange(1, len(travel))
    while len(left):
        nearest = int(travel[tour[-1], left].argmin())
        tour.append(left[nearest])
        left = np.delete(left, nearest)
    return np.array(tour, np.int32)
