"""The experimental design of the coupled and solved suites, after Uchoa et al.'s X set. See docs/design.md.

The seed and an instance's number fix its level of each factor: layout, rule shape, rule cost, depot and route length.
The attempt's number then fixes everything else except the rule's scale, which reference_solvers/sampling.py finds with
a solver. Released instances are made by this code, so the random values that it draws must never change.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stcvrp.generator.generate import generate
from stcvrp.generator.layouts import DEPOT_PLACES
from stcvrp.generator.sites import random_state
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.limits import MAX_TASKS
from stcvrp.schemas.options import option

MIN_TASKS = 6
MAX_COUNT = 1_000_000
#: In seconds. Under much longer gaps, one vehicle does nearly all the work while the others keep out of its way.
LONGEST_GAP = 40.0

LAYOUTS = ("grid", "random", "clustered", "lines", "patches")
#: The rule shapes before scaling, as METRES:SECONDS breakpoints. "long" has gaps longer than the 8 s sweep.
RULES = {
    "ramp": "0:8,100:0",
    "step": "0:8,50:8,50:4,100:4,100:0",
    "long": "0:20,25:20,25:10,100:0",
    "constant": "0:1",
}
#: For each route length, the range of the exponent e, where a route has about N^e of the N tasks.
ROUTES = {"short": (0.35, 0.48), "medium": (0.48, 0.62), "long": (0.62, 0.75)}
#: The bands of rule cost, which is the fraction that the rule adds to the best makespan without a rule.
COSTS = {"low": (0.05, 0.15), "middle": (0.15, 0.40), "high": (0.40, math.inf)}
#: The range of the target rule cost for each band. It is high in the band, since short searches overestimate the cost.
AIMS = {"low": (0.105, 0.135), "middle": (0.21, 0.36), "high": (0.50, 0.75)}
#: The smallest fleet for each band. A smaller one cannot reach the cost, as one vehicle could do nearly all the work.
_LEAST_VEHICLES = {"low": 2, "middle": 3, "high": 4}
# Some combinations of levels are nearly always rejected. So the planned depot and route length are kept only for the
# first 3 attempts, and the planned rule shape for the first 8. Later attempts draw those levels at random.
_KEEP_DEPOT_AND_ROUTES = 3
_KEEP_RULE = 8


class Levels(NamedTuple):
    """An instance's level of each factor, named as in LAYOUTS, RULES, COSTS, DEPOT_PLACES and ROUTES."""

    layout: str
    rule: str
    cost: str
    depot: str
    routes: str


class Draw(NamedTuple):
    #: The instance, with its rule not yet scaled.
    instance: Instance
    #: The levels that this attempt used, which may differ from the planned ones.
    levels: Levels
    #: The rule cost that scaling should reach, as a fraction of the makespan without a rule.
    rule_cost: float


def sizes(count: int, min_tasks: int, max_tasks: int) -> list[int]:
    """The number of tasks of each of `count` instances, rising evenly on a log scale."""
    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"{option('count')}: expected 1 to {MAX_COUNT:,}, found {count:,}")
    if not MIN_TASKS <= min_tasks <= max_tasks <= MAX_TASKS:
        raise InputError(
            f"{option('min_tasks')} and {option('max_tasks')}: expected {MIN_TASKS} to {MAX_TASKS:,} "
            f"with the smaller first, found {min_tasks:,} and {max_tasks:,}"
        )
    return [round(min_tasks * (max_tasks / min_tasks) ** (i / max(count - 1, 1))) for i in range(count)]


def levels(seed: int, number: int) -> Levels:
    """The planned levels of the instance with this number, which counts from 1.

    Layouts, rules and costs each cycle through a shuffled order. Their counts 5, 4 and 3 are coprime, so each block of
    60 instances has every combination once. Each block of nine has every pair of a depot and a route length once,
    shuffled.
    """
    round_of_60, turn = divmod(number - 1, 60)
    state = _state(seed, 0, round_of_60)
    layout, rule, cost = (str(state.permutation([*factor])[turn % len(factor)]) for factor in (LAYOUTS, RULES, COSTS))
    round_of_9, turn = divmod(number - 1, 9)
    depot, routes = divmod(int(_state(seed, 1, round_of_9).permutation(9)[turn]), 3)
    return Levels(layout, rule, cost, DEPOT_PLACES[depot], [*ROUTES][routes])


def draw(seed: int, number: int, tasks: int, attempt: int) -> Draw:
    """Makes one candidate for an instance. Attempts have different points, but the same layout and band of cost."""
    own, state = levels(seed, number), _state(seed, 2, number, attempt)
    if attempt > _KEEP_DEPOT_AND_ROUTES:
        own = own._replace(depot=str(state.choice(DEPOT_PLACES)), routes=str(state.choice([*ROUTES])))
    rules = rules_for(own.cost)
    if attempt > _KEEP_RULE or own.rule not in rules:
        own = own._replace(rule=str(state.choice(rules)))
    vehicles = fleet_size(tasks, own, state)
    rule_cost = round(state.uniform(*AIMS[own.cost]), 3)
    options = {"seed": int(state.uniform(0, 1e9)), **layout_options(own.layout, tasks, state.uniform())}
    plain = generate(own.layout, tasks=tasks, vehicles=vehicles, rule=RULES[own.rule], depot=own.depot, **options)
    facts = {"seed": seed, "number": number, "attempt": attempt, **own._asdict()}
    name = f"{plain.name.rpartition('_')[0]}_{own.rule}_{seed}-{number}"
    source = (plain.source or {}) | {"design": facts}
    return Draw(plain.model_copy(update={"name": name, "source": source}), own, rule_cost)


def rules_for(cost: str) -> list[str]:
    """Under a constant rule with a high cost, the gaps alone set the makespan and the routes hardly matter."""
    return [rule for rule in RULES if (rule, cost) != ("constant", "high")]


def fleet_size(tasks: int, own: Levels, state: np.random.RandomState) -> int:
    return max(_LEAST_VEHICLES[own.cost], round(math.pow(tasks, 1 - state.uniform(*ROUTES[own.routes]))))


def layout_options(layout: str, tasks: int, share: float) -> dict[str, Any]:
    """The layout's own arguments. `share`, from 0 to 1, picks its line spacing or number of clusters or patches."""
    if layout == "lines":
        return {"spacing": 30, "line_spacing": 60 + round(60 * share)}
    most = min(max(tasks // 4, 2), 8)
    groups = 2 + int(share * (most - 1))
    return {"clustered": {"clusters": groups}, "patches": {"patches": groups}}.get(layout, {})


def _state(seed: int, *stream: int) -> np.random.RandomState:
    """A random generator of its own for each combination of the seed and the `stream` numbers."""
    state = random_state(seed)
    state.seed([seed, *stream])
    return state
