"""Ranks solvers by their mean gap to the best known, on one suite, at one budget."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from ..data import released
from .board import Row
from .credit import REPEATABLE_TASKS, forerunners

RANKED_SUITES = ("paper", "coupled")
BUDGET = "10 s on one core for instances of up to 100 tasks, and 60 s for the larger ones"


class Rank(NamedTuple):
    solver: str
    #: The mean over instances of (mean makespan - best known) / best known.
    mean_gap: float
    solved: int
    missing: list[str]


def budget_for(tasks: int) -> float:
    return 10.0 if tasks <= 100 else 60.0


def ranking(rows: Mapping[str, Row], suite: str = "paper") -> list[Rank]:
    """Solvers with every instance come first, since a mean over fewer cannot be compared with theirs."""
    names = [release.name for release in released(suite)]
    gaps: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for name in names:
        if (record := rows[name].record) is not None:
            for solver, makespan in _within_budget(rows[name]):
                gaps[solver][name].append(makespan / record.makespan - 1)
    ranks = [
        Rank(solver, fmean(map(fmean, own.values())), len(own), [name for name in names if name not in own])
        for solver, own in gaps.items()
    ]
    return sorted(ranks, key=lambda rank: (-rank.solved, rank.mean_gap, rank.solver))


def _within_budget(row: Row) -> Iterator[tuple[str, float]]:
    """A campaign's runs at exactly the budget, and other submissions that state a time within it.

    On a large instance, routes that others filed first were not found in that time, so they do not count.
    """
    budget = budget_for(row.instance.num_tasks)
    for run in row.runs:
        if run.time_limit == budget and run.makespan is not None:
            yield run.solver, run.makespan
    for index, entry in enumerate(row.entries):
        own = entry.submission
        if row.instance.num_tasks > REPEATABLE_TASKS and forerunners(entry, row.entries[:index]):
            continue
        from_campaign = any((run.makespan, run.runtime) == (entry.makespan, own.runtime) for run in row.runs)
        if own.runtime is not None and own.runtime <= 1.05 * budget and not from_campaign:
            yield f"{own.method} ({', '.join(own.authors or [])})", entry.makespan
