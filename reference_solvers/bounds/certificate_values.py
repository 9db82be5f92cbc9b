"""What the bounding methods share: the certificate's type, a check of its numbers, and the tasks' times in seconds."""

from typing import Any

import numpy as np

from stcvrp.reference_solvers.core.problem import Problem, service_times, travel_times
from stcvrp.schemas.array_types import Floats

Certificate = dict[str, Any]


class NothingFoundError(Exception):
    """A method applies and had enough time, but has no certificate. The message follows "the ... method"."""


def home_times(p: Problem) -> Floats:
    """Each task's travel time to the depot. Task 1 is at index 0."""
    return travel_times(p, slice(1, None), 0)


def task_services(p: Problem) -> Floats:
    """Each task's service time. Task 1 is at index 0."""
    return service_times(p, np.arange(1, p.tasks + 1))


def numbers(values: Any, count: int, low: float = -1e30, high: float = 1e30) -> Floats:
    """A list from a certificate as an array. Raises ValueError unless it is `count` numbers from `low` to `high`."""
    array = np.array(values, dtype=np.float64)
    if array.shape != (count,) or not ((low <= array) & (array <= high)).all():
        raise ValueError(f"expected {count} numbers from {low:g} to {high:g}")
    return array
