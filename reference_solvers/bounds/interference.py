"""Tasks in a disc cannot start close together, so their starts take up time one after another.

If a line a - b × d stays under the least time between two starts d apart, for d up to the disc's diameter,
then a task r from the centre has a / 2 - b × r seconds to itself on either side of its start.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from stcvrp.reference_solvers.bounds.certificate_values import Certificate, home_times, numbers, task_services
from stcvrp.reference_solvers.bounds.clock import Clock
from stcvrp.reference_solvers.core.problem import Problem, untied
from stcvrp.schemas import Rule
from stcvrp.schemas.array_types import Floats

_CENTRES = 6  # trial centres along each side of the tasks' bounding box
_RADII = 12  # evenly spaced trial radii, and the most that are taken from the rule's breakpoints
_SAMPLE = 20_000  # the most tasks on which discs are compared
_SECONDS_A_TASK = 3e-6  # the estimated time to find the shortest leg, which the check does again


def find(p: Problem, clock: Clock) -> Certificate | None:
    """Tries a grid of discs and a few slopes for each, and returns the best."""
    if p.max_gap == 0 or p.tasks < 2 or not clock.allows(2 * _SECONDS_A_TASK * p.tasks):
        return None
    every = math.ceil(p.tasks / _SAMPLE)
    points, home, same_vehicle = p.xy[1::every], home_times(p)[::every], _same_vehicle(p)
    low, high = points.min(axis=0), points.max(axis=0)
    largest = min(float(np.hypot(*(high - low))), p.reach) / 2 * (1 - 1e-6)
    before_steps = [d / 2 * (1 - 1e-6) for d in np.unique(p.rule[:, 0])[:_RADII] if 0 < d <= 2 * largest]
    lines = [
        (radius, slope, _intercept(p, same_vehicle, radius, slope))
        for radius in [*np.linspace(0, largest, _RADII + 1)[1:], largest * 1.01, *before_steps]
        for slope in _slopes(p, same_vehicle, radius)
    ]
    best, chosen, service = -math.inf, {}, task_services(p).min()
    shares = [(0.5, 0.5), *((np.argwhere(np.ones((_CENTRES, _CENTRES))) + 1.5) / (_CENTRES + 2))]
    for centre in low + (high - low) * np.array(shares):
        metres = np.hypot(*(points - centre).T)
        for radius, slope, intercept in lines:
            inside = metres <= radius
            value = _value(service, intercept / 2 - slope * metres[inside], home[inside], every)
            if value > best:
                best, chosen = value, {"centre": centre.tolist(), "radius": float(radius), "slope": slope}
        if not clock.allows(_SECONDS_A_TASK * p.tasks):
            break
    return chosen


def evaluate(p: Problem, certificate: Certificate) -> float:
    radius, slope = numbers([certificate["radius"], certificate["slope"]], 2, 0)
    metres = np.hypot(*(p.xy[1:] - numbers(certificate["centre"], 2)).T)
    own = _intercept(p, _same_vehicle(p), radius, slope) / 2 - slope * metres[metres <= radius]
    return _value(task_services(p).min(), own, home_times(p)[metres <= radius], 1)


def _value(service: float, own: Floats, home: Floats, weight: int) -> float:
    """The bound: the time that the starts have to themselves, plus getting to the first and home from the last.

    `own` is each task's time on either side of its start. In a sample, each task stands for `weight` tasks.
    """
    own, home = own[own > 0], home[own > 0]
    return float(2 * weight * own.sum() + 2 * (home - own).min() + service) if len(own) else 0.0


def _same_vehicle(p: Problem) -> float:
    """The least time between two starts of one vehicle."""
    points, noise = untied(p)
    nearest = float(KDTree(points).query(points, k=[2])[0].min())
    return float(task_services(p).min()) + max(0.0, nearest - 2 * noise) / p.speed


def _corners(p: Problem, same_vehicle: float, radius: float) -> tuple[Floats, Floats]:
    """The least time between two starts, at each breakpoint of the rule within the disc: metres and seconds."""
    diameter = 2 * radius * (1 + 1e-9)
    corners = np.vstack([p.rule[p.rule[:, 0] <= diameter], (diameter, Rule(p.rule.tolist())(diameter))])
    return corners[:, 0], np.minimum(corners[:, 1], same_vehicle)


def _intercept(p: Problem, same_vehicle: float, radius: float, slope: float) -> float:
    """The intercept of the highest line that falls at this slope and passes under all the corners.

    The least time between two starts is concave between two corners, so the line stays under it there too.
    """
    metres, seconds = _corners(p, same_vehicle, radius)
    return float((seconds + slope * metres).min())


def _slopes(p: Problem, same_vehicle: float, radius: float) -> set[float]:
    """The slopes to try, in seconds per metre: 0, that from the first corner to the last, and half of that."""
    metres, seconds = _corners(p, same_vehicle, radius)
    chord = float((seconds[0] - seconds[-1]) / metres[-1]) if metres[-1] > 1e-12 else 0.0
    return {0.0, chord / 2, chord}
