"""Small instances for tests."""

import random
from pathlib import Path

from stcvrp import Instance

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "inputs"

RULES = [
    [],
    [(0, 8), (150, 0)],  # the paper's ramp
    [(0, 21)],  # longer than the service time, at any distance
    [(0, 20), (50, 20), (50, 10), (120, 0)],  # a step, then a ramp
    [(0, 12), (40, 12), (40, 0)],  # a step at a distance that lattice points are apart
    [(0, 30), (60, 3)],  # never reaches 0
]
MANY_STEPS = [(10 * (i // 2 + i % 2), 20 - i // 2) for i in range(40)]


def make(tasks, vehicles=2, separation=((0, 8), (150, 0)), speed=5, service_time=8, depot=(0, 0), **more):
    fields = {"name": "test", "vehicles": vehicles, "speed": speed, "service_time": service_time}
    return Instance(**(fields | more), separation=list(separation), depot=depot, tasks=list(tasks))


def random_instance(seed, max_tasks=12, max_vehicles=4, min_tasks=1):
    """Any rule and service time. Half lie on a coarse lattice, for ties, steps and coincident points."""
    rng = random.Random(seed)
    count = rng.randint(min_tasks, max_tasks)
    if rng.random() < 0.5:
        tasks = [(20 * rng.randint(-2, 2), 20 * rng.randint(-2, 2)) for _ in range(count)]
    else:
        tasks = [(round(rng.uniform(-60, 140), 3), round(rng.uniform(-60, 140), 3)) for _ in range(count)]
    vehicles = rng.randint(1, min(count, max_vehicles))
    return make(tasks, vehicles, rng.choice(RULES), rng.choice([5, 5, 20]), rng.choice([0, 3, 8, 8]))


def random_routes(instance, seed):
    rng = random.Random(seed)
    order = rng.sample(range(1, instance.num_tasks + 1), instance.num_tasks)
    cuts = [0, *sorted(rng.sample(range(1, instance.num_tasks), instance.vehicles - 1)), instance.num_tasks]
    return [order[cuts[k] : cuts[k + 1]] for k in range(instance.vehicles)]


#: Ways in which people save a text file, none of which may change how it reads.
SAVINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n \n" + text.replace("\n", "\n\n")).encode(),
}

#: Found by exhaustive search. They round to the paper's Gurobi optima.
TINY_OPTIMA = {
    "G6_2k_30d": 38.6369,
    "G7_2k_30d": 44.0713,
    "G8_2k_30d": 49.6713,
    "G9_2k_30d": 55.1056,
    "G10_2k_30d": 60.2201,
    "G10x2_2k_30d": 57.7732,
}


def random_matrix_instance(seed, max_tasks=12, max_vehicles=4, min_tasks=1):
    """Any mix of matrices and the keys that they replace. The matrices are asymmetric and not metric.

    Most hold small whole numbers and many zeros, for ties, legs that take no time, and one-sided gaps.
    """
    rng = random.Random(f"matrices {seed}")
    data = dict(random_instance(seed, max_tasks, max_vehicles, min_tasks)) | {"version": 2}
    nodes, whole = len(data["tasks"]) + 1, rng.random() < 0.7

    def rows(count, most, zeros):
        number = rng.randint if whole else rng.uniform
        return [[0 if rng.random() < zeros else number(0, most) for _ in range(nodes)] for _ in range(count)]

    everything = rng.random() < 0.6
    if everything or rng.random() < 0.5:
        data |= {"speed": None, "travel_times": rows(nodes, rng.choice([2, 30]), rng.choice([0, 0.3, 1]))}
    if everything or rng.random() < 0.5:
        data |= {"service_time": None, "service_times": rows(1, rng.choice([2, 10]), rng.choice([0, 0, 0.5]))[0][1:]}
    if everything or rng.random() < 0.5 or data["speed"] is not None:
        data |= {"separation": None, "gaps": rows(nodes, rng.choice([3, 20]), rng.choice([0, 0.5, 0.5, 0.8]))}
    return Instance(**data | ({"depot": None, "tasks": None} if everything else {}))


#: All three tasks can start at 5 s, though each must count as earlier than the next: 1 than 2, 2 than 3, and 3 than 1.
CIRCLE = Instance(
    name="circle",
    vehicles=3,
    travel_times=[[0, 1, 3, 5], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]],
    service_time=1,
    gaps=[[0, 0, 0, 0], [0, 0, 0, 50], [0, 50, 0, 0], [0, 0, 50, 0]],
)
