"""Ranks solvers on one suite by their mean gap to the best known makespans, within the ranking's time limit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

from stcvrp.data import released
from stcvrp.leaderboard.board import Row
from stcvrp.leaderboard.credit import REPEATABLE_TASKS, others_with_same_routes
from stcvrp.leaderboard.ranking_terms import SEEDS, budget_for

RANKED_SUITES = ("paper", "coupled")
#: A runtime that a submitter states may be up to this multiple of the budget.
_STATED_TIME_ALLOWANCE = 1.05


class Rank(NamedTuple):
    """One solver's line in a suite's ranking."""

    solver: str
    #: The mean over instances of (mean makespan - best known) / best known.
    mean_gap: float
    #: The number of the suite's instances on which the solver has a result.
    solved: int
    #: The names of the instances on which it has none.
    missing: list[str]
    #: The fewest distinct seeds that it has on any instance with a result.
    seeds: int
    #: True if a campaign enforced the time limit, and False if the times are self-reported.
    measured: bool

    @property
    def complete(self) -> bool:
        """Whether the solver has enough seeds on every instance to be given a place."""
        return not self.missing and self.seeds >= SEEDS


class _Result(NamedTuple):
    solver: str
    measured: bool
    #: What tells this run from the solver's others: its seed, or its file's path if it states no seed.
    run: object
    makespan: float


def ranking(rows: Mapping[str, Row], suite: str = "paper") -> list[Rank]:
    """The solvers, best first. Complete ones come before the rest, whose means are not comparable with theirs."""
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
    """Yields the results that count: campaign runs at exactly the budget, and entries that state a time within it.

    An entry that repeats a campaign's run is not counted again. Nor is one that started from another solution, or on a
    large instance one with routes that others filed first, since those were not found in the stated time.
    """
    for run, makespan in row.runs_at_budget():
        yield _Result(run.solver, True, run.seed, makespan)
    for index, entry in enumerate(row.entries):
        own = entry.submission
        if own.runtime is None or own.runtime > _STATED_TIME_ALLOWANCE * budget_for(row.instance.num_tasks):
            continue
        if "started_from" in own.repeat_keys():
            continue
        if row.instance.num_tasks > REPEATABLE_TASKS and others_with_same_routes(entry, row.entries[:index]):
            continue
        if not any((run.makespan, run.runtime) == (entry.makespan, own.runtime) for run in row.runs):
            solver = f"{own.method} ({', '.join(own.authors or [])})"
            yield _Result(solver, False, entry.path if own.seed is None else own.seed, entry.makespan)
