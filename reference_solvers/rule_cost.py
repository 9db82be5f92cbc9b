"""Scales an instance's rule until it costs a given share of the makespan, as short searches measure it."""

import math
from typing import NamedTuple

from stcvrp.data.loader import InstanceLike, load
from stcvrp.generator.build import derive
from stcvrp.generator.scaling import check_scalable, is_constant, scaled, significant, spanning_scale, without_rule
from stcvrp.reference_solvers.solve import solve
from stcvrp.schemas import InputError, Instance, Times
from stcvrp.schemas.options import check_positive, option

ITERATIONS_A_TASK = 1_000
MAX_RULE_COST = 10.0
_TRIES = 10
_SLOPE = 2.5  # the rule cost grows roughly as the scale to this power
_LONGEST_STEP = 2.0  # the largest factor between one scale and the next that is tried


class MissedError(InputError):
    """No scale that was tried gave the rule cost."""


class Aim(NamedTuple):
    """A scale for a rule, and what the short searches found with it."""

    #: As `derive` gives it with this `rule_scale`.
    instance: Instance
    rule_scale: float
    rule_cost: float
    makespan: float


def aim_rule(instance: InstanceLike, rule_cost: float, *, longest_gap: float | None = None) -> Aim:
    """Scales the rule until it adds `rule_cost`, such as 0.2, to the makespan: to within 0.01, or a tenth of it.

    Each try is a search with an iteration limit, so the result is repeatable. Longer searches find a cost that is a
    few points lower. Scaling makes no gap longer than `longest_gap` seconds.
    """
    problem = load(instance)
    if not 0 < rule_cost <= MAX_RULE_COST:
        raise InputError(
            f"{option('rule_cost')}: expected a share above 0 and up to {MAX_RULE_COST:g}, such as 0.2 for 20%, "
            f"found {rule_cost:g}"
        )
    check_scalable(problem)
    if problem.vehicles == 1:
        raise InputError(f"{problem.name}: a rule costs nothing with one vehicle. Give more {option('vehicles')}.")
    free = short_search(without_rule(problem))
    if free == 0:
        raise InputError(f"{problem.name}: without the rule it takes no time, so the rule's cost has no meaning")
    costs: dict[float, float] = {}
    largest = _largest_scale(problem, longest_gap)
    scale = significant(min(_first_scale(problem, free, rule_cost), largest), 3)
    while len(costs) < _TRIES and scale not in costs:
        makespan = short_search(scaled(problem, scale))
        costs[scale] = max(0.0, makespan / free - 1)
        if abs(costs[scale] - rule_cost) <= max(0.01, rule_cost / 10):
            return Aim(derive(problem, rule_scale=scale), scale, costs[scale], makespan)
        scale = significant(min(_next_scale(costs, rule_cost), largest), 3)
    scale = min(costs, key=lambda tried: abs(costs[tried] - rule_cost))
    raise MissedError(
        f"{problem.name}: found no scale at which the rule costs {rule_cost:.1%}. The nearest was "
        f"{costs[scale]:.1%}, with {option('rule_scale', scale)}."
    )


def short_search(instance: Instance) -> float:
    """The makespan that the annealer finds in a fixed number of iterations."""
    found = solve(instance, iterations=ITERATIONS_A_TASK * instance.num_tasks)
    if found.interrupted or found.makespan is None:
        raise KeyboardInterrupt
    return found.makespan


def _largest_scale(instance: Instance, longest_gap: float | None) -> float:
    if longest_gap is None:
        return math.inf
    check_positive("longest_gap", longest_gap)
    if (longer := longest_gap / Times(instance).max_gap) < 1 and not is_constant(instance):
        raise InputError(f"longest_gap: the rule's is {Times(instance).max_gap:g} s, and scaling does not shorten it")
    wider = 1.0 if is_constant(instance) else max(1.0, spanning_scale(instance))
    return wider * longer / 1.006  # which leaves room for rounding the scale


def _first_scale(instance: Instance, free: float, rule_cost: float) -> float:
    """A scale at which the starts, as close together as the rule allows, would take about the makespan aimed at."""
    gap = (1 + rule_cost) * free / instance.num_tasks / Times(instance).max_gap
    if is_constant(instance):
        return 0.8 * gap
    return (spanning_scale(instance) or 1.0) * max(math.sqrt(gap) * 0.8, gap)


def _next_scale(costs: dict[float, float], wanted: float) -> float:
    """Interpolates between the nearest scales that cost too little and too much, or else extrapolates from the last."""
    under = max((scale for scale in costs if costs[scale] < wanted), default=None)
    over = min((scale for scale in costs if costs[scale] > wanted), default=None)
    if under and over:
        share = (wanted - costs[under]) / (costs[over] - costs[under])
        return under + (over - under) * min(max(share, 0.15), 0.85)
    scale, cost = list(costs.items())[-1]
    step = math.pow(wanted / max(cost, 1e-9), 1 / _SLOPE)
    return scale * min(max(step, 1 / _LONGEST_STEP), _LONGEST_STEP)
