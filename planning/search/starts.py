"""Simulates layouts, with equal shares and then balanced. They are the baseline, and the annealer's starts."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from stcvrp.planning.search.block_layouts import SHORT_TOUR, Layout, Layouts, block_layouts, simple_layouts
from stcvrp.planning.search.plan_worker import PlanWorker
from stcvrp.planning.search.trials import ScoredRoutes, lead_of_last

# The simulated runs in each trial of a layout.
_RUNS = 2
# The most trials of one layout while it is balanced. The first has equal shares of the tasks.
_BALANCINGS = 4
# If the trucks wait for more than this share of their time, fewer trucks may be as quick, and are tried too.
_MUCH_WAITING = 0.25
# The sizes of those smaller fleets, as shares of the whole fleet.
_SMALLER_FLEETS = (0.75, 0.55, 0.4, 0.25)


def equal_shares(
    w: PlanWorker, layouts: Layouts, tried: list[Layout], end: float
) -> Iterator[tuple[ScoredRoutes, Layout]]:
    """Scores the `tried` layouts with equal shares of the tasks, and yields each candidate with its layout.

    It stops at the position `end`, but always scores one layout of each kind.
    """
    needed = simple_layouts(layouts.trucks)[:3]
    for layout in tried:
        if layout not in needed and (w.budget.position() >= end or w.run.over()):
            return
        candidate, _ = layouts.candidate(layout)
        w.try_out(candidate, _RUNS)
        yield candidate, layout


def worth_balancing(w: PlanWorker, equal: dict[ScoredRoutes, Layout]) -> list[Layout]:
    """The layouts to balance, the most promising first.

    They are the short tour, the best of the scored `equal` layouts, and blocks for smaller fleets if the trucks wait
    much.
    """
    ranked = sorted(equal, key=lambda candidate: candidate.score)
    trucks, trial = equal[ranked[0]].trucks, w.try_out(ranked[0], 1)
    fleets = {
        max(round(share * trucks), 1)
        for share in _SMALLER_FLEETS
        if trial.waits.sum() > _MUCH_WAITING * trial.finish.sum()
    }
    fewer = [layout for size in sorted(fleets - {trucks}, reverse=True) for layout in islice(block_layouts(size), 6)]
    best = [equal[candidate] for candidate in ranked[:12]]
    return list(dict.fromkeys([*best[:1], Layout(trucks, SHORT_TOUR, 1), *best[1:6], *fewer, *best[6:]]))


def balanced(w: PlanWorker, layouts: Layouts, tried: list[Layout], end: float) -> Iterator[tuple[ScoredRoutes, Layout]]:
    """Balances each layout in turn until the position `end`, and yields the best version of each with it.

    After each trial, the trucks that came home late get smaller shares of the tasks. A truck whose finish is uncertain
    counts as later, since it is more often the last.
    """
    for layout in tried:
        shares, steps = np.ones(layout.trucks), []
        for _ in islice(w.budget.until(end), _BALANCINGS):
            candidate, trucks = layouts.candidate(layout, shares)
            trial = w.try_out(candidate, _RUNS)
            late = (trial.finish + lead_of_last(layout.trucks) * trial.deviation)[trucks]
            shares *= np.clip(2 - late / (late.mean() or 1.0), 0.5, 1.5)
            steps.append((candidate, layout))
        yield from sorted(steps, key=lambda step: step[0].score)[:1]
