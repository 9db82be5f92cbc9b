"""Generated instances for measuring the annealer. None is released, and none was used to tune it."""

import stcvrp
from stcvrp.generator.field_suite import RULES, SERVICE_TIME, SPEED


def _lines(tasks: int, vehicles: int, rule: str, **options: float) -> stcvrp.Instance:
    fleet = {"vehicles": vehicles, "rule": RULES[rule], "speed": SPEED, "service_time": SERVICE_TIME}
    return stcvrp.generate("lines", tasks=tasks, name=f"L{tasks}_{vehicles}k_{rule}", **fleet, **options)


def _points(recipe: str, tasks: int, vehicles: int, max_distance: float, seed: int) -> stcvrp.Instance:
    return stcvrp.generate(recipe, tasks=tasks, vehicles=vehicles, max_distance=max_distance, seed=seed)


#: Each with the seconds that a run gets. First, those of 400 to 5,000 tasks on which the rule costs 10% or more.
COUPLED = [
    (_points("grid", 450, 14, 500, seed=101), 20),
    (_points("random", 600, 24, 900, seed=102), 20),
    (_points("grid", 800, 30, 700, seed=103), 20),
    (_points("clustered", 1000, 40, 2500, seed=104), 20),
    (_points("grid", 1400, 32, 650, seed=105), 20),
    (_lines(2200, 12, "long", line_spacing=100, rotation=25, holes=1, seed=106), 20),
    (_lines(3500, 18, "ramp", line_spacing=50, holes=3, seed=107), 30),
    (_lines(5000, 16, "step", line_spacing=75, rotation=50, holes=1, seed=108), 40),
]
OTHERS = [
    (_points("grid", 60, 7, 200, seed=109), 3),
    (_points("random", 150, 10, 300, seed=110), 5),
    (_points("grid", 650, 16, 120, seed=111), 10),
    (_points("clustered", 900, 12, 300, seed=112), 10),
    (_lines(2400, 8, "ramp", line_spacing=150, holes=1, seed=113), 10),
    (_lines(12_000, 14, "step", line_spacing=200, rotation=15, holes=4, seed=114), 15),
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
