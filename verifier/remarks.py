"""What a verdict says beside its violations: what was not checked, and the likely cause of tiny faults."""

from stcvrp.schemas import Instance, Solution
from stcvrp.schemas.matrix_keys import REPLACES
from stcvrp.schemas.options import spelled
from stcvrp.schemas.text import listing
from stcvrp.verifier.report import VehicleReport, Violation, short_number

#: Keys that the leaderboard and campaigns add to a solution. They say where it came from, and claim nothing.
_OWN_KEYS = ("added", "same_routes_as", "proved")
_MOST_NAMED = 100
#: Rounding to six significant digits, as C and C++ do by default, changes a difference of two starts by at most this
#: share of the later one. Rounding to two decimals changes it by at most this many seconds.
_ROUNDED_SHARE, _ROUNDED_SECONDS = 1e-5, 0.01


def unchecked_in_instance(instance: Instance) -> list[str]:
    """A note that names what the instance's file holds besides the problem, or no note if there is nothing."""
    if not (keys := instance.unchecked_keys()):
        return []
    note = f"Not checked, as no part of the problem: the instance's {listing(keys, _MOST_NAMED)}."
    for key in (key for key in keys if key in REPLACES):
        note += f' To use "{key}", set "version" to 2 and leave out "{REPLACES[key]}".'
    return [note]


def unchecked_in_solution(solution: Solution) -> list[str]:
    keys = [key for key in solution.model_extra or () if key not in _OWN_KEYS]
    return [f"Not checked: the solution's {listing(keys, _MOST_NAMED)}."] if keys else []


def too_few_digits(violations: list[Violation], vehicles: list[VehicleReport]) -> list[str]:
    """A note if every fault of timing is so small that rounded start times would explain it."""
    amounts = [v.amount or 0.0 for v in violations if v.kind in ("early_start", "separation")]
    latest = max((v.finish for v in vehicles), default=0.0)
    if not amounts or max(amounts) > max(_ROUNDED_SECONDS, _ROUNDED_SHARE * latest):
        return []
    return [
        f"No start is over {short_number(max(amounts))} s too early, so the start times may have been rounded. "
        f"Print more digits (17 significant ones are exact), or use `{spelled('stcvrp.retime', 'stcvrp retime')}`."
    ]
