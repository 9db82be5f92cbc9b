"""Neighbour lists, which keep memory and the cost of a move independent of the number of tasks."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import Delaunay, KDTree

from stcvrp.reference_solvers.core.problem import Problem, untied
from stcvrp.schemas.array_types import Floats, Ints

_NEAREST = 32
_NEAREST_CANDIDATES = 6
_MAX_CANDIDATES = 16
_MAX_TRIANGULATED = 100_000


class Neighbours(NamedTuple):
    #: By task: `width` other tasks, nearest first.
    nearest: Ints
    width: int
    #: By task: a count, then that many tasks to which a k-opt move may join it, nearest first.
    candidates: Ints
    #: A count, then that many nodes: the depots and the other ends of long legs. Each search keeps its own.
    long_leg_ends: Ints


def neighbours_of(p: Problem) -> Neighbours:
    if p.dense:
        return _in_matrix(p.dense.travel[1:, 1:])
    points, _ = untied(p)
    nearest = np.ones((p.tasks + 1, max(1, min(p.tasks - 1, _NEAREST))), np.int32)
    if p.tasks > 1:
        nearest[1:] = KDTree(points).query(points, k=nearest.shape[1] + 1)[1][:, 1:] + 1
        rows, columns = np.nonzero(nearest[1:] == np.arange(1, p.tasks + 1)[:, None])  # noise can leave points tied
        nearest[rows + 1, columns] = (rows + 1) % p.tasks + 1
    return Neighbours(nearest, nearest.shape[1], _candidates(points, nearest), np.zeros(0, np.int32))


def _in_matrix(travel: Floats) -> Neighbours:
    """Tasks are as near as the shorter way between them."""
    nearest = np.ones((len(travel) + 1, max(1, min(len(travel) - 1, _NEAREST))), np.int32)
    nearest[1:] += nearest_in(np.minimum(travel, travel.T), nearest.shape[1])
    candidates = nearest[:, :_MAX_CANDIDATES]
    return Neighbours(
        nearest, nearest.shape[1], np.insert(candidates, 0, candidates.shape[1], 1), np.zeros(0, np.int32)
    )


def nearest_in(seconds: Floats, count: int) -> Ints:
    """For each row of a square matrix, the columns of its least values but its own.

    Of equal values, those just right of the diagonal come first, so that ties do not give all rows the same columns.
    """
    rows = np.arange(len(seconds))[:, None]
    columns = (rows + rows.T + 1) % len(seconds)
    ranks = np.argsort(seconds[rows, columns[:, : max(len(seconds) - 1, 1)]], axis=1, kind="stable")[:, :count]
    return columns[rows, ranks].astype(np.int32)


def _candidates(points: Floats, nearest: Ints) -> Ints:
    """The nearest few, and the neighbours in the Delaunay triangulation, which lead to the next cluster or line."""
    count = len(points)
    triangulated = _MAX_CANDIDATES < count <= _MAX_TRIANGULATED
    near = nearest[1:, : _NEAREST_CANDIDATES if triangulated else _MAX_CANDIDATES] - 1
    task, other = np.repeat(np.arange(count), near.shape[1]), near.ravel()
    if triangulated:
        noise = np.random.RandomState(0).uniform(
            0, 1e-6, points.shape
        )  # Qhull is slow on a lattice, and fails on a line
        begin, adjacent = Delaunay(points / np.ptp(points) + noise, qhull_options="QJ").vertex_neighbor_vertices
        pairs = np.concatenate([task * count + other, np.repeat(np.arange(count), np.diff(begin)) * count + adjacent])
        task, other = np.divmod(np.unique(pairs), count)
        order = np.lexsort((np.hypot(*(points[task] - points[other]).T), task))
        task, other = task[order], other[order]
    rank = np.arange(len(task)) - np.searchsorted(task, task)
    kept = rank < _MAX_CANDIDATES
    table = np.zeros((count + 1, _MAX_CANDIDATES + 1), np.int32)
    table[task[kept] + 1, rank[kept] + 1] = other[kept] + 1
    table[1:, 0] = np.bincount(task[kept], minlength=count)
    return table
