"""Notices a depot that was given in the wrong units."""

import math

import numpy as np

from ...schemas import Point
from ..notes import Notify, warn
from ..sites import Points

_NEAR = 2000.0  # metres that a depot may be from the nearest task, on top of the survey's own width


def warn_if_far(depot: Point, tasks: Points, advice: str, notify: Notify) -> None:
    away = np.hypot(*(tasks - depot).T).min()
    if away > math.hypot(*np.ptp(tasks, axis=0)) + _NEAR:
        warn(notify, f"The depot is far from the tasks: {away / 1000:,.1f} km from the nearest. {advice}")
