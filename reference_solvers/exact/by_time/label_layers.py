"""Builds the labels layer by layer, one start at a time: in a beam to find solutions, and all to prove a horizon."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from stcvrp.reference_solvers.exact.by_time.earliest import tighten
from stcvrp.reference_solvers.exact.by_time.labels import (
    LabelLayer,
    Pruning,
    Trail,
    extend,
    new_layer,
    new_profiles,
    new_trail,
)
from stcvrp.reference_solvers.exact.search_basics import Steps, Tables, TooLargeError, offer
from stcvrp.reference_solvers.exact.size_limits import MAX_TASKS_BY_TIME
from stcvrp.reference_solvers.run import Run

_MAX_LABELS = 16_000_000  # in one layer, at 30 bytes each, and about 76 while the layer is sorted
_MAX_KEPT = 40_000_000  # from all earlier layers, at 14 bytes each
_BATCH = 5_000  # labels that are extended between two pauses
_TIME_BITS = 63 - MAX_TASKS_BY_TIME  # what a label's set leaves of its sort key

Labels = TypeVar("Labels", LabelLayer, Trail)


def build_layers(t: Tables, by: Pruning, run: Run, width: int | None = None) -> Steps[bool]:
    """Offers the run the best solution under the horizon that it finds. Returns whether the pass was exhaustive.

    With a `width` it is a beam search, which keeps that many labels in each layer. Without one, the labels of the first
    half also tighten the table of sets, since they are the second halves of solutions run backwards.
    """
    kept, longer, counts = new_trail(1), new_layer(1), np.zeros(2, np.int64)
    profiles, whole, e = new_profiles(t), True, by.sets
    layer = LabelLayer._make(map(np.zeros_like, new_layer(1)))
    layer.parent[0] = -1
    for length in range(1, t.tasks + 1):
        counts[1] = 0
        for first in range(0, len(layer.done), _BATCH):
            size = min(_BATCH, len(layer.done) - first)
            kept = _with_room(kept, counts[0], size, new_trail, _MAX_KEPT)
            longer = _with_room(longer, counts[1], size * (t.tasks - length + 1) * t.vehicles, new_layer, _MAX_LABELS)
            yield 50 + extend(t, by, profiles, _rows(layer, slice(first, first + size)), kept, longer, counts) // 50
        layer = _rows(longer, slice(counts[1]))
        if not counts[1]:
            return whole
        if width is None and 2 * length <= t.tasks + 1 and 200 * counts[1] > len(e.alive) > 0:
            yield from tighten(t, e, by.horizon, layer.done, layer.task, layer.start)
            layer = _rows(layer, e.alive[layer.done] >> layer.task & 1 > 0)
        elif width is not None and counts[1] > width:
            layer, whole = _rows(layer, np.lexsort((layer.start, layer.bound))[:width]), False
        layer = _rows(layer, _by_set_and_start(layer))
    _offer_best(t, run, layer, kept)
    return whole


def _by_set_and_start(layer: LabelLayer) -> NDArray[np.intp]:
    """The order in which to extend the labels. Starts are rounded, which can only cost a chance of dominance."""
    ticks = layer.start / (layer.start.max(initial=0) or 1) * (2**_TIME_BITS - 1)
    return np.argsort(layer.done << _TIME_BITS | ticks.astype(np.int64))


def _with_room(labels: Labels, count: int, more: int, new: Callable[[int], Labels], most: int) -> Labels:
    if count + more <= len(labels.task):
        return labels
    if count + more > most:
        raise TooLargeError
    larger = new(min(2 * (count + more), most))
    for name in labels._fields:
        getattr(larger, name)[:count] = getattr(labels, name)[:count]
    return larger


def _rows(labels: LabelLayer, rows: slice | NDArray[np.intp] | NDArray[np.bool_]) -> LabelLayer:
    return LabelLayer._make(column[rows] for column in labels)


def _offer_best(t: Tables, run: Run, layer: LabelLayer, kept: Trail) -> None:
    """Offers the run the best label of the last layer, whose labels are whole solutions with makespans as bounds."""
    labels: LabelLayer | Trail = layer
    label, starts = int(layer.bound.argmin()), []
    for _ in range(t.tasks):
        starts.append((int(labels.task[label]), int(labels.vehicle[label]), labels.start[label]))
        labels, label = kept, labels.parent[label]
    offer(t, run, *map(np.array, zip(*reversed(starts), strict=True)))
