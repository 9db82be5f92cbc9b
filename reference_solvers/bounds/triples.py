"""The interference bound, sharpened by looking at three starts in a row and at when each task can be reached.

Give some tasks a prize each. If no sequence of their starts collects prize faster than time passes, then the prizes
add up to a bound. Little can be collected near the beginning and the end, when few of the tasks are within reach of
the depot. So that time is counted at a rate under 1, and the uncounted part is added to the bound. docs/bounds.md has
the proof, which uses symmetry, the triangle inequality and equal service times.
"""

import numpy as np
from scipy.spatial import KDTree

from stcvrp.reference_solvers.bounds import interference
from stcvrp.reference_solvers.bounds.certificate_values import Certificate, NothingFoundError, home_times, numbers
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.bounds.cycles import Cycle, CycleLp, repaired
from stcvrp.reference_solvers.bounds.sequences import (
    MAX_SURPLUS,
    TOLERANCE,
    Rates,
    Starts,
    new_table,
    rates_of,
    relax,
    starts_of,
    surpluses,
)
from stcvrp.reference_solvers.bounds.triple_weights import weighted_bound
from stcvrp.reference_solvers.core.problem import Problem
from stcvrp.schemas.array_types import Floats, Ints

MAX_TASKS = 2_500  # that a certificate may give a prize
MAX_STEPS = 100  # rates in a certificate
MAX_PASSES = 200  # a table that has not settled after so many passes proves nothing
_WORTH_TRYING = 0.75  # the search runs only if the interference bound is at least this share of the best bound
_WIDER = 1.5, 1.15  # two searches begin with the tasks within these multiples of the interference disc's radius
_REACHED = 0.9  # in the second, the rates rise until this share of the tasks is within reach of the depot
_STEPS = 16  # rates that the search uses
_ROUNDS = (20, 20, 200)  # the most rounds of row generation in each of three successive LPs
_LEAST_PRIZE = 0.1  # a task with no more than this share of the mean prize is left out of the next LP
_SECONDS_A_PAIR = 1e-7  # the estimated time to set a table up, for each pair of tasks


def evaluate(p: Problem, certificate: Certificate) -> float:
    tasks = numbers(certificate["tasks"], len(certificate["tasks"]), 1, p.tasks).astype(np.int32)
    if not 2 <= len(set(tasks)) == len(tasks) <= MAX_TASKS:
        raise ValueError(f"expected 2 to {MAX_TASKS:,} different tasks")
    if "outer" in certificate:
        return weighted_bound(p, tasks, numbers(certificate["outer"], len(tasks), -p.max_gap - 1, p.max_gap + 1))
    prize = numbers(certificate["prizes"], len(tasks), -1, 1)
    rising = np.sort(numbers(certificate["rates"], min(len(certificate["rates"]), MAX_STEPS), 0, 1))
    s, r = starts_of(p, tasks), rates_of(float(numbers([certificate["step"]], 1, 1e-6, 1e5)[0]), rising)
    table = new_table(s, r, prize)
    for _ in range(MAX_PASSES):
        relax(s, r, table)
        if surpluses(table).max() > MAX_SURPLUS:
            break
        if not table.risen.any():
            return _bound(p, s, r, prize, surpluses(table).astype(np.float64))
    return 0.0


def _bound(p: Problem, s: Starts, r: Rates, prize: Floats, surplus: Floats) -> float:
    """The bound from a settled table, in seconds.

    It joins a sequence from the beginning and one from the end, at two consecutive starts whose time counts in full.
    """
    whole = prize.sum() - TOLERANCE * (len(prize) + 2)
    if len(r.rate) > 1 and whole <= 2 * (max(surplus.max(), prize.max()) + r.before[-1]) + max(prize.max(), 0):
        return 0.0  # there may be no two such starts
    joined = (surplus + surplus.T - prize - prize[:, None]).max()
    uncounted = r.step * (len(r.rate) - 1) - r.before[-1]
    return float(p.service_time + 2 * s.origin + s.unit * (whole - joined + 2 * uncounted))


def find(p: Problem, clock: Clock) -> Certificate | None:
    disc = interference.find(p, clock)
    if disc is None or (weaker := interference.evaluate(p, disc)) < _WORTH_TRYING * (clock.run.lower_bound or 0.0):
        return None
    metres = np.hypot(*(p.xy[1:] - disc["centre"]).T)
    wide, narrow = (1 + np.flatnonzero(metres <= wider * disc["radius"]).astype(np.int32) for wider in _WIDER)
    if not 2 <= len(wide) <= MAX_TASKS or not clock.allows(8 * _SECONDS_A_PAIR * len(wide) ** 2):
        return None
    with clock.run.compiling():
        s, r = starts_of(p, wide[:2]), rates_of(1.0, np.zeros(0))
        relax(s, r, new_table(s, r, np.zeros(2)))
    centre = float(np.hypot(*(p.xy[0] - disc["centre"])) / p.speed)
    middle = (weaker - p.service_time) / 2
    clock.lap()
    found = [_search(p, wide, centre, middle, clock)]
    # If the depot lies among the tasks, most of them come within reach long after the disc's centre does.
    if len(narrow) >= 2 and clock.allows(4 * clock.lap()):
        reached = float(np.quantile(home_times(p)[narrow - 1], _REACHED))
        with clock.run.share(0.5):  # the rest is for checking both certificates
            found.append(_search(p, narrow, reached, middle, clock))
    return _strongest(p, [certificate for certificate in found if certificate], clock)


def _strongest(p: Problem, certificates: list[Certificate], clock: Clock) -> Certificate | None:
    if len(certificates) > 1:
        return max(certificates, key=lambda certificate: evaluate(p, certificate))
    if not certificates and not clock.cut_short:
        raise NothingFoundError("found no prizes under which its table settles")
    return certificates[0] if certificates else None


def _search(p: Problem, tasks: Ints, reached: float, middle: float, clock: Clock) -> Certificate | None:
    """Solves LPs over fewer and fewer tasks, and repairs the last one's prizes.

    The rates rise until just after `reached`, when the tasks count as within reach of the depot. They stop rising well
    before `middle`, a low estimate of the time halfway through a timetable. Both are in seconds.
    """
    tasks = tasks[KDTree(p.xy[tasks]).indices]  # neighbours share lanes, which speeds `relax` up
    cycles: list[Cycle] = []
    reserve = 0.6 * clock.run.remaining()
    for rounds in _ROUNDS:
        s = starts_of(p, tasks)
        rise = min(1.1 * (reached - s.origin), middle - s.origin - 2 * s.unit) / s.unit
        step = float(f"{np.clip(rise / _STEPS, 1e-6, 1e5):.4g}")
        lp = CycleLp(s, p.xy[tasks], step, _STEPS if rise > 0 else 0, cycles)
        prize, r = lp.solve(rounds, clock, reserve)
        keep = prize > _LEAST_PRIZE * prize.mean()
        if rounds == _ROUNDS[-1] or keep.sum() < 2 or not clock.allows(reserve):
            break
        tasks = tasks[keep]
        cycles = [(np.cumsum(keep) - 1)[cycle] for cycle in lp.cycles if keep[cycle].all()]
    if (safe := repaired(s, r, prize, clock)) is None:
        return None
    prizes = np.clip(safe, -1, 1).round(4).tolist()
    return {"step": step, "rates": r.rate[:-1].tolist(), "tasks": tasks.tolist(), "prizes": prizes}
