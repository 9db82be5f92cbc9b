"""Anneals routes in rounds, with a trial between one round and the next.

The annealer does not simulate. It assumes a fixed wait at each task, and each trial both scores the routes and corrects
those waits, so that the errors of the annealer's model do not build up.
"""

import numpy as np

from stcvrp.planning.forecast.moves import sharp_turns
from stcvrp.planning.search.pieces import straight_moves
from stcvrp.planning.search.plan_worker import PlanWorker
from stcvrp.planning.search.rounds import Allowance, Heat, anneal_round, in_lines
from stcvrp.planning.search.trials import ScoredRoutes, Trial
from stcvrp.reference_solvers.core.cooling import Cooling

# The temperature at the end of a cooling, in the unit of `Heat.temperature`.
_COLD = 0.04
# The most rounds in one call of `improve`.
_MOST_ROUNDS = 80
# The share of the annealing's budget that is meant for the trials between rounds.
_SIMULATION_SHARE = 0.12
# The most simulated runs in one of those trials.
_MOST_RUNS = 40
# The penalty on sharp turns rises while more than this share of the tasks have one.
_TOLERATED_SHARP_TURNS = 0.02
# `improve` returns the routes of this many of the last rounds, and this many of the best before them.
_KEPT = 3


def improve(
    w: PlanWorker, start: ScoredRoutes, hot: float, end: float, part: tuple[float, float] = (0, 1)
) -> list[ScoredRoutes]:
    """Anneals from `start` until the position `end`, and returns a few candidates, of which the last is the latest.

    A whole cooling goes from the temperature `hot` down to `_COLD`. `part` is the interval of it that this call covers,
    from 0 to 1.
    """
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
    """Moves the assumed waits and variances towards those of a new trial, and adjusts the penalty on sharp turns.

    Extra driving costs nothing to a truck that would otherwise wait, so only a penalty keeps its route free of
    hairpins. While there are too many sharp turns on a survey in lines, the penalty grows, up to a limit that is
    proportional to the waiting. Otherwise it decays.
    """
    waits = (old.waits + trial.waits) / 2
    turn_time, price = w.situation.conditions.turn_time, 0.9 * old.sharp_turn
    if sharp_turns(trial.moves) > _TOLERATED_SHARP_TURNS and waits.any():
        highest = 4 * turn_time * waits.sum() / max(trial.moves.seconds.sum(), turn_time, 1e-9)
        price = min(2 * old.sharp_turn + turn_time / 4, highest) * in_lines(straight_moves(w.job, trial.moves))
    return Allowance(waits, 0.75 * old.variances + 0.25 * trial.variances, float(price))
