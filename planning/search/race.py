"""Finds the best of some candidates by simulation, and spends few runs on those that are clearly worse."""

import math
from dataclasses import replace
from itertools import cycle, islice

from stcvrp.planning.forecast.runs import Stream, generator
from stcvrp.planning.search.plan_worker import PlanWorker
from stcvrp.planning.search.trials import ScoredRoutes

# The most simulated runs that a candidate gets in one round of a race: during the search, and in the final choice.
_MOST_RUNS, _MOST_FINAL_RUNS = 200, 2_000
# About the most tasks that are simulated between two checks of the budget and of Ctrl-C.
_TASKS_AT_ONCE = 3e6


def chosen(w: PlanWorker, finalists: list[ScoredRoutes], end: float) -> ScoredRoutes:
    """The best of the finalists, by a race on fresh random numbers that lasts until the position `end`.

    Their earlier scores are discarded, because a candidate becomes a finalist partly by lucky runs. If the search is
    already over, the earlier scores decide.
    """
    if not w.run.over():
        finalists = [ScoredRoutes(c.routes, c.working) for c in {id(c.routes): c for c in finalists}.values()]
    return race(replace(w, rng=generator(w.run.seed, Stream.CHOICE)), finalists, end, _MOST_FINAL_RUNS)[0]


def race(w: PlanWorker, candidates: list[ScoredRoutes], end: float, most: int = _MOST_RUNS) -> list[ScoredRoutes]:
    """Ranks the candidates, best first, by successive halving until the position `end`.

    Each round gives up to `most` more simulated runs to every candidate that is still racing, and then drops the worse
    half. The rounds have equal shares of the budget, so the last survivors get the most runs.
    """
    for candidate in candidates:
        if not candidate.estimates:
            w.try_out(candidate, 1)
    ranked, racing = sorted(candidates, key=lambda candidate: candidate.score), len(candidates)
    while racing > 1:
        runs = min(w.runs_within((end - w.budget.position()) / (racing - 1).bit_length() / racing), most)
        passes = min(math.ceil(runs * (len(w.job.tasks) + 20) / _TASKS_AT_ONCE), runs)
        for candidate, _ in zip(islice(cycle(ranked[:racing]), racing * passes), w.budget.until(end), strict=False):
            w.try_out(candidate, runs // passes)
        ranked[:racing] = sorted(ranked[:racing], key=lambda candidate: candidate.score)
        racing = (racing + 1) // 2
    return ranked
