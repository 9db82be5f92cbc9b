"""The routes that the annealer starts from.

On a large survey, local moves cannot change where the vehicles are at the same time, and that decides how
much they wait. So several overall shapes are timed, and the best is kept: one short tour cut into parts,
and blocks that are all swept row by row in the same direction, which keeps the vehicles evenly apart.
"""

import math
from collections.abc import Iterator

import numpy as np

from stcvrp.reference_solvers.anneal.giant_tour import split
from stcvrp.reference_solvers.anneal.routes import LinkedRoutes, linked_routes
from stcvrp.reference_solvers.anneal.worker import Worker
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction, row_numbers
from stcvrp.schemas.array_types import Floats, Ints

_FINALISTS = 3  # shapes that are cut again, with their waits allowed for
_REBALANCES = 6  # times for each

#: All tasks in a sequence, which is cut into routes, and optionally a coordinate for each task. With that, every
#: route is driven in the direction in which the coordinate rises.
Shape = tuple[Ints, Floats | None]


def tour_routes(w: Worker) -> LinkedRoutes:
    """One short tour, cut into routes. `prepare` has numbered the tasks along that tour."""
    return _timed(w, (np.arange(1, w.p.tasks + 1, dtype=np.int32), None), None)[1]


def best_shape(w: Worker, end: float) -> LinkedRoutes:
    """The routes with the least makespan among all shapes that can be tried before the position `end`."""
    tried = []
    for shape in _shapes(w.p):
        makespan, routes = _timed(w, shape, None)
        tried.append((float(w.sim.finish.mean()), makespan, routes, shape))
        if w.budget.position() >= end or w.run.over():
            break
    _, best, best_routes, _ = min(tried, key=lambda entry: entry[1])
    for *_, shape in sorted(tried, key=lambda entry: entry[0])[:_FINALISTS]:
        delays = np.zeros(w.p.tasks + 1)
        for _, _ in zip(range(_REBALANCES), w.budget.until(end), strict=False):
            makespan, routes = _timed(w, shape, delays)
            if makespan < best:
                best, best_routes = makespan, routes
            vehicle = routes.vehicle[1 : len(delays)]  # vehicles that wait more get fewer tasks next time
            delays[1:] += 0.6 * (
                (np.bincount(vehicle, w.waits(routes)[1:]) / np.bincount(vehicle))[vehicle] - delays[1:]
            )
    return best_routes


def _timed(w: Worker, shape: Shape, delays: Floats | None) -> tuple[float, LinkedRoutes]:
    order, height = shape
    parts = split(w.p, order, delays)
    if height is not None:
        parts = [part if height[part[0]] <= height[part[-1]] else part[::-1] for part in parts]
    routes = linked_routes(w.p, parts)
    w.count(w.p.tasks / 10)
    return w.time(routes.next), routes


def _shapes(p: Problem) -> Iterator[Shape]:
    """The short tour, and then back-and-forth sequences over the rows, in several numbers of bands across them.

    With matrices, rows mean nothing.
    """
    yield np.arange(1, p.tasks + 1, dtype=np.int32), None
    if p.dense:
        return
    angle, spacing = row_direction(p)
    along, across = along_and_across(p.xy[1 : p.tasks + 1] - p.xy[0], angle)
    rows, rank = row_numbers(along, across, spacing), np.argsort(np.argsort(along, kind="stable"))
    square = math.sqrt(p.vehicles * (np.ptp(along) + spacing) / (np.ptp(across) + spacing))
    counts = {min(max(round(square * factor), 1), p.vehicles) for factor in (0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.5)}
    for bands in sorted({1, *counts, p.vehicles // 2 or 1, p.vehicles}):
        ends = np.arange(1, bands + 1) * p.vehicles // bands * p.tasks // p.vehicles  # whole vehicles to a band
        band = np.searchsorted(ends, rank, side="right")
        order = np.lexsort((along * (1 - 2 * (rows % 2)), rows * (1 - 2 * (band % 2)), band)).astype(np.int32) + 1
        for direction in (1, -1):
            yield order, np.concatenate([[0.0], direction * across])
