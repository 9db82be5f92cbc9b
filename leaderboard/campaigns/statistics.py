"""What a campaign's report says: a summary for each solver on each instance, and paired tests."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean, stdev
from typing import NamedTuple

from stcvrp.leaderboard.campaigns.results import FinishedRun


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
    #: The mean of `primal_integral` over all runs, where a failed run counts as 1.
    primal_integral: float


class Comparison(NamedTuple):
    """A paired test of two solvers' makespans. `first` and `second` are the solvers' names."""

    first: str
    second: str
    #: The number of instances that both solved, or of seeds if the campaign has only one instance.
    pairs: int
    #: The number of pairs in which each solver has the lower makespan. Ties count for neither.
    first_better: int
    second_better: int
    #: The p-value of Wilcoxon's two-sided signed-rank test.
    p_value: float
    #: The p-value after Holm's correction for comparing several pairs of solvers.
    p_adjusted: float


def primal_integral(history: Sequence[tuple[float, float]], reference: float, horizon: float) -> float:
    """Berthold's primal integral divided by `horizon`: the mean primal gap over the first `horizon` seconds.

    The gap is 1 until the first solution in `history`, and then 1 - reference / best makespan so far, but at least 0.
    """
    area, since, gap = 0.0, 0.0, 1.0
    for seconds, makespan in history:
        area += gap * (min(seconds, horizon) - since)
        since, gap = min(seconds, horizon), min(gap, max(0.0, 1 - reference / makespan) if makespan else 0.0)
    return (area + gap * (horizon - since)) / horizon if horizon > 0 else gap


def primal_integrals(finished: Sequence[FinishedRun], best_known: Mapping[str, float]) -> dict[FinishedRun, float]:
    """Each run's `primal_integral` over its time limit, against the best known or the campaign's best if lower."""
    found: dict[FinishedRun, float] = {}
    for instance, solvers in by_instance(finished).items():
        runs = [run for own in solvers.values() for run in own]
        reference = min([*makespans(runs), best_known.get(instance, float("inf"))])
        horizon = runs[0].time_limit or max(run.runtime for run in runs)
        found |= {run: primal_integral(run.history, reference, horizon) for run in runs}
    return found


def by_instance(finished: Sequence[FinishedRun]) -> dict[str, dict[str, list[FinishedRun]]]:
    """The runs grouped by instance name, and then by solver name."""
    groups: dict[str, dict[str, list[FinishedRun]]] = defaultdict(lambda: defaultdict(list))
    for run in finished:
        groups[run.instance][run.solver].append(run)
    return {instance: dict(solvers) for instance, solvers in groups.items()}


def makespans(runs: Sequence[FinishedRun]) -> list[float]:
    """The makespans of the runs that succeeded."""
    return [run.makespan for run in runs if run.makespan is not None]


def summaries(finished: Sequence[FinishedRun], best_known: Mapping[str, float]) -> list[Summary]:
    """A Summary for each solver on each instance. `best_known` gives the records' makespans by instance name."""
    rows, integrals = [], primal_integrals(finished, best_known)
    for instance, solvers in by_instance(finished).items():
        everything = [run for runs in solvers.values() for run in runs]
        reference = min([*makespans(everything), best_known.get(instance, float("inf"))])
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
                    fmean(integrals[run] for run in runs),
                )
            )
    return rows


def comparisons(finished: Sequence[FinishedRun]) -> list[Comparison]:
    """Tests every two solvers. Their mean makespans are paired by instance, or by seed if there is one instance."""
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
