"""Compares solvers over a suite: their ranks, their performance profiles and their mean convergence.

Only what counts within the budget is used. A run that does not count is scored as no solution and is never left out,
so that failing cannot improve any figure.
"""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from stcvrp.data.manifest import ALL_SUITES
from stcvrp.leaderboard.campaigns.statistics import (
    BySolver,
    Score,
    Yardstick,
    primal_gap,
    primal_integral,
    ranked_history,
)
from stcvrp.leaderboard.standings import beats

#: The names under which the instances of no suite, and all instances together, are compared.
OTHER, ALL = "other", "all"
#: Mean gaps that differ by less than this share a rank, since they may be the same makespans rounded differently.
_SAME_GAP = 1e-8


class Placing(NamedTuple):
    """One solver's line in a suite's ranking. Each mean is over the runs on an instance, and then over instances."""

    suite: str
    solver: str
    instances: int
    runs: int
    #: The number of those runs that do not count.
    not_counted: int
    #: The number of instances on which it is one of the `winners`.
    wins: int
    #: The mean of makespan / reference - 1, as on the leaderboard. None unless every run counts.
    mean_gap: float | None
    #: The mean `primal_gap` at the end of the budget, and the solver's rank by it, from 1.
    final_primal_gap: float
    rank_by_gap: int
    #: The mean `primal_integral`, and the solver's rank by it.
    primal_integral: float
    rank_by_integral: int


def winners(solvers: BySolver) -> list[str]:
    """Of the solvers whose runs on an instance all count, those with the lowest mean makespan, to within 0.001 s."""
    scores = {solver: Score.of(runs).makespan for solver, runs in solvers.items()}
    best = min(scores.values())
    return [solver for solver, score in scores.items() if score < math.inf and not beats(best, score)]


@dataclass(frozen=True)
class SuiteResults:
    """The runs on the instances of one suite."""

    name: str
    #: The runs by instance name.
    runs: Mapping[str, BySolver]
    yardsticks: Mapping[str, Yardstick]
    #: The solvers that have a run on any of the instances.
    solvers: list[str]
    #: The instances on which each of those solvers has a run. The solvers are compared on these alone.
    shared: list[str]

    def placings(self) -> list[Placing]:
        """The ranking, in the order of the final gaps. It is empty if no instance is shared."""
        rows = [self._placing(solver) for solver in self.solvers] if self.shared else []
        ranked = (
            row._replace(
                rank_by_gap=1 + sum(other.final_primal_gap < row.final_primal_gap - _SAME_GAP for other in rows),
                rank_by_integral=1 + sum(other.primal_integral < row.primal_integral - _SAME_GAP for other in rows),
            )
            for row in rows
        )
        return sorted(ranked, key=lambda row: row.rank_by_gap)

    def _placing(self, solver: str) -> Placing:
        """The solver's line, with its ranks left at 0."""
        own = [(self.runs[name][solver], self.yardsticks[name]) for name in self.shared]
        not_counted = sum(run.ranked_makespan is None for runs, _ in own for run in runs)
        mean_gap = fmean(_ratio(Score.of(runs).makespan, stick.reference) - 1 for runs, stick in own)
        return Placing(
            self.name,
            solver,
            len(own),
            sum(len(runs) for runs, _ in own),
            not_counted,
            sum(solver in winners(self.runs[name]) for name in self.shared),
            max(0.0, mean_gap) if mean_gap < math.inf else None,
            fmean(fmean(primal_gap(run.ranked_makespan, stick.reference) for run in runs) for runs, stick in own),
            0,
            fmean(fmean(primal_integral(ranked_history(run), *stick) for run in runs) for runs, stick in own),
            0,
        )

    def profile(self, solver: str) -> list[tuple[float, float]]:
        """Dolan and Moré's performance profile, as (τ, share of the instances) at τ = 1 and at each step.

        An instance is in the share if the solver's score on it is at most τ times the best solver's.
        """
        ratios = []
        for name in self.shared:
            scores = {other: Score.of(runs).makespan for other, runs in self.runs[name].items()}
            won = solver in winners(self.runs[name])
            ratios.append(1.0 if won else _ratio(scores[solver], min(scores.values())))
        ratios.sort()
        return [(tau, bisect_right(ratios, tau) / len(ratios)) for tau in sorted({1.0, *ratios} - {math.inf})]

    def convergence(self, solver: str) -> list[tuple[float, float]]:
        """The solver's mean primal gap, as (time as a fraction of the time limit, gap from then on).

        The area under it up to 1 is the primal integral, and its last value is the final primal gap.
        """
        falls: dict[float, float] = defaultdict(float, {0.0: 0.0})
        for name in self.shared:
            runs, (reference, horizon) = self.runs[name][solver], self.yardsticks[name]
            for run in runs:
                gap = 1.0
                for seconds, makespan in ranked_history(run):
                    before, gap = gap, min(gap, primal_gap(makespan, reference))
                    falls[seconds / horizon if horizon else 0.0] += (before - gap) / len(runs) / len(self.shared)
        steps, mean = [], 1.0
        for time, fall in sorted(falls.items()):
            mean -= fall
            steps.append((time, max(mean, 0.0)))
        return steps


def by_suite(
    runs: Mapping[str, BySolver],
    yardsticks: Mapping[str, Yardstick],
    suites: Mapping[str, str | None],
    solvers: Sequence[str],
) -> list[SuiteResults]:
    """The results of each suite that has runs, and then of ALL if the shared instances are from several suites.

    `suites` gives each instance's suite by its name, and `solvers` gives the order of the solvers.
    """

    def results(suite: str, names: list[str]) -> SuiteResults:
        present = [solver for solver in solvers if any(solver in runs[name] for name in names)]
        shared = [name for name in names if len(runs[name]) == len(present)]
        return SuiteResults(suite, {name: runs[name] for name in names}, yardsticks, present, shared)

    members = {suite: [name for name in runs if (suites[name] or OTHER) == suite] for suite in (*ALL_SUITES, OTHER)}
    found, whole = [results(suite, names) for suite, names in members.items() if names], results(ALL, list(runs))
    return [*found, whole] if len({suites[name] for name in whole.shared}) > 1 else found


def _ratio(makespan: float, best: float) -> float:
    """makespan / best, where `best` may be 0, and either may be infinite because it does not count."""
    if makespan == math.inf or (makespan and not best):
        return math.inf
    return makespan / best if best else 1.0
