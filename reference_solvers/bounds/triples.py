"""The interference bound, sharpened by looking at three starts in a row and at when each task can be reached.

Give some tasks a prize each. If no sequence of their starts collects prize faster than time passes, then the prizes
add up to a bound. Little can be collected early and late, when few of the tasks are within reach of the depot, so
that time counts for less and the rest of it is added to the bound. docs/bounds.md has the proof.
"""

import numpy as np
from scipy.spatial import KDTree

from stcvrp.reference_solvers.bounds import interference
from stcvrp.reference_solvers.bounds.certificate_values import Certificate, numbers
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

MAX_TASKS = 2_500  # with a prize
MAX_STEPS = 100
MAX_PASSES = 200
_WORTH_TRYING = 0.75  # it runs if the disc bound is at least this share of the best bound so far
_WIDER = 1.5  # its first tasks are those of the disc, this much wider
_STEPS = 16
_ROUNDS = (20, 20, 200)  # of each LP. Tasks with hardly any prize leave between two.
_LEAST_PRIZE = 0.1  # of the mean prize
_SECONDS_A_PAIR = 1e-7  # to make a table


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
    """Joins a sequence from the beginning and one from the end, at two starts whose time counts in full."""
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
    tasks = 1 + np.flatnonzero(np.hypot(*(p.xy[1:] - disc["centre"]).T) <= _WIDER * disc["radius"]).astype(np.int32)
    if not 2 <= len(tasks) <= MAX_TASKS or not clock.allows(8 * _SECONDS_A_PAIR * len(tasks) ** 2):
        return None
    with clock.run.compiling():
        s, r = starts_of(p, tasks[:2]), rates_of(1.0, np.zeros(0))
        relax(s, r, new_table(s, r, np.zeros(2)))
    tasks = tasks[KDTree(p.xy[tasks]).indices]  # neighbours share lanes, which speeds the sweeps up
    centre = float(np.hypot(*(p.xy[0] - disc["centre"])) / p.speed)
    return _search(p, tasks, centre, (weaker - p.service_time) / 2, clock)


def _search(p: Problem, tasks: Ints, centre: float, middle: float, clock: Clock) -> Certificate | None:
    """The rates rise until just after the disc's `centre` is reached, but stop well before a timetable's `middle`."""
    cycles: list[Cycle] = []
    reserve = 0.6 * clock.run.remaining()
    for rounds in _ROUNDS:
        s = starts_of(p, tasks)
        rise = min(1.1 * (centre - s.origin), middle - s.origin - 2 * s.unit) / s.unit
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
