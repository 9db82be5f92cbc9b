"""Estimates the mean makespan of routes from few simulated runs.

Most of the makespan's variance comes from a few long moves, such as those from and to the depot, and their delays
hardly change the waits. So the long moves' delays are subtracted from each run's finish times and drawn again many
times. This reduces the noise at far less cost than more runs would. With swaths it is not done, since a late
truck then holds the others up.
"""

import math
from dataclasses import dataclass, field
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Moves, Situation, by_truck, moves_of
from stcvrp.planning.forecast.runs import simulated_runs, time_factors
from stcvrp.schemas.array_types import Flags, Floats, Ints

# How many times a trial draws the long moves' delays again, in total over its runs.
_DRAWS = 400
# The most moves that count as long, as a multiple of the number of trucks. The longest in the fleet are taken.
_LONG_MOVES = 4
# A move is long if the standard deviation of its time is over this multiple of the rule's longest gap.
_LONG = 3.0


@dataclass(eq=False)
class ScoredRoutes:
    """A candidate: routes for the remaining work, with the results of their trials so far."""

    #: For each truck: the tasks that it has still to do, in order.
    routes: list[Ints]
    #: For each truck: whether the search may change its route.
    working: Flags
    #: For each simulated run so far: its estimate of the mean makespan, in seconds.
    estimates: list[float] = field(default_factory=list)
    #: The seconds that are added to its score because its trucks pass points by.
    penalty: float = 0.0

    @property
    def score(self) -> float:
        """The estimated mean makespan, in seconds, plus the penalty. The candidate must have had a trial."""
        return fmean(self.estimates) + self.penalty


class Trial(NamedTuple):
    """What one trial found out about a candidate, apart from its score.

    The finish times leave out the time spent in long stops, which add only to the variances.
    """

    moves: Moves
    #: For each node: the mean wait there, in seconds.
    waits: Floats
    #: For each node: what its wait and the long stops add to the variance of its truck's finish, in seconds squared.
    variances: Floats
    #: For each truck: the mean of its finish time, in seconds.
    finish: Floats
    #: For each truck: the standard deviation of its finish time, in seconds.
    deviation: Floats


def try_out(situation: Situation, candidate: ScoredRoutes, runs: int, rng: np.random.Generator) -> Trial:
    """Simulates `runs` more runs of a candidate, and adds their results to `candidate.estimates`.

    If the conditions have nothing random, only one run is made.
    """
    p, spread = situation.p, situation.conditions.spread
    runs = runs if spread or situation.conditions.stops else 1
    moves = moves_of(situation, candidate.routes)
    long = np.flatnonzero((moves.seconds * spread > _LONG * p.max_gap) & (not situation.conditions.swath_lines))
    long = np.sort(long[np.argsort(-moves.seconds[long])[: _LONG_MOVES * p.vehicles]])
    bounds = np.searchsorted(long, moves.first)

    def delays(seconds: Floats) -> Floats:
        """Each truck's total delay on its long moves, for each row of `seconds`, which holds those moves' times."""
        return np.diff(np.pad((seconds - moves.seconds[long]).cumsum(axis=1), ((0, 0), (1, 0)))[:, bounds])

    plain, waiting, waits = [], [], np.zeros(len(moves.seconds))
    for batch in simulated_runs(situation, moves, runs, rng):
        plain.append(batch.finish - delays(batch.seconds[:, long]))
        waiting.append(by_truck(moves, batch.wait))
        waits += batch.wait.sum(axis=0) / runs
    draws = -(-_DRAWS // runs)
    drawn = delays(moves.seconds[long] * time_factors(spread, (runs * draws, len(long)), rng)).reshape(runs, draws, -1)
    candidate.estimates += (np.concatenate(plain)[:, None] + drawn).max(axis=2).mean(axis=1).tolist()
    return _trial(situation, moves, waits, np.concatenate(waiting))


def _trial(situation: Situation, moves: Moves, waits: Floats, waiting: Floats) -> Trial:
    """Works out the trucks' finish times and their variances from the simulated waits.

    `waits` is the mean wait after each move, and `waiting` is the total wait in each run (row) of each truck (column).
    """
    p, conditions = situation.p, situation.conditions
    seconds = moves.seconds + waits + situation.service[moves.target]
    an_hour, minutes = conditions.stops or (0.0, 0.0)
    # Long stops are a Poisson sum of exponential times. Their variance is scaled to a clock that leaves them out.
    variances = seconds * an_hour / 3600 * 2 * (60 * minutes / (1 + an_hour * minutes / 60)) ** 2
    # A few runs cannot estimate the variance of each truck's waiting, only its sum over the fleet. That sum is shared
    # among the trucks by the squares of their mean waiting, and within a route in proportion to the waits.
    if len(waiting) > 1 and waits.any():
        mean = waiting.mean(axis=0)
        against_others = waiting - waiting.mean(axis=1, keepdims=True)
        scale = against_others.var(axis=0, ddof=1).sum() / (mean**2).sum()
        variances += scale * np.repeat(mean, np.diff(moves.first)) * waits
    deviation = np.sqrt(by_truck(moves, variances + (conditions.spread * moves.seconds) ** 2))
    by_node = [np.bincount(moves.target, values, p.tasks + 1).astype(float) for values in (waits, variances)]
    return Trial(moves, by_node[0], by_node[1], situation.ready + by_truck(moves, seconds), deviation)


def lead_of_last(trucks: int) -> float:
    """By how many standard deviations the last of so many alike trucks is expected to finish after their mean.

    This is Blom's approximation to the expected maximum of independent standard normal variables.
    """
    return NormalDist().inv_cdf((trucks - math.pi / 8) / (trucks + 1 - math.pi / 4))
