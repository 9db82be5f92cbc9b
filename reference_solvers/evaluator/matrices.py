"""Travel times and gaps between all nodes, where there is room for them."""

import math
import os
from contextlib import suppress
from typing import Any

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, gap, travel
from stcvrp.reference_solvers.evaluator.arrays import numbers
from stcvrp.reference_solvers.jit import hot
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Floats
from stcvrp.schemas.errors import quote

#: The largest matrix that is made unless the caller allows more: that of 15,810 tasks.
MAX_BYTES = 2_000_000_000


def travel_matrix(p: Problem, max_bytes: Any) -> Floats:
    _fill_travel_times(p, matrix := _new_matrix(p, max_bytes))
    return matrix


def gap_matrix(p: Problem, max_bytes: Any) -> Floats:
    _fill_gaps(p, matrix := _new_matrix(p, max_bytes))
    return matrix


def _new_matrix(p: Problem, max_bytes: Any) -> Floats:
    limit = numbers(max_bytes, "max_bytes")
    if limit.ndim or not float(limit) >= 0:
        raise InputError(f"max_bytes: expected a number of bytes, found {quote(max_bytes)}")
    needed, what = 8 * (p.tasks + 1) ** 2, f"a matrix for {p.tasks:,} tasks"
    size = f"{what} takes {needed:,} bytes"
    advice = "compute the rows that you need from instance.points() and instance.rule()"
    check_memory(needed, what, advice)
    if needed > float(limit):
        raise InputError(f"{size}, and max_bytes is {float(limit):,.0f}: raise that, or {advice}")
    try:
        return np.empty((p.tasks + 1, p.tasks + 1))
    except MemoryError:
        raise InputError(f"{size}, which this process cannot have: {advice}") from None


def check_memory(needed: int, what: str, advice: str) -> None:
    if needed > (memory := _physical_memory()):
        raise InputError(f"{what} takes {needed:,} bytes, and this machine has {memory:,}: {advice}")


def _physical_memory() -> float:
    """Linux and macOS may grant more, and end the process once it is used. Windows has no sysconf, and refuses."""
    with suppress(AttributeError, ValueError, OSError):
        if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            return pages * os.sysconf("SC_PAGE_SIZE")
    return math.inf


@hot
def _fill_travel_times(p: Problem, matrix: Floats) -> None:
    for a in range(p.tasks + 1):
        for b in range(p.tasks + 1):
            matrix[a, b] = travel(p, a, b)


@hot
def _fill_gaps(p: Problem, matrix: Floats) -> None:
    for a in range(p.tasks + 1):
        for b in range(p.tasks + 1):
            matrix[a, b] = gap(p, a, b) if a != 0 and b != 0 and a != b else 0.0
