"""Ranks solvers by their mean gap to the best known, on one suite, at one budget."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from stcvrp.data import released
from stcvrp.leaderboard.board import Row
from stcvrp.leaderboard.credit import REPEATABLE_TASKS, others_with_same_routes
from stcvrp.leaderboard.ranking_terms import SEEDS, budget_for

RANKED_SUITES = ("paper", "coupled")
_STATED_TIME_ALLOWANCE = 1.05  # of the budget, for a time that a submitter states


class Rank(NamedTuple):
    solver: str
    #: The mean over instances of (mean makespan - best known) / best known.
    mean_gap: float
    solved: int
    missing: list[str]
    #: The fewest seeds that it has on any instance that it solved.
    seeds: int
    #: Whether a campaign kept its time. If not, that is its submitter's word.
    measured: bool

    @property
    def complete(self) -> bool:
        return not self.missing and self.seeds >= SEEDS


class _Result(NamedTuple):
    solver: str
    measured: bool
    #: Its seed, or its file if it states none.
    run: object
    makespan: float


def ranking(rows: Mapping[str, Row], suite: str = "paper") -> list[Rank]:
    """Solvers with every instance and enough seeds come first, since the others' means cannot be set beside theirs."""
    names = [release.name for release in released(suite)]
    results: dict[tuple[str, bool], dict[str, list[_Result]]] = defaultdict(lambda: defaultdict(list))
    records = {name: record.makespan for name in names if (record := rows[name].record)}
    for name in records:
        for result in _within_budget(rows[name]):
            results[result.solver, result.measured][name].append(result)
    ranks = []
    for (solver, measured), own in results.items():
        gap = fmean(fmean(result.makespan for result in runs) / records[name] - 1 for name, runs in own.items())
        seeds = min(len({result.run for result in runs}) for runs in own.values())
        ranks.append(Rank(solver, gap, len(own), [name for name in names if name not in own], seeds, measured))
    return sorted(ranks, key=lambda rank: (not rank.complete, -rank.solved, rank.mean_gap, rank.solver))


def _within_budget(row: Row) -> Iterator[_Result]:
    """A campaign's runs at exactly the budget, and other submissions that state a time within it.

    On a large instance, routes that others filed first were not found in that time, so they do not count.
    """
    for run, makespan in row.runs_at_budget():
        yield _Result(run.solver, True, run.seed, makespan)
    for index, entry in enumerate(row.entries):
        own = entry.submission
        if own.runtime is None or own.runtime > _STATED_TIME_ALLOWANCE * budget_for(row.instance.num_tasks):
            continue
        if row.instance.num_tasks > REPEATABLE_TASKS and others_with_same_routes(entry, row.entries[:index]):
            continue
        if not any((run.makespan, run.runtime) == (entry.makespan, own.runtime) for run in row.runs):
            solver = f"{own.method} ({', '.join(own.authors or [])})"
            yield _Result(solver, False, entry.path if own.seed is None else own.seed, entry.makespan)
