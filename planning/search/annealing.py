"""Anneals routes in rounds. After each, simulated runs score them and correct the waits that tasks are allowed."""

import numpy as np

from stcvrp.planning.forecast.moves import sharp_turns
from stcvrp.planning.search.pieces import straight_moves
from stcvrp.planning.search.plan_worker import PlanWorker
from stcvrp.planning.search.rounds import Allowance, Heat, anneal_round, in_lines
from stcvrp.planning.search.trials import ScoredRoutes, Trial
from stcvrp.reference_solvers.core.cooling import Cooling

_COLD = 0.04
_MOST_ROUNDS = 80
_SIMULATION_SHARE = 0.12  # of the time
_MOST_RUNS = 40  # after a round
_TOLERATED_SHARP_TURNS = 0.02  # the share of the tasks above which they have a price
_KEPT = 3  # of the rounds' routes: so many of the best, and of the last


def improve(
    w: PlanWorker, start: ScoredRoutes, hot: float, end: float, part: tuple[float, float] = (0, 1)
) -> list[ScoredRoutes]:
    """Anneals until the position `end`, over this part of a cooling from `hot`. The last result is the coldest."""
    share = end - w.budget.position()
    rounds = int(np.clip(share * w.budget.iterations() / (3_000 + 1.5 * len(w.job.tasks)), 4, _MOST_ROUNDS))
    runs = min(max(w.runs_within(_SIMULATION_SHARE * share / rounds), 2), _MOST_RUNS)
    if share <= 0 or w.run.over():
        return [start]
    found, offset = [ScoredRoutes(start.routes, start.working)], w.rng.random()
    trial = w.try_out(found[0], runs)
    allowed = Allowance(trial.waits, trial.variances, 0.0)
    for progress in w.budget.until(end):
        cooled = float(np.interp(progress + 1 / rounds, (0, 1), part))
        heat = Heat(Cooling(hot, _COLD).at(cooled), cooled, offset)
        latest = anneal_round(w, found[-1], trial, allowed, heat, min(w.budget.position() + share / rounds, end))
        trial = w.try_out(latest, runs)
        allowed = _corrected(w, allowed, trial)
        found = [*sorted(found[: 1 - _KEPT], key=lambda c: c.score)[:_KEPT], *found[1 - _KEPT :], latest]
    return found


def _corrected(w: PlanWorker, old: Allowance, trial: Trial) -> Allowance:
    """Where trucks mostly wait, moving costs them nothing, and only a price keeps their routes free of hairpins."""
    waits = (old.waits + trial.waits) / 2
    turn_time, price = w.situation.conditions.turn_time, 0.9 * old.sharp_turn
    if sharp_turns(trial.moves) > _TOLERATED_SHARP_TURNS and waits.any():
        highest = 4 * turn_time * waits.sum() / max(trial.moves.seconds.sum(), turn_time, 1e-9)
        price = min(2 * old.sharp_turn + turn_time / 4, highest) * in_lines(straight_moves(w.job, trial.moves))
    return Allowance(waits, 0.75 * old.variances + 0.25 * trial.variances, float(price))
