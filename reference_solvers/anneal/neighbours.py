"""Neighbour lists, which keep memory and the cost of a move independent of the number of tasks."""

import numpy as np
from scipy.spatial import KDTree

from ..core.kernel import Ints
from ..core.problem import Problem, untied

NEAR = 32
#: The nearest of a sparse sample follow the NEAR nearest. They lead out of a cluster, or to the next line.
FAR = 8
SAMPLE = 16


def neighbour_lists(p: Problem) -> Ints:
    """Row t holds other tasks near task t, nearest first. Row 0 is unused."""
    points, _ = untied(p)
    lists = np.ones((p.tasks + 1, max(1, min(p.tasks - 1, NEAR + FAR))), np.int32)
    if p.tasks == 1:
        return lists
    nearest = KDTree(points).query(points, k=lists.shape[1] + 1)[1] + 1
    lists[1:] = nearest[:, 1:]
    if p.tasks > 4 * SAMPLE * FAR:
        sample = np.random.RandomState(0).permutation(p.tasks)[::SAMPLE]
        lists[1:, NEAR:] = sample[KDTree(points[sample]).query(points, k=list(range(3, FAR + 3)))[1]] + 1
    rows, columns = np.nonzero(lists[1:] == np.arange(1, p.tasks + 1)[:, None])  # noise can leave points tied
    lists[rows + 1, columns] = (rows + 1) % p.tasks + 1
    return lists
