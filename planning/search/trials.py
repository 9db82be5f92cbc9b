"""Scores routes by simulation, with few runs.

Most of a run's luck is in a few long moves, such as those from and to the depot, and that luck hardly changes the
waits. So it is taken out of each run and drawn again many times, which costs far less than more runs.
"""

import math
from dataclasses import dataclass, field
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Moves, Situation, by_truck, moves_of
from stcvrp.planning.forecast.runs import simulated_runs, time_factors
from stcvrp.reference_solvers.core.problem import service_times
from stcvrp.schemas.array_types import Flags, Floats, Ints

_DRAWS = 400
_LONG_MOVES = 4  # for each truck, at most
_LONG = 3.0  # a long move's standard deviation is more than this many of the rule's longest gap


@dataclass(eq=False)
class ScoredRoutes:
    #: By truck: its tasks still to do, and whether the search may change them.
    routes: list[Ints]
    working: Flags
    #: An estimate of the mean makespan from each run that it has had.
    estimates: list[float] = field(default_factory=list)

    @property
    def score(self) -> float:
        return fmean(self.estimates)


class Trial(NamedTuple):
    moves: Moves
    #: By node: the mean wait there, and what its waits and the long stops add to the variance of its truck's finish.
    waits: Floats
    variances: Floats
    #: By truck: the mean and the standard deviation of its finish, in seconds that are not long stops.
    finish: Floats
    deviation: Floats


def try_out(situation: Situation, candidate: ScoredRoutes, runs: int, rng: np.random.Generator) -> Trial:
    """Gives a candidate more runs. One is enough if nothing is random."""
    p, spread = situation.p, situation.conditions.spread
    runs = runs if spread or situation.conditions.stops else 1
    moves = moves_of(situation, candidate.routes)
    long = np.flatnonzero(moves.seconds * spread > _LONG * p.max_gap)
    long = np.sort(long[np.argsort(-moves.seconds[long])[: _LONG_MOVES * p.vehicles]])
    bounds = np.searchsorted(long, moves.first)

    def delays(seconds: Floats) -> Floats:
        """By row and truck: how late its long moves are, if they take these seconds."""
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
    """`waits` are means by move, and `waiting` the totals by run and truck."""
    p, conditions = situation.p, situation.conditions
    seconds = moves.seconds + waits + service_times(p, moves.target) * (moves.target > 0)
    an_hour, minutes = conditions.stops or (0.0, 0.0)
    variances = seconds * an_hour / 3600 * 2 * (60 * minutes / (1 + an_hour * minutes / 60)) ** 2
    if len(waiting) > 1 and waits.any():  # few runs tell only the fleet's: it is shared by the squares of the waiting
        mean = waiting.mean(axis=0)
        against_others = waiting - waiting.mean(axis=1, keepdims=True)
        scale = against_others.var(axis=0, ddof=1).sum() / (mean**2).sum()
        variances += scale * np.repeat(mean, np.diff(moves.first)) * waits
    deviation = np.sqrt(by_truck(moves, variances + (conditions.spread * moves.seconds) ** 2))
    by_node = [np.bincount(moves.target, values, p.tasks + 1).astype(float) for values in (waits, variances)]
    return Trial(moves, by_node[0], by_node[1], by_truck(moves, seconds), deviation)


def lead_of_last(trucks: int) -> float:
    """The standard deviations by which the last of so many like trucks is late on average, by Blom's formula."""
    return NormalDist().inv_cdf((trucks - math.pi / 8) / (trucks + 1 - math.pi / 4))
