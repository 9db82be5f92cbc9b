"""The statistics of a campaign: a summary and a score for each solver on each instance, and paired tests."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, takewhile
from statistics import fmean, median, median_high, median_low, stdev
from typing import NamedTuple

import numpy as np

from stcvrp.leaderboard.campaigns.results import FinishedRun
from stcvrp.leaderboard.standings import OPTIMAL_WITHIN, beats

#: The runs on one instance, by the solver's name.
BySolver = dict[str, list[FinishedRun]]


class Summary(NamedTuple):
    """One solver's results on one instance. Times are in seconds, and a figure is None if too few runs succeeded."""

    instance: str
    solver: str
    #: The number of finished runs, including the failed ones.
    runs: int
    failed: int
    #: The lowest, the highest, the mean and the sample standard deviation of the successful runs' makespans.
    best: float | None
    worst: float | None
    mean: float | None
    std: float | None
    #: The mean runtime of the successful runs.
    seconds: float | None
    #: The mean, over the successful runs, of the vehicles' total waiting time.
    total_wait: float | None
    #: (best - reference) / reference. The reference is the best known, or the campaign's best if that is lower.
    gap: float | None
    #: The paper's gap: (best - MILP) / MILP, if the campaign has a MILP result.
    gap_to_milp: float | None
    #: The mean of `primal_integral` over all runs, where a run that does not count has 1.
    primal_integral: float


class Comparison(NamedTuple):
    """A paired test of two solvers' scores. `first` and `second` are the solvers' names."""

    first: str
    second: str
    #: The number of instances that both ran on, or of seeds if the campaign has only one instance.
    pairs: int
    #: The number of pairs in which each solver has the better score. Ties count for neither.
    first_better: int
    second_better: int
    #: The p-value of Wilcoxon's two-sided signed-rank test.
    p_value: float
    #: The p-value after Holm's correction for comparing several pairs of solvers.
    p_adjusted: float
    #: The effect size of that test: the matched-pairs rank-biserial correlation. It is 1 if `first` wins every pair
    #: that is not a tie, -1 if `second` does, and None if all are ties.
    rank_biserial: float | None
    #: The median of the first solver's lead, as `Score.lead_on` defines it. None if there are no pairs, or if it
    #: falls on a pair that was lost by runs that do not count, since that lead was not measured.
    median_lead: float | None


class Yardstick(NamedTuple):
    """What all the runs on one instance are measured against."""

    #: The best known makespan in seconds, or the campaign's best if that is lower. Infinity if there is neither.
    reference: float
    #: The time limit in seconds, or the longest runtime if there is no limit.
    horizon: float


class Score(NamedTuple):
    """How a solver did on one instance, by what counts within the budget."""

    #: The share of its runs that do not count.
    not_counted: float
    #: The mean makespan in seconds if every run counts, and otherwise infinity. A mean of the rest would flatter it.
    makespan: float

    @classmethod
    def of(cls, runs: Sequence[FinishedRun]) -> "Score":
        values = ranked_makespans(runs)
        return cls(1 - len(values) / len(runs), fmean(values) if len(values) == len(runs) else math.inf)

    def lead_on(self, other: "Score") -> float:
        """The difference of the makespans as a fraction of the longer. It is positive if this score is the better.

        Having a larger share of runs that count is the widest lead, 1. Equal shares below the whole are level.
        """
        if self.not_counted != other.not_counted:
            return 1.0 if self.not_counted < other.not_counted else -1.0
        low, high = sorted((self.makespan, other.makespan))
        return (other.makespan - self.makespan) / high if not self.not_counted and beats(low, high) else 0.0


def by_instance(finished: Sequence[FinishedRun]) -> dict[str, BySolver]:
    """The runs grouped by instance name, and then by solver name."""
    groups: dict[str, BySolver] = {}
    for run in finished:
        groups.setdefault(run.instance, {}).setdefault(run.solver, []).append(run)
    return groups


def makespans(runs: Sequence[FinishedRun]) -> list[float]:
    """The makespans of the runs that succeeded, in time or not."""
    return [run.makespan for run in runs if run.makespan is not None]


def ranked_makespans(runs: Sequence[FinishedRun]) -> list[float]:
    """The makespans within the budget of the runs that count."""
    return [run.ranked_makespan for run in runs if run.ranked_makespan is not None]


