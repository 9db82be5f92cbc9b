"""Samples many instances of one size from the coupled design at once, with a formula in place of a solver.

The layouts, depots, fleets and rule shapes are the design's. Its searches for the rule's scale are replaced by a fitted
formula, and its tests of an attempt are left out. So an instance's rule cost is only near the one aimed at.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.generator import design
from stcvrp.generator.build import SERVICE_TIME, SPEED
from stcvrp.generator.generate import RECIPES
from stcvrp.generator.layouts import DEPOT_PLACES
from stcvrp.generator.sites import SPACING, random_state
from stcvrp.schemas import InputError, Rule, parse_rule
from stcvrp.schemas.array_types import Floats, Longs
from stcvrp.schemas.instance_batch import InstanceBatch
from stcvrp.schemas.limits import MAX_VEHICLES
from stcvrp.schemas.options import option

MAX_TASKS = 10_000
_MAX_POINTS = 100_000_000  # in all the instances, which take 1.6 GB
_PAIRS = 128  # of tasks in each instance, over which the mean gap is taken
_SMALLEST_SCALE = 0.01
_BISECTIONS = 12
_CHUNK = 2_000  # instances whose rules are scaled at once
_SHAPES = [Rule(parse_rule(text)) for text in design.RULES.values()]
_BREAKPOINTS = max(len(shape.breakpoints) for shape in _SHAPES)

#: The logarithm of the rule cost is about `features` times these weights, plus `_LOAD_WEIGHT` times the logarithm of
#: the load. `python benchmarks/sampled.py fit` gives them.
_WEIGHTS = np.array(
    [-0.298, -2.743, 0.05, 0.816, -0.348, 0.256, -1.254, -1.3, -1.465, -0.193, -0.243, -0.732, -0.062, -0.258]
)
_LOAD_WEIGHT = 2.072


class Drafts(NamedTuple):
    """Instances whose rules are not yet scaled."""

    points: Floats
    vehicles: Longs
    #: Each one's index in `design.RULES` and in `design.LAYOUTS`, and the rule cost to aim at.
    shape: Longs
    layout: Longs
    aim: Floats
    #: For each, the metres between some random pairs of its tasks.
    apart: Floats


def sample_instances(count: int, tasks: int, seed: int = 0) -> InstanceBatch:
    """`count` random instances of `tasks` tasks, like the coupled suite's, as arrays for the batch calls.

    A seed always gives the same instances, and a larger count only adds more. None is a released instance.
    """
    if not design.MIN_TASKS <= tasks <= MAX_TASKS:
        raise InputError(f"tasks: expected {design.MIN_TASKS} to {MAX_TASKS:,}, found {tasks:,}")
    if not 1 <= count <= _MAX_POINTS // tasks:
        raise InputError(f"{option('count')}: expected 1 to {_MAX_POINTS // tasks:,} at this size, found {count:,}")
    state = random_state(seed)
    points, rule = np.empty((count, 1 + tasks, 2)), np.empty((count, _BREAKPOINTS, 2))
    vehicles = np.empty(count, np.int64)
    for first in range(0, count, _CHUNK):
        d, chunk = drafts(min(_CHUNK, count - first), tasks, state), slice(first, first + _CHUNK)
        points[chunk], vehicles[chunk], rule[chunk] = d.points, d.vehicles, rules_at(d, load_for(d))
    return InstanceBatch(points, vehicles, np.full(count, SPEED), np.full(count, SERVICE_TIME), rule)


def drafts(count: int, tasks: int, state: np.random.RandomState) -> Drafts:
    """Each level of each factor is drawn with equal chances."""
    rows = []
    for _ in range(count):
        layout, cost, depot, routes = (
            _one_of([*levels], state) for levels in (design.LAYOUTS, design.COSTS, DEPOT_PLACES, design.ROUTES)
        )
        own = design.Levels(layout, _one_of(design.rules_for(cost), state), cost, depot, routes)
        options = design.layout_options(layout, tasks, state.random_sample())
        sites = RECIPES[layout](tasks=tasks, seed=int(state.uniform(0, 2**32)), depot=depot, **options)
        first, steps = (state.random_sample((2, _PAIRS)) * [[tasks], [tasks - 1]]).astype(int)
        apart = np.hypot(*(sites.tasks[first] - sites.tasks[(first + 1 + steps) % tasks]).T)
        vehicles, aim = min(design.fleet_size(tasks, own, state), MAX_VEHICLES), state.uniform(*design.AIMS[cost])
        kinds = [*design.RULES].index(own.rule), design.LAYOUTS.index(layout)
        rows.append((np.vstack([sites.depot, sites.tasks]).round(3), vehicles, *kinds, aim, apart))
    return Drafts._make(map(np.array, zip(*rows, strict=True)))


def features(d: Drafts) -> Floats:
    """A row for each draft: what the rule cost depends on besides the load."""
    fleet, (work, trips) = d.vehicles, busy_times(d)
    columns = [np.log(fleet), 1 / fleet, np.log(work), trips / (work + trips)]
    dummies = [d.shape == shape for shape in range(len(_SHAPES))] + [d.layout == i for i in range(1, 5)]
    return np.column_stack([*columns, np.log(fleet) * (d.shape == 3), np.log(fleet) * (d.layout == 2), *dummies])


def load_for(d: Drafts) -> Floats:
    """The load at which the formula expects each draft's aim."""
    return np.asarray(np.exp((np.log(d.aim) - features(d) @ _WEIGHTS) / _LOAD_WEIGHT))


