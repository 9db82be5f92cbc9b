"""The distribution of a move's seconds, as the forecast simulates it: a log-normal time, and now and then a stop."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from stcvrp.planning.fit.log_cycles import Cycles
from stcvrp.schemas.array_types import Floats

# The least chance of any one move, so that a few rows that are wrong cannot pull the fit far.
_LEAST_CHANCE = 1e-14
_TINY = 1e-9


class MoveModel(NamedTuple):
    move_time: float
    #: Seconds a metre.
    pace: float
    turn_time: float
    #: The standard deviation of the logarithm of a move's multiple.
    sigma: float
    #: Stops a second, and their mean seconds.
    rate: float
    length: float

    def nominal(self, cycles: Cycles, days: Floats) -> Floats:
        """Each move's mean seconds without stops. `days` has the logarithm of each day's multiple."""
        seconds = self.move_time + self.pace * cycles.metres + self.turn_time * cycles.turns
        return np.asarray(np.maximum(seconds, _TINY) * np.exp(days[cycles.day]))

    def log_chances(self, cycles: Cycles, days: Floats, low: Floats, high: Floats) -> Floats:
        """For each move, the logarithm of the chance that it takes from `low` to `high` seconds.

        It is the chance given that the move ends within its shift, since a long stop is the likeliest not to.
        """
        nominal = self.nominal(cycles, days)
        longer = [self._chance_of_longer(nominal, cycles.standing, seconds) for seconds in (low, high)]
        seen = np.ones(len(nominal))
        if (cut_off := cycles.room < np.inf).any():
            seen[cut_off] -= self._chance_of_longer(nominal[cut_off], cycles.standing[cut_off], cycles.room[cut_off])
        return np.log(np.maximum(longer[0] - longer[1], 0.0) / np.maximum(seen, _TINY) + _LEAST_CHANCE)

    def _chance_of_longer(self, nominal: Floats, standing: Floats, seconds: Floats) -> Floats:
        """A cycle's stops count as one exponential time, added to the mean of the moves that are shorter alone."""
        score = self._score(nominal, seconds)
        if not self.rate:
            return np.asarray(ndtr(-score))
        expected, shorter = self.rate * (standing + nominal), ndtr(score)
        stopped = -np.expm1(-expected)
        driven = np.minimum(nominal * ndtr(score - self.sigma) / np.maximum(shorter, 1e-300), seconds)
        lasting = np.exp((driven - seconds) * stopped / (self.length * expected))
        return np.asarray(ndtr(-score) + shorter * stopped * lasting)

    def _score(self, nominal: Floats, seconds: Floats) -> Floats:
        return np.asarray(np.log(np.maximum(seconds, _TINY) / nominal) / self.sigma + self.sigma / 2)

    def between(self, nominal: Floats, low: Floats, high: Floats, shares: Floats) -> Floats:
        """The seconds at these `shares` of the chance between `low` and `high`, for moves with no stop."""
        first, last = ndtr(self._score(nominal, low)), ndtr(self._score(nominal, high))
        seconds = nominal * np.exp(self.sigma * (ndtri(first + shares * (last - first)) - self.sigma / 2))
        return np.asarray(np.where(last - first > 1e-9, np.clip(seconds, low, high), low + shares * (high - low)))
