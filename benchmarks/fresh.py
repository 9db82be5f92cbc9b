"""Generated instances for measuring the annealer. None is released, and none was used to tune it."""

import stcvrp
from stcvrp.generator.field_suite import RULES, SERVICE_TIME, SPEED


def _lines(tasks: int, vehicles: int, rule: str, **options: float) -> stcvrp.Instance:
    fleet = {"vehicles": vehicles, "rule": RULES[rule], "speed": SPEED, "service_time": SERVICE_TIME}
    return stcvrp.generate("lines", tasks=tasks, name=f"L{tasks}_{vehicles}k_{rule}", **fleet, **options)


def _points(recipe: str, tasks: int, vehicles: int, max_distance: float, seed: int) -> stcvrp.Instance:
    return stcvrp.generate(recipe, tasks=tasks, vehicles=vehicles, max_distance=max_distance, seed=seed)


#: On these the rule costs 10% or more.
COUPLED = [
    _points("grid", 450, 14, 500, seed=101),
    _points("grid", 800, 30, 700, seed=103),
    _lines(3500, 18, "ramp", line_spacing=50, holes=3, seed=107),
]
#: Of the ranked suites' sizes, and with no rule.
BASELINE = [
    stcvrp.generate(
        recipe, tasks=tasks, vehicles=vehicles, rule="none", seed=seed, name=f"{recipe}_{tasks}_{vehicles}k"
    )
    for seed, (recipe, tasks, vehicles) in enumerate(
        [("random", 50, 5), ("grid", 100, 8), ("clustered", 250, 8), ("random", 600, 15), ("grid", 800, 30)], 115
    )
]
