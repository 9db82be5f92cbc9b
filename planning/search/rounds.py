"""One round of annealing: cuts the routes into pieces, sets the energy's parameters, and runs chains.

A break is a leg that does not go on to the next point of a line. Its usual time is the unit of the temperature.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.planning.forecast.moves import Moves
from stcvrp.planning.search.chains import Annealing, Parameters, anneal, measure_all
from stcvrp.planning.search.exchange import MAX_CUTS, new_exchange
from stcvrp.planning.search.pieces import (
    HOP,
    Pieces,
    cut_up,
    grid_cuts,
    movable_ends,
    nearest_ends,
    routes_of,
    straight_moves,
)
from stcvrp.planning.search.plan_worker import PlanWorker
from stcvrp.planning.search.tracks import PairedTracks, new_paired_tracks
from stcvrp.planning.search.trials import ScoredRoutes, Trial, lead_of_last
from stcvrp.reference_solvers.core.cooling import Cooling
from stcvrp.reference_solvers.core.ramps import ramps_of
from stcvrp.schemas.array_types import Flags, Floats

PIECES = 500  # about how many pieces a survey in lines is cut into
_IN_LINES = 0.6  # the share of straight moves from which a survey counts as being in lines
_BRANCHING = 0.45  # the share of the time between points that is spent in breaks, from which lines count as branching
_BRANCH_PIECES, _MOST_PIECES = Cooling(12.0, 1.0), 4_000  # the tasks in a piece of such lines, and the pieces in all
_FINE = 0.7  # after this share of the cooling, lines are also cut near the legs that leave them
_NEAR = 16  # neighbours of each end
_HORIZON = 1.1  # the time that tracks cover, as a multiple of the makespan
# `Parameters.softness` sets how far behind the last truck another still counts. It falls along the cooling, from this
# share of the horizon to this multiple of the standard deviation of a truck's finish time.
_SOFT, _HARD = 0.15, 0.7
_SOFT_BRANCHES, _HARD_BRANCHES = 1.0, 1.2  # the same where lines branch, since a whole branch changes hands at once
# Congestion is priced so that its total equals the total wait, but at most this share of the time not spent waiting.
# At a higher price, trucks would drive detours just to spread their starts out.
_HIGHEST_PRICE = 0.5
_LEAST_WAITING = 0.002  # under this share of that time, congestion is not worth the work of measuring it
_BINS_A_REACH, _MOST_BINS = 8, 256  # a track's bins while a truck advances by the rule's reach, and in all
_BLUR = 0.2  # a step in the rule is spread over this share of its reach, since no truck is just where it is expected
# `Parameters.jump`, as a share of the time from one point of a line to the next. Without this penalty, trucks pick
# single points out of each other's lines.
_JUMP = 0.5
_FOR_BALANCE = 2.0  # `Parameters.for_balance`, as a multiple of a usual break
_FOR_CONGESTION = 0.03  # `Parameters.for_congestion`, as a share of one truck's total wait
_BURST = 2_000  # iterations in one call of the kernel, at most


class Allowance(NamedTuple):
    """What the annealer has learnt from simulated runs."""

    #: By node: the mean wait there in seconds, and its variance.
    waits: Floats
    variances: Floats
    #: The penalty on each sharp turn, in seconds.
    sharp_turn: float


class Heat(NamedTuple):
    #: As a multiple of the time of a usual break.
    temperature: float
    #: How far the cooling has come, from 0 to 1.
    cooled: float
    #: The shift of the grid that cuts the lines into pieces, as a share of a cell.
    offset: float


def anneal_round(
    w: PlanWorker, start: ScoredRoutes, trial: Trial, allowed: Allowance, heat: Heat, end: float
) -> ScoredRoutes:
    """Anneals `start`, whose simulated runs `trial` sums up, until the run's position `end`."""
    pieces, state, how = prepare_round(w, start, trial, allowed, heat)
    while True:
        left = (end - w.budget.position()) * w.budget.iterations()
        anneal(state, w.legs.table, how, float(np.clip(left, _BURST / 20, _BURST)))
        w.count(state.work[0] + 3 * w.legs.fetch_wanted())
        if w.budget.position() >= end or w.run.over():
            return ScoredRoutes(routes_of(pieces, trial.moves, w.situation.origins), start.working)


