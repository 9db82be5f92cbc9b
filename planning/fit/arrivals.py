"""Draws when the held trucks arrived, which a log does not show.

Trucks in a queue arrive in the order in which they start. So each one's arrival bounds those of its neighbours, and
all are drawn together, by Gibbs sampling.
"""

import numpy as np

from stcvrp.planning.fit.held_starts import Holds
from stcvrp.planning.fit.log_cycles import Cycles, Visits
from stcvrp.planning.fit.move_model import MoveModel
from stcvrp.schemas.array_types import Floats

# The times that every arrival is drawn anew in one call.
_PASSES = 8


class Arrivals:
    """The arrivals as last drawn. At first, each truck arrives as it starts."""

    def __init__(self, visits: Visits, cycles: Cycles, holds: Holds) -> None:
        self._visits, self._cycles, self._holds = visits, cycles, holds
        self._times, self._rng = visits.start.copy(), np.random.default_rng(0)
        self._held = np.flatnonzero(holds.holder >= 0)
        depth = np.zeros(len(self._times), int)
        for visit in self._held[np.argsort(visits.start[self._held])].tolist():
            depth[visit] = depth[holds.holder[visit]] + 1
        # Neighbours in a queue are in different halves, so all of one half can be drawn at once.
        own = depth[cycles.visit]
        self._halves = [(own > 0) & (own % 2 == parity) for parity in (0, 1)]

    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most seconds that each cycle's move can have taken, given the other trucks' arrivals."""
        holds, held, (visit, _, free, *_) = self._holds, self._held, self._cycles
        after, by = holds.after.copy(), holds.by.copy()
        after[held] = np.maximum(after[held], self._times[holds.holder[held]])
        queued = held[holds.holder[holds.holder[held]] >= 0]
        np.minimum.at(by, holds.holder[queued], self._times[queued])
        high = np.maximum(by[visit] - free, 0.01)
        return np.clip(after[visit] - free, 0.0, high - 0.01), high

    def draw(self, model: MoveModel, days: Floats) -> None:
        cycles, nominal = self._cycles, model.nominal(self._cycles, days)
        for half in self._halves * _PASSES:
            low, high = (seconds[half] for seconds in self.bounds())
            drawn = model.between(nominal[half], low, high, self._rng.random(len(low)))
            self._times[cycles.visit[half]] = cycles.free[half] + drawn

    def waits(self) -> Floats:
        """By visit: the seconds that its truck waited for the rule."""
        return np.fmax(self._visits.start - self._times, 0.0)
