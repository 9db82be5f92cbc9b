"""What a campaign's report says: a summary for each solver on each instance, and paired tests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean, stdev
from typing import NamedTuple

from stcvrp.leaderboard.campaigns.results import FinishedRun


class Summary(NamedTuple):
    """Figures are over the runs that succeeded, but for the primal integral, where a failed run counts as 1."""

    instance: str
    solver: str
    runs: int
    failed: int
    best: float | None
    worst: float | None
    mean: float | None
    std: float | None
    seconds: float | None
    total_wait: float | None
    #: (best - reference) / reference. The reference is the best known, or the campaign's best if that is lower.
    gap: float | None
    #: The paper's gap: (best - MILP) / MILP, if the campaign has a MILP result.
    gap_to_milp: float | None
    primal_integral: float


class Comparison(NamedTuple):
    first: str
    second: str
    pairs: int
    first_better: int
    second_better: int
    #: Wilcoxon's signed-rank test, two-sided, and then with Holm's correction for testing several pairs.
    p_value: float
    p_adjusted: float


def primal_integral(history: Sequence[tuple[float, float]], reference: float, horizon: float) -> float:
    """Berthold's primal gap, averaged over the horizon: 1 until the first solution, and 0 at the reference."""
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, makespan in history:
        area += gap * (min(seconds, horizon) - since)
        since, gap = min(seconds, horizon), min(gap, max(0.0, 1 - reference / makespan) if makespan else 0.0)
    return (area + gap * (horizon - since)) / horizon if horizon > 0 else gap


def by_instance(finished: Sequence[FinishedRun]) -> dict[str, dict[str, list[FinishedRun]]]:
    groups: dict[str, dict[str, list[FinishedRun]]] = defaultdict(lambda: defaultdict(list))
    for run in finished:
        groups[run.instance][run.solver].append(run)
    return {instance: dict(solvers) for instance, solvers in groups.items()}


def makespans(runs: Sequence[FinishedRun]) -> list[float]:
    return [run.makespan for run in runs if run.makespan is not None]


def summaries(finished: Sequence[FinishedRun], best_known: Mapping[str, float]) -> list[Summary]:
    rows = []
    for instance, solvers in by_instance(finished).items():
        everything = [run for runs in solvers.values() for run in runs]
        reference = min([*makespans(everything), best_known.get(instance, float("inf"))])
        horizon = everything[0].time_limit or max(run.runtime for run in everything)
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
                    fmean(primal_integral(run.history, reference, horizon) for run in runs),
                )
            )
    return rows


def comparisons(finished: Sequence[FinishedRun]) -> list[Comparison]:
    """Pairs are instances, by each solver's mean, or seeds if there is only one instance."""
    from scipy.stats import wilcoxon

    groups = by_instance(finished)
    scores: dict[str, dict[object, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in finished:
        if run.makespan is not None:
            scores[run.solver][run.instance if len(groups) > 1 else run.seed].append(run.makespan)
    rows = []
    for first, second in combinations(scores, 2):
        pairs = [(fmean(a), fmean(scores[second][key])) for key, a in scores[first].items() if key in scores[second]]
        # Relative differences, so that large instances weigh no more than small ones.
        differences = [(a - b) / (a + b) for a, b in pairs if abs(a - b) > 1e-6]
        p_value = float(wilcoxon(differences).pvalue) if differences else 1.0
        better = sum(d < 0 for d in differences)
        rows.append(Comparison(first, second, len(pairs), better, len(differences) - better, p_value, p_value))
    adjusted = 0.0
    for rank, index in enumerate(sorted(range(len(rows)), key=lambda i: rows[i].p_value)):
        adjusted = max(adjusted, min(1.0, (len(rows) - rank) * rows[index].p_value))
        rows[index] = rows[index]._replace(p_adjusted=adjusted)
    return rows