def rules_at(d: Drafts, load: Floats) -> Floats:
    """The breakpoints of each draft's rule, scaled to this load unless that would take too long a gap.

    The load is the mean gap between two tasks, times the number of tasks, over a rough makespan without the rule.
    """
    rules, mean_gap = np.empty((len(load), _BREAKPOINTS, 2)), load * sum(busy_times(d)) / (d.points.shape[1] - 1)
    diagonal = np.hypot(*np.ptp(d.points[:, 1:], axis=1).T)
    for index, shape in enumerate(_SHAPES):
        own = d.shape == index
        factors = _factors(shape, d.apart[own], diagonal[own], mean_gap[own])
        table = np.take(shape.breakpoints, range(_BREAKPOINTS), axis=0, mode="clip")
        rules[own] = table * factors[:, None, :]
    return rules.round(3)


def _factors(shape: Rule, apart: Floats, diagonal: Floats, mean_gap: Floats) -> Floats:
    """The factors on the distances and on the gaps that give this mean gap, divided up as `scaling.scaled` does."""

    def mean_gap_at(wider: Floats) -> Floats:
        return np.asarray(np.interp(apart / wider[:, None], shape.distances, shape.gaps).mean(axis=1))

    widest = np.maximum(diagonal / (shape.distances[-1] or math.inf), 1.0)
    low, high = np.full(len(widest), _SMALLEST_SCALE), widest
    for _ in range(_BISECTIONS):
        middle = np.sqrt(low * high)
        enough = mean_gap_at(middle) >= mean_gap
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    shortest = 1.0 if shape.distances[-1] else 0.0  # only a constant rule is scaled down in time
    longer = np.clip(mean_gap / mean_gap_at(high), shortest, design.LONGEST_GAP / shape.max_gap)
    return np.column_stack([high, longer])


def busy_times(d: Drafts) -> tuple[Floats, Floats]:
    """Rough seconds that a vehicle spends among its tasks, and on the way there and back."""
    tasks = d.points[:, 1:] - d.points[:, :1]
    work = tasks.shape[1] * (SERVICE_TIME + SPACING / SPEED) / d.vehicles
    return work, 2 * np.linalg.norm(tasks, axis=2).mean(axis=1) / SPEED


def _one_of(levels: list[str], state: np.random.RandomState) -> str:
    return levels[int(state.random_sample() * len(levels))]
