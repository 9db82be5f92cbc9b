"""Finds the model under which a log's moves are likeliest, and how sure each of its numbers is."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize, nnls

from stcvrp.planning.fit.arrivals import Arrivals
from stcvrp.planning.fit.held_starts import Holds
from stcvrp.planning.fit.log_cycles import Cycles, Visits
from stcvrp.planning.fit.move_model import MoveModel
from stcvrp.schemas.array_types import Flags, Floats

MOVE_TIME, PACE, TURN_TIME, SIGMA, RATE, LENGTH = range(6)
# The times that the arrivals of held trucks are drawn anew, and the model is fitted again, if half are held,
# and at most. The more are held, the less each round learns.
_ROUNDS, _MOST_ROUNDS = 8, 60
# Stops are kept if they raise the logarithm of the likelihood by this much, which chance does in about 1 log of 400.
_STOPS_SHOWN = 6.0
# The standard errors by which the stops must vary more than exponential ones to count as uneven.
_UNEVEN = 5.0
_FASTEST, _SIGMAS, _MOST_STOPS = 50.0, (0.003, 1.8), 1 / 60  # metres a second, and stops a second
_STEP, _WIDE_STEP = 1e-6, 1e-4  # for first and second derivatives, in the units of `_Likelihood.scale`


class Estimate(NamedTuple):
    model: MoveModel
    #: The standard errors of the model's fields. That of a field which was not fitted is 0.
    errors: Floats
    #: The standard deviation of the logarithm of a day's multiple, and its standard error.
    day_sigma: float
    day_error: float
    #: The seconds that trucks waited for the rule, in all.
    waited: float
    #: Whether the stops were made fewer and longer than the likeliest, to match how much they vary.
    uneven_stops: bool


class _Likelihood(NamedTuple):
    cycles: Cycles
    #: Each move took between these seconds.
    low: Floats
    high: Floats
    #: The size that each field of the model is expected to have, and the least and the most that it may be.
    scale: Floats
    bounds: Floats

    def scores(self, model: MoveModel, days: Floats, free: Flags) -> tuple[Floats, Floats]:
        """Each move's log-likelihood, and its derivatives: by each `free` field in its `scale`, and by its day."""
        own = model.log_chances(self.cycles, days, self.low, self.high)
        nudged = [(MoveModel(*(model + step)), days) for step in np.diag(_STEP * self.scale)[free]] + [
            (model, days + _STEP)
        ]
        others = np.array([other.log_chances(self.cycles, by_day, self.low, self.high) for other, by_day in nudged])
        return own, (others - own) / _STEP

    def curvatures(self, model: MoveModel, days: Floats, free: Flags) -> Floats:
        """Minus the second derivative of the log-likelihood by each `free` field. It is inf unless above 0."""
        steps = np.diag(_WIDE_STEP * self.scale)[free]
        totals = [
            [
                MoveModel(*(model + times * step)).log_chances(self.cycles, days, self.low, self.high).sum()
                for times in range(3)
            ]
            for step in steps
        ]
        found = -np.diff(totals, 2).ravel() / _WIDE_STEP**2
        return np.where(found > 0, found, np.inf)

    def maximised(self, model: MoveModel, days: Floats, free: Flags) -> tuple[MoveModel, Floats, float]:
        """The best model from this start, its days and its log-likelihood. Only a weak prior ties the days together."""
        count, moves, weight = int(free.sum()), len(self.low), np.sqrt(len(days))

        def unpacked(x: Floats) -> tuple[MoveModel, Floats]:
            values = np.array(model)
            values[free] = x[:count] * self.scale[free]
            return MoveModel(*values), (x[count:] - x[count:].mean()) * weight

        def loss(x: Floats) -> tuple[float, Floats]:
            tried, by_day = unpacked(x)
            own, slopes = self.scores(tried, by_day, free)
            daily = np.bincount(self.cycles.day, slopes[-1]) - by_day
            slope = np.append(slopes[:-1].sum(axis=1), (daily - daily.mean()) * weight)
            return (by_day @ by_day / 2 - own.sum()) / moves, -slope / moves

        bounds = [*(self.bounds / self.scale[:, None])[free], *[(-5.0, 5.0)] * len(days)]
        start = np.append((np.clip(model, *self.bounds.T) / self.scale)[free], days / weight)
        best = minimize(
            loss, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-11, "maxiter": 300}
        )
        return *unpacked(best.x), -best.fun * moves


def estimate(visits: Visits, cycles: Cycles, holds: Holds, fixed: dict[int, float]) -> Estimate:
    """Fits every field of the model but the `fixed` ones, which are given by index."""
    arrivals, (likelihood, model) = Arrivals(visits, cycles, holds), _start(cycles, holds, fixed)
    free, days = ~np.isin(range(6), list(fixed)), np.zeros(cycles.day.max() + 1)
    held = float(np.mean(holds.holder >= 0))
    for _ in range(1 + math.ceil(min(_ROUNDS * held / (1 - held + 1e-9), _MOST_ROUNDS))):
        arrivals.draw(model, days)
        (low, high), standing = arrivals.bounds(), cycles.service + arrivals.waits()[cycles.visit - 1]
        likelihood = likelihood._replace(cycles=cycles._replace(standing=standing), low=low, high=high)
        model, days, best = likelihood.maximised(model, days, free)
    plain = free & (np.arange(6) < RATE)
    plain_model, plain_days, worse = likelihood.maximised(model._replace(rate=0.0), days, plain)
    if best - worse < _STOPS_SHOWN:
        model, days, free = plain_model, plain_days, plain
    unevenness = _unevenness(likelihood, model, days) if model.rate else 1.0
    model, errors, *by_day = _with_errors(likelihood, model, days, free)
    if unevenness > 1:
        model = model._replace(rate=model.rate / unevenness, length=model.length * unevenness)
        errors[RATE:] = np.array(model[RATE:]) * errors[LENGTH] * unevenness / model.length
    return Estimate(model, errors, by_day[0], by_day[1], float(arrivals.waits()[cycles.visit].sum()), unevenness > 1)


