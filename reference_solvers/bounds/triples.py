"""The interference bound, sharpened by looking at three starts in a row instead of two.

Any two starts are at least c = min(gap, service + travel) apart, so three in a row, a, b and z, span at least
max(c(a, b) + c(b, z), c(a, z)). Weights with outer[a] + middle[b] + outer[z] under every such span add up,
along any order of a subset's tasks, to a bound on twice the time from its first start to its last.
"""

import math

import highspy
import numpy as np

from ..core.kernel import Ints, kernel
from ..core.problem import Problem, matrices
from . import interference
from .clock import Clock
from .common import Certificate, Floats, home_times, numbers

MAX_TASKS = 1_000
_PROMISE = 0.6  # it runs if the disc bound is at least this share of the best bound so far
_WIDER = 1.15  # its subset is the disc, this much wider
_ROUNDS = 60
_TOLERANCE = 0.002  # of the longest gap
_SECONDS_A_TRIPLE = 1e-9


def find(p: Problem, clock: Clock) -> Certificate | None:
    disc = interference.find(p, clock) if p.tasks <= MAX_TASKS else None
    if disc is None or interference.evaluate(p, disc) < _PROMISE * (clock.run.lower_bound or 0.0):
        return None
    tasks = 1 + np.flatnonzero(np.hypot(*(p.xy[1:] - disc["centre"]).T) <= _WIDER * disc["radius"]).astype(np.int32)
    check = _SECONDS_A_TRIPLE * len(tasks) ** 3
    if len(tasks) < 4 or not clock.allows(2 * check):
        return None
    with clock.run.compiling():
        _tightest(_least_times(p._replace(tasks=1), tasks[:0]), np.zeros(0), np.zeros(0))
    least = _least_times(p, tasks)
    count, highs = len(tasks), highspy.Highs()
    highs.silent()
    highs.addVars(2 * count, np.full(2 * count, -p.max_gap / 2), np.full(2 * count, p.max_gap))
    highs.changeColsCost(2 * count, np.arange(2 * count), np.repeat([-2.0, -1.0], count))
    outer = middle = np.full(count, p.max_gap)
    best, certificate = -math.inf, None
    for _ in range(_ROUNDS):
        slack, triples = _tightest(least, outer, middle)
        found = {"tasks": tasks.tolist(), "outer": np.round(outer, 4).tolist()}
        if (value := _value(p, tasks, outer, middle + slack[:count])) > best:
            best, certificate = value, found
        broken = triples[slack < -_TOLERANCE * p.max_gap]
        if not len(broken) or not clock.allows(2 * check):
            break
        a, b, z = broken.T
        spans = np.maximum(least[a, b] + least[b, z], least[a, z])
        columns, rows = np.column_stack([a, b + count, z]).ravel(), len(broken)
        highs.addRows(rows, np.full(rows, -np.inf), spans, 3 * rows, 3 * np.arange(rows), columns, np.ones(3 * rows))
        highs.setOptionValue("time_limit", highs.getRunTime() + max(clock.run.remaining() - 2 * check, 0.0))
        highs.run()
        outer, middle = np.array(highs.getSolution().col_value).reshape(2, count)
        outer = np.clip(outer, -p.max_gap, p.max_gap)
    return certificate


def evaluate(p: Problem, certificate: Certificate) -> float:
    """The certificate holds the outer weights. The middle ones are the largest that those allow."""
    tasks = numbers(certificate["tasks"], len(certificate["tasks"]), 1, p.tasks).astype(int)
    if len(tasks) < 4 or len(set(tasks)) < len(tasks) or p.tasks > MAX_TASKS:
        raise ValueError("expected at least 4 different tasks")
    outer = numbers(certificate["outer"], len(tasks), -p.max_gap - 1, p.max_gap + 1)
    slack, _ = _tightest(_least_times(p, tasks), outer, np.zeros(len(tasks)))
    return _value(p, tasks, outer, slack[: len(tasks)])


def _value(p: Problem, tasks: Ints, outer: Floats, middle: Floats) -> float:
    """At each end, the outermost task lacks an outer and a middle weight, and the next an outer one."""
    end = (home_times(p)[tasks - 1] - (outer + middle) / 2).min() - outer.max() / 2
    return float((outer + middle / 2).sum() + 2 * end + p.service - 1e-14 * np.abs(outer).max() * len(tasks))


def _least_times(p: Problem, tasks: Ints) -> Floats:
    travels, gaps = matrices(p)
    return np.ascontiguousarray(np.minimum(gaps, p.service + travels)[np.ix_(tasks, tasks)])


@kernel
def _tightest(least: Floats, outer: Floats, middle: Floats) -> tuple[Floats, Ints]:
    """The triple with the least slack that has each task in the middle, and then each at an end."""
    count = len(least)
    slack, triples, row = np.full(2 * count, math.inf), np.zeros((2 * count, 3), np.int32), np.empty(count)
    for b in range(count):
        for a in range(count):
            if a == b:
                continue
            first, own, near = least[a, b], outer[a] + middle[b], 0
            enough = max(slack[b], slack[count + a]) + own
            for z in range(count):
                row[z] = max(first + least[b, z], least[a, z]) - outer[z]
                near += row[z] < enough
            for z in range(count if near else 0):
                if row[z] < enough and z != a and z != b:
                    for index in (b, count + a):
                        if row[z] - own < slack[index]:
                            slack[index] = row[z] - own
                            triples[index, 0], triples[index, 1], triples[index, 2] = a, b, z
    return slack, triples
