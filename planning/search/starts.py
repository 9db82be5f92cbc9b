"""Tries out layouts: equal blocks as the baseline, and balanced ones as places for the annealer to start."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from stcvrp.planning.search.block_layouts import Layout, Layouts, block_layouts
from stcvrp.planning.search.plan_worker import PlanWorker
from stcvrp.planning.search.trials import ScoredRoutes, lead_of_last

_RUNS = 2
_BALANCINGS = 4
_MUCH_WAITING = 0.25  # the share of their time that the trucks wait, from which fewer of them may be as quick
_SMALLER_FLEETS = (0.75, 0.55, 0.4, 0.25)  # of the trucks


def equal_blocks(
    w: PlanWorker, layouts: Layouts, tried: list[Layout], end: float
) -> Iterator[tuple[ScoredRoutes, Layout]]:
    """As many as there is time for until the position `end`, and at least one."""
    for layout in tried:
        candidate, _ = layouts.candidate(layout)
        w.try_out(candidate, _RUNS)
        yield candidate, layout
        if w.budget.position() >= end or w.run.over():
            return


def worth_balancing(w: PlanWorker, equal: dict[ScoredRoutes, Layout]) -> list[Layout]:
    """The likeliest first."""
    ranked = sorted(equal, key=lambda candidate: candidate.score)
    trucks, trial = equal[ranked[0]].trucks, w.try_out(ranked[0], 1)
    fleets = {
        max(round(share * trucks), 1)
        for share in _SMALLER_FLEETS
        if trial.waits.sum() > _MUCH_WAITING * trial.finish.sum()
    }
    fewer = [layout for size in sorted(fleets - {trucks}, reverse=True) for layout in islice(block_layouts(size), 6)]
    best = [equal[candidate] for candidate in ranked[:12]]
    return [Layout(trucks, 0, 1), *best[:6], *fewer, *best[6:]]


def balanced(w: PlanWorker, layouts: Layouts, tried: list[Layout], end: float) -> Iterator[ScoredRoutes]:
    """Each layout with fewer tasks for the trucks that are home late, until the position `end`."""
    for layout in tried:
        shares, steps = np.ones(layout.trucks), []
        for _ in islice(w.budget.until(end), _BALANCINGS):
            candidate, trucks = layouts.candidate(layout, shares)
            trial = w.try_out(candidate, _RUNS)
            late = (trial.finish + lead_of_last(layout.trucks) * trial.deviation)[trucks]
            shares *= np.clip(2 - late / (late.mean() or 1.0), 0.5, 1.5)
            steps.append(candidate)
        yield from sorted(steps, key=lambda candidate: candidate.score)[:1]