def prepare_round(
    w: PlanWorker, start: ScoredRoutes, trial: Trial, allowed: Allowance, heat: Heat
) -> tuple[Pieces, Annealing, Parameters]:
    moves, trucks = trial.moves, int(start.working.sum())
    spacing = w.job.rows.spacing / w.situation.p.speed
    straight = straight_moves(w.job, moves)
    pieces = cut_up(w.job, w.situation, moves, _cuts(w, moves, straight, heat), allowed.waits, allowed.variances)
    movable = movable_ends(pieces, moves, start.working)
    near, horizon = nearest_ends(pieces.graph, movable, _NEAR), _HORIZON * float(trial.finish.max()) or 1.0
    state = Annealing(
        g=pieces.graph,
        paired=_paired_tracks(w, trucks, horizon),
        exchange=new_exchange(),
        movable=movable,
        near=near,
        width=near.shape[1],
        long_legs=np.zeros(len(movable) + 2, np.int32),
        rng=w.rng.integers(2**63, size=1, dtype=np.uint64),
        work=np.zeros(1),
        level=np.zeros(1),
    )
    waiting, busy = float(allowed.waits.sum()), float(trial.finish.sum() - trial.waits.sum())
    congestion = measure_all(state, waiting > _LEAST_WAITING * busy)
    usual_break, long_leg = _leg_costs(w, moves, straight)
    soft, hard = (_SOFT_BRANCHES, _HARD_BRANCHES) if w.job.branching else (_SOFT, _HARD)
    hard = max(hard * float(trial.deviation[start.working].mean()), 0.1 * usual_break)
    w.count(300 + 0.2 * len(moves.target) + 0.5 * len(movable))
    how = Parameters(
        temperature=heat.temperature * usual_break,
        softness=Cooling(max(soft * horizon, hard), hard).at(heat.cooled),
        caution=lead_of_last(trucks),
        price=min(waiting, _HIGHEST_PRICE * busy) / congestion if congestion > 0 else 0.0,
        sharp_turn=allowed.sharp_turn,
        jump=_JUMP * (spacing + w.situation.p.service_time) * (in_lines(straight) and not w.job.branching),
        hop=HOP * spacing,
        skip=w.job.skip_price * heat.cooled**2,  # it comes in late, since it also bars the way to better routes
        for_balance=_FOR_BALANCE * usual_break,
        for_congestion=_FOR_CONGESTION * waiting / trucks,
        long_leg=long_leg,
    )
    return pieces, state, how


def in_lines(straight: Flags) -> bool:
    return bool(straight.mean() > _IN_LINES)


def is_branching(moves: Moves, straight: Flags) -> bool:
    """Whether the points are in lines, but these moves spend much of their time in getting from one to another."""
    between = np.flatnonzero(moves.target > 0)
    between = between[~np.isin(between, moves.first)]
    return in_lines(straight) and bool(
        np.average(~straight[between], weights=moves.seconds[between] + 1e-9) > _BRANCHING
    )


def _cuts(w: PlanWorker, moves: Moves, straight: Flags, heat: Heat) -> Flags:
    if w.job.branching:  # a fresh grid in each round, since any point may be at a junction
        size = max(_BRANCH_PIECES.at(heat.cooled), len(w.job.tasks) / _MOST_PIECES)
        return ~straight | grid_cuts(w.job, moves, size, w.rng.random())
    size = len(w.job.tasks) / PIECES
    if size < 1.5 or not in_lines(straight):
        return np.ones(len(straight), bool)
    cuts = ~straight | grid_cuts(w.job, moves, size, heat.offset)
    if heat.cooled > _FINE:
        step = int(w.rng.integers(2, int(size) + 2))
        cuts[np.add.outer([-step, -1, 1, step], np.flatnonzero(~straight)).clip(0, len(cuts) - 1)] = True
    return cuts


def _leg_costs(w: PlanWorker, moves: Moves, straight: Flags) -> tuple[float, float]:
    """The seconds that a usual break takes, and those over which a leg counts as long."""
    per_radian, lines = w.situation.seconds_a_radian, in_lines(straight)
    seconds = moves.seconds - w.situation.conditions.move_time * moves.made
    breaks = (seconds + lines * per_radian * np.roll(moves.turn, -1))[~straight]
    usual = max(float(np.quantile(breaks, 0.3)), 1e-3 * float(breaks.mean()), 1e-9)
    return usual, HOP * w.job.rows.spacing / w.situation.p.speed + per_radian / 2 if lines else 2 * usual


def _paired_tracks(w: PlanWorker, trucks: int, horizon: float) -> PairedTracks:
    p = w.situation.p
    reach = min(p.reach, float(np.ptp(p.xy, axis=0).max())) or 1.0
    metres = len(w.job.tasks) / trucks * w.job.rows.spacing
    bins = int(np.clip(_BINS_A_REACH * metres / reach, 1, _MOST_BINS))
    return new_paired_tracks(ramps_of(p, _BLUR * reach / p.speed), p.vehicles, MAX_CUTS, bins, horizon)
