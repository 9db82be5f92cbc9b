"""The design behind the coupled and solved suites, after Uchoa et al.'s X set. docs/design.md states it.

A seed and an instance's number give its levels. An attempt's number then gives all else but the rule's scale,
which takes a solver to find. Released files are made by this code, so what it draws must never change.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from stcvrp.generator.generate import generate
from stcvrp.generator.layouts import DEPOT_PLACES
from stcvrp.generator.sites import random_state
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.limits import MAX_TASKS

MIN_TASKS = 6
MAX_COUNT = 1_000_000

LAYOUTS = ("grid", "random", "clustered", "lines", "patches")
#: Before scaling. The sweep takes 8 s.
RULES = {
    "ramp": "0:8,100:0",
    "step": "0:8,50:8,50:4,100:4,100:0",
    "long": "0:20,25:20,25:10,100:0",
    "constant": "0:1",
}
#: A route has about N^e of the N tasks, with e in this range.
ROUTES = {"short": (0.35, 0.48), "medium": (0.48, 0.62), "long": (0.62, 0.75)}
#: The bands of rule cost.
COSTS = {"low": (0.05, 0.15), "middle": (0.15, 0.40), "high": (0.40, math.inf)}
#: The costs that are aimed at lie high in their bands, since short searches overestimate them.
_AIMS = {"low": (0.105, 0.135), "middle": (0.21, 0.36), "high": (0.50, 0.75)}
#: No rule costs a small fleet much, since one vehicle could do nearly all the work.
_LEAST_VEHICLES = {"low": 2, "middle": 3, "high": 4}
#: Some levels do not go together. After so many attempts these are drawn at random, and then the rule is too.
_KEEP_DEPOT_AND_ROUTES = 3
_KEEP_RULE = 8


class Levels(NamedTuple):
    layout: str
    rule: str
    cost: str
    depot: str
    routes: str


class Draw(NamedTuple):
    #: With its rule not yet scaled.
    instance: Instance
    levels: Levels
    #: To aim at.
    rule_cost: float


def sizes(count: int, min_tasks: int, max_tasks: int) -> list[int]:
    """Numbers of tasks that rise evenly on a log scale."""
    if not 1 <= count <= MAX_COUNT:
        raise InputError(f"--count: expected 1 to {MAX_COUNT:,}, found {count:,}")
    if not MIN_TASKS <= min_tasks <= max_tasks <= MAX_TASKS:
        raise InputError(
            f"--min-tasks and --max-tasks: expected {MIN_TASKS} to {MAX_TASKS:,} with the smaller first, "
            f"found {min_tasks:,} and {max_tasks:,}"
        )
    return [round(min_tasks * (max_tasks / min_tasks) ** (i / max(count - 1, 1))) for i in range(count)]


def levels(seed: int, number: int) -> Levels:
    """Layouts, rules and costs take turns in shuffled orders. As 5, 4 and 3 share no factor, 60 turns cross them fully.

    Every nine instances have the nine pairs of a depot and a route length, shuffled.
    """
    round_of_60, turn = divmod(number - 1, 60)
    state = _state(seed, 0, round_of_60)
    layout, rule, cost = (str(state.permutation([*factor])[turn % len(factor)]) for factor in (LAYOUTS, RULES, COSTS))
    round_of_9, turn = divmod(number - 1, 9)
    depot, routes = divmod(int(_state(seed, 1, round_of_9).permutation(9)[turn]), 3)
    return Levels(layout, rule, cost, DEPOT_PLACES[depot], [*ROUTES][routes])


def draw(seed: int, number: int, tasks: int, attempt: int) -> Draw:
    """One attempt at an instance. Each has other points, and every one keeps the layout and the band of cost."""
    own, state = levels(seed, number), _state(seed, 2, number, attempt)
    if attempt > _KEEP_DEPOT_AND_ROUTES:
        own = own._replace(depot=str(state.choice(DEPOT_PLACES)), routes=str(state.choice([*ROUTES])))
    # A constant rule that costs much sets the makespan by itself.
    rules = [rule for rule in RULES if (rule, own.cost) != ("constant", "high")]
    if attempt > _KEEP_RULE or own.rule not in rules:
        own = own._replace(rule=str(state.choice(rules)))
    vehicles = max(_LEAST_VEHICLES[own.cost], round(tasks ** (1 - state.uniform(*ROUTES[own.routes]))))
    rule_cost = round(state.uniform(*_AIMS[own.cost]), 3)
    options = {"seed": int(state.uniform(0, 1e9)), **_options(own.layout, tasks, state.uniform())}
    plain = generate(own.layout, tasks=tasks, vehicles=vehicles, rule=RULES[own.rule], depot=own.depot, **options)
    facts = {"seed": seed, "number": number, "attempt": attempt, **own._asdict()}
    name = f"{plain.name.rpartition('_')[0]}_{own.rule}_{seed}-{number}"
    source = (plain.source or {}) | {"design": facts}
    return Draw(plain.model_copy(update={"name": name, "source": source}), own, rule_cost)


def _options(layout: str, tasks: int, share: float) -> dict[str, Any]:
    """The layout's own setting, at this share of its range."""
    if layout == "lines":
        return {"spacing": 30, "line_spacing": 60 + round(60 * share)}
    most = min(max(tasks // 4, 2), 8)
    groups = 2 + int(share * (most - 1))
    return {"clustered": {"clusters": groups}, "patches": {"patches": groups}}.get(layout, {})


def _state(seed: int, *stream: int) -> np.random.RandomState:
    state = random_state(seed)
    state.seed([seed, *stream])
    return state