def yardstick(solvers: BySolver, best_known: float | None) -> Yardstick:
    """The Yardstick of the instance on which these are all the runs."""
    runs = [run for own in solvers.values() for run in own]
    reference = min([*makespans(runs), math.inf if best_known is None else best_known])
    return Yardstick(reference, runs[0].time_limit or max(run.runtime for run in runs))


def primal_gap(makespan: float | None, reference: float) -> float:
    """Berthold's primal gap: 1 - reference / makespan, but at least 0, and 1 if there is no solution."""
    if makespan is None:
        return 1.0
    return max(0.0, 1 - reference / makespan) if makespan else 0.0


def ranked_history(run: FinishedRun) -> list[tuple[float, float]]:
    """The run's history up to its `ranked_makespan`. It is empty if the run does not count."""
    if (final := run.ranked_makespan) is None:
        return []
    before = list(takewhile(lambda point: point[1] > final + OPTIMAL_WITHIN, run.history))
    return [*before, (run.history[len(before)][0] if len(before) < len(run.history) else run.runtime, final)]


def primal_integral(history: Sequence[tuple[float, float]], reference: float, horizon: float) -> float:
    """Berthold's primal integral divided by `horizon`: the mean `primal_gap` over the first `horizon` seconds."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, makespan in history:
        area += gap * (min(seconds, horizon) - since)
        since, gap = min(seconds, horizon), min(gap, primal_gap(makespan, reference))
    return (area + gap * (horizon - since)) / horizon if horizon > 0 else gap


def summaries(finished: Sequence[FinishedRun], best_known: Mapping[str, float]) -> list[Summary]:
    """A Summary for each solver on each instance. `best_known` gives the records' makespans by instance name."""
    rows = []
    for instance, solvers in by_instance(finished).items():
        reference, horizon = yardstick(solvers, best_known.get(instance))
        milp = min(makespans(solvers.get("milp", [])), default=None)
        for solver, runs in solvers.items():
            values, good = makespans(runs), [run for run in runs if run.makespan is not None]
            rows.append(
                Summary(
                    instance,
                    solver,
                    len(runs),
                    len(runs) - len(good),
                    min(values, default=None),
                    max(values, default=None),
                    fmean(values) if values else None,
                    stdev(values) if len(values) > 1 else None,
                    fmean(run.runtime for run in good) if good else None,
                    fmean(run.total_wait or 0.0 for run in good) if good else None,
                    min(values) / reference - 1 if values and reference else None,
                    min(values) / milp - 1 if values and milp else None,
                    fmean(primal_integral(ranked_history(run), reference, horizon) for run in runs),
                )
            )
    return rows


def comparisons(finished: Sequence[FinishedRun]) -> list[Comparison]:
    """Tests every two solvers. Their scores are paired by instance, or by seed if there is only one instance."""
    several = len({run.instance for run in finished}) > 1
    runs: dict[str, dict[object, list[FinishedRun]]] = defaultdict(lambda: defaultdict(list))
    for run in finished:
        runs[run.solver][run.instance if several else run.seed].append(run)
    scores = {solver: {key: Score.of(group) for key, group in own.items()} for solver, own in runs.items()}
    rows = [
        _comparison(a, b, [score.lead_on(scores[b][key]) for key, score in scores[a].items() if key in scores[b]])
        for a, b in combinations(scores, 2)
    ]
    adjusted = 0.0
    for rank, index in enumerate(sorted(range(len(rows)), key=lambda i: rows[i].p_value)):
        adjusted = max(adjusted, min(1.0, (len(rows) - rank) * rows[index].p_value))
        rows[index] = rows[index]._replace(p_adjusted=adjusted)
    return rows


def _comparison(first: str, second: str, leads: Sequence[float]) -> Comparison:
    """The test of the first solver's leads, with its p-value not yet corrected."""
    from scipy.stats import rankdata, wilcoxon

    decided, p_value, effect = [lead for lead in leads if lead], 1.0, None
    if decided:
        ranks = rankdata(np.abs(decided))
        p_value, effect = float(wilcoxon(decided).pvalue), float(np.sign(decided) @ ranks / ranks.sum())
    wins = sum(lead > 0 for lead in decided)
    middle = median(leads) if leads and median_low(leads) > -1 and median_high(leads) < 1 else None
    return Comparison(first, second, len(leads), wins, len(decided) - wins, p_value, p_value, effect, middle)