def _unevenness(likelihood: _Likelihood, model: MoveModel, days: Floats) -> float:
    """How many times the stops' mean square is that of exponential ones with their mean, or 1 if that may be chance.

    Real logs have many short stops and a few of hours. A forecast needs the mean and the variance of the time that they
    take, and gets both from stops that are this many times rarer and longer.
    """
    cycles, low, high, *_ = likelihood
    nominal = model.nominal(cycles, days)
    unstopped = model._replace(rate=0.0).log_chances(cycles, days, low, high) - model.rate * (cycles.standing + nominal)
    stopped = np.maximum(-np.expm1(unstopped - model.log_chances(cycles, days, low, high)), 0.0)
    lost = np.maximum(low - nominal, 0.0)
    ratio = float(stopped @ lost**2 * stopped.sum() / max(2 * (stopped @ lost) ** 2, 1e-9))
    return ratio if (ratio - 1) * np.sqrt(stopped.sum()) > _UNEVEN else 1.0


def _start(cycles: Cycles, holds: Holds, fixed: dict[int, float]) -> tuple[_Likelihood, MoveModel]:
    """The likelihood, and a first model from least squares that gives ever less weight to the moves far from it."""
    low, high = holds.after[cycles.visit] - cycles.free, holds.by[cycles.visit] - cycles.free
    seconds = np.maximum((np.maximum(low, 0.0) + high) / 2, 1e-3)
    terms = np.column_stack([np.ones(len(low)), cycles.metres, cycles.turns])
    given, typical = np.array([fixed.get(field, 0.0) for field in range(3)]), float(np.median(seconds))
    nominal, open_terms = np.full(len(low), typical), terms * ~np.isin(range(3), list(fixed))
    for _ in range(12):
        weights = (
            1 / nominal / np.hypot(0.1, np.log(seconds / nominal)) ** 0.5 / np.maximum(seconds / nominal, 1) ** 0.5
        )
        values = given + nnls(open_terms * weights[:, None], (seconds - terms @ given) * weights)[0]
        nominal = np.maximum(terms @ values, 1e-3)
    sigma = float(np.clip(1.5 * np.median(np.abs(np.log(seconds / nominal))), 0.05, 1.0))
    late = (seconds - nominal)[seconds > nominal * np.exp(3 * sigma)]
    shortest = max(15.0, typical / 2)
    length = max(float(late.mean()) if len(late) else 0.0, 2 * shortest)
    rate = min((len(late) + 1) / float((cycles.service + nominal).sum()), _MOST_STOPS / 2)
    scale = [typical, typical / max(np.median(cycles.metres), 1.0), 10 * typical, sigma, 5 * rate, 5 * length]
    bounds = [(0, 1e9), (1 / _FASTEST, 1e6), (0, 1e9), _SIGMAS, (rate / 1e3, _MOST_STOPS), (shortest, 1e9)]
    likelihood = _Likelihood(cycles, np.maximum(low, 0.0), high, np.array(scale), np.array(bounds, float))
    return likelihood, MoveModel(values[0], values[1], values[2], sigma, rate, length)


def _with_errors(
    likelihood: _Likelihood, model: MoveModel, days: Floats, free: Flags
) -> tuple[MoveModel, Floats, float, float]:
    """The model for a day whose multiple is the mean, its standard errors, and the spread of the days with its error.

    The information is the outer product of the moves' scores. Where those scatter more than the model expects, as real
    stops do, the errors grow to match. The days vary by what their own errors do not explain.
    """
    slopes, day = likelihood.scores(model, days, free)[1], likelihood.cycles.day
    of_days, variance, day_error = np.bincount(day, slopes[-1] ** 2) + 1e-9, 0.0, 0.0
    weights = of_days
    if len(days) > 1:  # DerSimonian and Laird's estimate of the variance between groups
        scatter = of_days @ (days - np.average(days, weights=of_days)) ** 2
        variance = max((scatter - len(days) + 1) / (of_days.sum() - of_days @ of_days / of_days.sum()), 0.0)
        weights = 1 / (1 / of_days + variance)
        day_error = float(
            np.sqrt(variance + np.sqrt(2 / (weights @ weights) * len(days) / (len(days) - 1))) - variance**0.5
        )
    multiple = float(np.exp(np.average(days, weights=weights) + variance / 2))
    crossed = np.array([np.bincount(day, row * slopes[-1]) for row in slopes[:-1]])
    information = slopes[:-1] @ slopes[:-1].T - crossed @ (crossed * variance / (1 + of_days * variance)).T
    errors = np.zeros(6)
    errors[free] = np.sqrt(np.abs(np.diag(np.linalg.inv(information + 1e-6 * np.eye(len(information))))))
    errors[free] *= np.maximum((slopes[:-1] ** 2).sum(axis=1) / likelihood.curvatures(model, days, free), 1.0)
    factors = np.where(free & (np.arange(6) <= TURN_TIME), multiple, 1.0)
    return (
        MoveModel(*(np.array(model) * factors).tolist()),
        errors * likelihood.scale * factors,
        float(variance**0.5),
        day_error,
    )
