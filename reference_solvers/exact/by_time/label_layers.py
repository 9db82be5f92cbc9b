"""Builds the labels layer by layer, one start at a time: in a beam to find solutions, and all to prove a horizon."""

import math

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.exact.by_time.earliest import Earliest, fill, new_earliest, tighten
from stcvrp.reference_solvers.exact.by_time.labels import ScheduleLabels, extend, new_labels, new_profiles
from stcvrp.reference_solvers.exact.search_basics import (
    SHRINK,
    ProofProgress,
    Steps,
    Tables,
    TooLargeError,
    offer,
    toy_tables,
)
from stcvrp.reference_solvers.run import Run

_MAX_LABELS = 12_000_000  # the limit on the labels that are kept, and also on those of one new layer
_BATCH = 5_000  # labels that are extended between two pauses
_WIDTHS = 100, 3_000  # labels per layer in the two beam searches that come first
_LEAST_RISE = 0.005  # the smallest relative increase from one horizon to the next


def search(t: Tables, run: Run, proved: ProofProgress) -> Steps[None]:
    """Raises the bound until it meets the run's makespan.

    The number of labels grows fast with the horizon, so short horizons come first. The first horizon that holds a
    solution gives the optimum.
    """
    e = new_earliest(t)
    for width in _WIDTHS:
        yield from fill(t, e, run.makespan * SHRINK)
        if (yield from _pass(t, e, run, proved.horizon * SHRINK, run.makespan * SHRINK, width)):
            proved.record(run.makespan * SHRINK)
            return
    lasts = np.flatnonzero(e.alive[-1] >> np.arange(t.tasks) & 1)
    horizon = min(e.start[-1, lasts] + t.service + t.travel[lasts, t.tasks], default=math.inf)
    while not proved.reaches(run.makespan):
        horizon = max(horizon, proved.horizon)
        horizon = min(horizon + max((run.makespan - horizon) / 3, _LEAST_RISE * horizon), run.makespan * SHRINK)
        yield from fill(t, e, horizon)
        yield from _pass(t, e, run, proved.horizon * SHRINK, horizon, None)
        proved.record(min(horizon, run.makespan * SHRINK))


def warm_up() -> None:
    t = toy_tables()
    e = new_earliest(t)
    list(fill(t, e, math.inf))
    list(_pass(t, e, Run(), 0.0, math.inf, None))


def _pass(t: Tables, e: Earliest, run: Run, floor: float, horizon: float, width: int | None) -> Steps[bool]:
    """Offers the run the best solution under the horizon that it finds. Returns whether the pass was exhaustive.

    With a `width` it is a beam search, which keeps that many labels in each layer. Without one, the labels of the first
    half also tighten the table, since they are the second halves of solutions run backwards. `floor` is a proven lower
    bound on the makespan.
    """
    kept, longer, counts = new_labels(1), new_labels(1), np.zeros(2, np.int64)
    profiles, whole = new_profiles(t), True
    layer = ScheduleLabels._make(map(np.zeros_like, new_labels(1)))
    layer.parent[0] = -1
    for length in range(1, t.tasks + 1):
        counts[1] = 0
        for first in range(0, len(layer.done), _BATCH):
            batch = _rows(layer, slice(first, first + _BATCH))
            kept = _with_room(kept, counts[0], len(batch.done))
            longer = _with_room(longer, counts[1], len(batch.done) * t.tasks * t.vehicles)
            yield 50 + extend(t, e, profiles, batch, kept, longer, counts, floor, horizon) // 50
        layer = _rows(longer, slice(counts[1]))
        if not counts[1]:
            return whole
        if width is None and 2 * length <= t.tasks + 1 and 200 * counts[1] > len(e.alive):
            yield from tighten(t, e, horizon, layer.done, layer.task, layer.start)
            layer = _rows(layer, e.alive[layer.done] >> layer.task & 1 > 0)
        elif width is not None and counts[1] > width:
            layer, whole = _rows(layer, np.lexsort((layer.start, layer.bound))[:width]), False
        layer = _rows(layer, np.argsort(layer.done + layer.start / (2 * layer.start.max(initial=0) or 1)))
    _offer_best(t, run, layer, kept)
    return whole


def _with_room(labels: ScheduleLabels, count: int, more: int) -> ScheduleLabels:
    if count + more <= len(labels.done):
        return labels
    if count + more > _MAX_LABELS:
        raise TooLargeError
    larger = new_labels(min(2 * (count + more), _MAX_LABELS))
    for name in ScheduleLabels._fields:
        getattr(larger, name)[:count] = getattr(labels, name)[:count]
    return larger


def _rows(labels: ScheduleLabels, rows: slice | NDArray[np.intp] | NDArray[np.bool_]) -> ScheduleLabels:
    return ScheduleLabels._make(column[rows] for column in labels)


def _offer_best(t: Tables, run: Run, layer: ScheduleLabels, kept: ScheduleLabels) -> None:
    """Offers the run the best label of the last layer, whose labels are whole solutions with makespans as bounds."""
    labels, label, starts = layer, int(layer.bound.argmin()), []
    for _ in range(t.tasks):
        starts.append((labels.task[label], labels.vehicle[label], labels.start[label]))
        labels, label = kept, labels.parent[label]
    offer(t, run, *map(np.array, zip(*reversed(starts), strict=True)))
