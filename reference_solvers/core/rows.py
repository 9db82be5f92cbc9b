"""Finds the rows in a survey's points: their direction, and which row each point is on."""

import math

import numpy as np
from scipy.spatial import KDTree

from stcvrp.reference_solvers.core.problem import Problem, untied
from stcvrp.schemas.array_types import Floats, Ints

_SAMPLE = 20_000


def along_and_across(points: Floats, angle: float) -> tuple[Floats, Floats]:
    cos, sin = math.cos(angle), math.sin(angle)
    return points[:, 0] * cos + points[:, 1] * sin, points[:, 1] * cos - points[:, 0] * sin


def row_direction(p: Problem) -> tuple[float, float]:
    """The angle of the rows in radians, from where nearest neighbours lie, and the usual metres to such a neighbour.

    The problem must have at least two tasks.
    """
    points, _ = untied(p)
    sample = points[:: math.ceil(p.tasks / _SAMPLE)]
    lengths, nearest = KDTree(points).query(sample, k=2)
    bearings = np.arctan2(*(points[nearest[:, 1]] - sample).T[::-1])
    angle = float(np.angle(np.exp(4j * bearings).mean())) / 4  # a square grid has two directions, and either will do
    if np.cos(2 * (bearings - angle)).mean() < 0:
        angle += math.pi / 2
    spacing = max(float(np.median(lengths[:, 1])), 1e-5 * float(np.ptp(points)))

    def sharpness(angle: float) -> float:
        across = along_and_across(sample, angle)[1]
        return float((np.bincount(((across - across.min()) / spacing * 4).astype(int)) ** 2).sum())

    for reach in (0.02, 0.002):
        angle = max(angle + reach * np.linspace(-1, 1, 21), key=sharpness)
    return float(angle), spacing


def row_numbers(along: Floats, across: Floats, spacing: float) -> Ints:
    """By point: its row's number. A new row begins wherever the points' `across` coordinates leave a gap.

    Points that form no rows are cut into strips, of a width that suits a back-and-forth tour.
    """
    order, rows = np.argsort(across, kind="stable"), np.zeros(len(across), np.int32)
    rows[order[1:]] = np.cumsum(np.diff(across[order]) > spacing / 5)
    if np.bincount(rows).max() <= 1.5 * np.ptp(along) / spacing + 2:
        return rows
    return np.array((across - across.min()) / (3.5 * spacing), np.int32)
