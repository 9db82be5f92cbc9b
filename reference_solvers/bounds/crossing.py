"""On a survey in lines, vehicles must drive across the near lines to reach the far ones.

Each leg's time is split into a part for its progress across the lines, which adds up to the depth that a route
reaches, and a remainder that its two tasks share. The k vehicles that go deepest serve every task beyond the depth of
the next vehicle. That bounds a weighted mean of the routes' durations for any given depths, and the minimum over all
depths bounds the makespan. docs/bounds.md has the proof.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.spatial import KDTree

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, home_times, numbers
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem, travel_times
from stcvrp.reference_solvers.core.rows import along_and_across, row_direction
from stcvrp.schemas.array_types import Floats

MAX_LINES = 2_000
MAX_STEPS = 20_000_000  # of the dynamic program: lines times vehicles squared
_NEIGHBOURS = 20  # nearest tasks, itself included, among which a task's two cheapest legs are sought
#: Each gives a discount to try: the one at which a leg to the next line costs as much as this many legs along a line.
_HOPS = (1.17, 1.1, 1.25, 1.0, 1.4)
#: Evaluations that tune the weights and the radius for one discount, in a full search and in a quick one.
_TRIALS, _QUICK_TRIALS = 200, 10
_SECONDS_A_TASK = 8e-6  # the estimated time of `_shares`, which the check runs again


class _Shares(NamedTuple):
    """The tasks' lines, and lower bounds on each task's share of its legs. Times are in seconds."""

    #: By task: the number of its line, from the depot outwards.
    line: NDArray[np.intp]
    #: By line: its distance across from the depot, as a travel time, multiplied by the discount.
    depth: Floats
    #: By task: half the remainder of each of its two cheapest legs, added up (x in the proof).
    both: Floats
    #: By task: the larger of those two halves (e in the proof).
    larger: Floats
    #: By task: its travel time from the depot, less its line's depth.
    detour: Floats


def evaluate(p: Problem, certificate: Certificate) -> float:
    angle, radius = numbers([certificate["angle"], certificate["radius"]], 2)
    (discount,) = numbers([certificate["discount"]], 1, 0, 1)
    cuts = np.sort(numbers(certificate["cuts"], len(certificate["cuts"])))
    if p.tasks < 3 or not _fits(p, cuts):
        raise ValueError("it needs 3 tasks, and fewer lines or vehicles")
    weights = np.sort(numbers(certificate["weights"], p.vehicles, 1e-6, 1))[::-1]
    return _least_mean(p, _shares(p, angle, cuts, discount), radius, weights) * (1 - 1e-15 * p.tasks)


def _fits(p: Problem, cuts: Floats) -> bool:
    return len(cuts) < MAX_LINES and len(cuts) * p.vehicles**2 <= MAX_STEPS


def _shares(p: Problem, angle: float, cuts: Floats, discount: float) -> _Shares:
    along, across = along_and_across((p.xy[1:] - p.xy[0]) / p.speed, angle)
    _, line = np.unique(np.searchsorted(cuts, np.abs(across) * p.speed), return_inverse=True)
    depth = discount * np.bincount(line, np.abs(across)) / np.bincount(line)
    home, off_line = home_times(p), np.abs(depth[line] - discount * np.abs(across))
    # No discounted leg is shorter than its length on this squeezed map. The noise keeps the k-d tree quick on ties.
    noise = 1e-11 * home.max()
    squeezed = np.column_stack([math.sqrt(1 - discount) * along, (1 - discount) * across])
    squeezed += np.random.RandomState(0).uniform(0, noise / 4, squeezed.shape)
    count = min(_NEIGHBOURS, p.tasks)
    lengths, near = KDTree(squeezed).query(squeezed, k=count)
    legs = travel_times(p, near + 1, np.arange(1, p.tasks + 1)[:, None])
    legs -= np.abs(depth[line[near]] - depth[line, None])
    legs[near == np.arange(p.tasks)[:, None]] = np.inf
    if count < p.tasks:
        unlisted = lengths[:, -1] - noise - off_line - off_line.max()
        legs = np.column_stack([legs, unlisted, unlisted])
    smaller, larger = np.partition(legs, 1, axis=1)[:, :2].T / 2
    return _Shares(line, depth, smaller + larger, larger, home - depth[line])


def _least_mean(p: Problem, s: _Shares, radius: float, weights: Floats) -> float:
    """A lower bound on the weighted mean of the routes' durations, by dynamic programming over the levels.

    The first weight is for the vehicle that goes deepest. In the proof, `cap` is X, `access` is A and `on_legs` sums M.
    """
    # Level 0 is the tasks whose detour is under the radius, which count for their service alone.
    inner = s.detour < radius
    levels, level = np.unique(np.where(inner, -1, s.line), return_inverse=True)
    depth = np.where(levels < 0, 0.0, s.depth[levels])
    cap = max(float(np.quantile(s.both, 0.99)), 0.0)
    work = np.bincount(level, p.service_time + np.where(inner, 0.0, np.clip(s.both, 0, cap)))
    access = np.full(len(levels), np.inf)
    np.minimum.at(access, level, np.where(inner, s.detour + s.depth[s.line], s.detour - s.larger))
    access = np.minimum.accumulate(access[::-1])[::-1]
    # on_legs[k, j]: the weight that the j + 1 deepest vehicles put on legs, on a level that k + 1 vehicles reach.
    spare = np.maximum(weights - weights[:, None], 0) * p.service_time
    on_legs = np.cumsum(np.maximum(weights[:, None] * cap - spare, 0) / (cap or 1.0), axis=1)
    total, more = np.cumsum(weights), np.triu(np.full(on_legs.shape, np.inf), 1)
    least = np.full(p.vehicles, np.inf)  # least[k]: the least sum so far, if k + 1 vehicles reach this level
    least[-1] = 2 * total[-1] * (depth[0] + access[0]) + weights[-1] * work[0]
    for up, (deeper, farther) in enumerate(zip(np.diff(depth), np.diff(access), strict=True), 1):
        refund = 2 * farther * on_legs if levels[up - 1] >= 0 else 0.0
        least = (least[:, None] - refund + more).min(axis=0) + 2 * total * (deeper + farther) + weights * work[up]
    return float((least.min() + weights[0] * np.minimum(s.both, 0).sum()) / total[-1])


def find(p: Problem, clock: Clock) -> Certificate | None:
    if p.tasks < 3 or not clock.allows(2 * _SECONDS_A_TASK * p.tasks):
        return None
    angle, spacing = row_direction(p)
    angle = round(angle, 6)
    across = np.sort(np.abs(along_and_across(p.xy[1:] - p.xy[0], angle)[1]))
    cuts = ((across[1:] + across[:-1]) / 2)[np.diff(across) > spacing / 5].round(3)
    if len(cuts) < 2 or not _fits(p, cuts):
        return None
    best, certificate, check = -math.inf, None, _SECONDS_A_TASK * p.tasks
    for hop in _HOPS[: 1 if clock.quick else None]:
        discount = round(1 - hop * spacing / max(float(np.median(np.diff(cuts))), spacing), 4)
        if discount < 0 or not clock.allows(2 * check):
            continue
        clock.lap()
        shares = _shares(p, angle, cuts, discount)
        check = 1.5 * clock.lap()
        value, radius, weights = _tune(p, shares, clock, check)
        if value > best:
            best = value
            certificate = {"angle": angle, "discount": discount, "radius": radius}
            certificate |= {"weights": weights.tolist(), "cuts": cuts.tolist()}
    return certificate


def _tune(p: Problem, s: _Shares, clock: Clock, check: float) -> tuple[float, float, Floats]:
    """Tunes the radius and the weights by Nelder-Mead. Returns the best bound, its radius and its weights.

    The weights decay from one vehicle to the next, at a rate that is interpolated between three tuned values: for the
    deepest vehicle, the middle one and the last. `check` is the seconds to leave for the check.
    """
    leg = max(float(s.both.mean()), 0.0)
    decay = min(2 * s.depth[-1] * p.vehicles / (p.tasks * (p.service_time + leg) or 1.0), 4.0)

    def decoded(x: Floats) -> tuple[float, Floats]:
        rates = np.interp(np.linspace(0, 2, p.vehicles - 1), [0, 1, 2], np.abs(x[1:])) * decay / p.vehicles
        weights = np.exp(-np.concatenate([[0.0], np.cumsum(rates)]))
        return float(f"{x[0] * p.vehicles * leg:.6g}"), np.maximum(weights.round(6), 1e-6)

    def loss(x: Floats) -> float:
        return -_least_mean(p, s, *decoded(x))

    def watch(_: Floats) -> None:
        if not clock.allows(check + 2 * clock.lap()):
            raise StopIteration

    start = np.array([0.6, 1.0, 1.0, 1.0])
    options = {"maxfev": _QUICK_TRIALS if clock.quick else _TRIALS, "initial_simplex": start + 0.25 * np.eye(5, 4)}
    found = minimize(loss, start, method="Nelder-Mead", callback=watch, options=options)
    return -float(found.fun), *decoded(found.x)
