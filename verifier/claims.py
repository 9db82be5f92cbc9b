"""Checks the makespan that a solution states, which is called its claim.

Other routing tools write the total distance as `Cost`. A `Cost` that equals the distance is therefore not a claim.
"""

import math
from collections.abc import Callable
from itertools import pairwise

from stcvrp.schemas import Times
from stcvrp.schemas.solution_keys import Cost
from stcvrp.verifier.report import VehicleReport, Violation, short_number

#: How far a stated makespan may be from the true one, in seconds, or a stated distance, in its own unit.
CLAIM_TOLERANCE = 0.01

#: The ways in which TSPLIB, CVRPLIB's Solomon results and PyVRP's `round_func`s turn a leg's metres into a cost. Each
#: key is the phrase that describes that rounding in the note to the user.
_LEG_COSTS: dict[str, Callable[[float], float]] = {
    "": float,
    ", with legs rounded": lambda metres: math.floor(metres + 0.5),
    ", with legs rounded half to even": round,
    ", with legs rounded down": math.floor,
    ", with legs rounded down to tenths": lambda metres: math.floor(10 * metres) / 10,
    " in tenths, with legs rounded down": lambda metres: math.floor(10 * metres),
    " in thousandths, with legs rounded": lambda metres: round(1000 * metres),
}


def judge_claim(claim: float | None, times: Times, vehicles: list[VehicleReport]) -> tuple[list[Violation], list[str]]:
    """Returns (violations, notes): a violation if the claim is false, or a note if it is really a total distance."""
    if claim is None or not vehicles:
        return [], []
    makespan = max(vehicle.finish for vehicle in vehicles)
    if abs(claim - makespan) <= CLAIM_TOLERANCE:
        return [], []
    message = f"it claims a makespan of {short_number(claim, 4)} s, but takes {short_number(makespan, 4)} s"
    if isinstance(claim, Cost):
        legs = [times.length(a, b) for v in vehicles for a, b in pairwise([0, *v.route, 0])]
        if (how := _as_distance(claim, legs)) is not None:
            return [], [f"Its Cost, {short_number(claim, 4)}, is the total distance{how}, so it claims no makespan."]
        total = f"{short_number(sum(legs), 4)} {times.length_unit}"
        message += f". Its Cost was read as the makespan, since it is not the total distance, {total}"
    return [Violation("false_claim", message, amount=abs(claim - makespan))], []


def _as_distance(cost: float, legs: list[float]) -> str | None:
    """The phrase for the rounding under which the legs' metres add up to `cost`, or None if none does."""
    for how, leg_cost in _LEG_COSTS.items():
        if abs(math.fsum(map(leg_cost, legs)) - cost) <= CLAIM_TOLERANCE:
            return how
    total = math.fsum(legs)
    return ", rounded" if cost in (round(total), round(total, 1), float(f"{total:g}")) else None
