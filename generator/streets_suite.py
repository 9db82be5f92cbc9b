"""The design of the streets suite: twelve instances on three maps from OpenStreetMap. See docs/roads.md.

Released instances are made by this code, so the random values that it draws must never change.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from stcvrp.generator.design import RULES, sizes
from stcvrp.generator.generate import generate
from stcvrp.generator.scaling import scaled
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.options import option

SEED, COUNT = 2, 12
#: Each map's file, by the word that starts its instances' names.
MAPS = {"Kotka": "kotka.osm.pbf", "Bayreuth": "bayreuth_roads.geojson", "Krems": "krems_roads.geojson"}
#: For each instance, the attempt that was kept and the scale of its rule, as benchmarks/streets.py found them.
KEPT = (
    *((1, 13.4), (2, 8.31), (1, 2.46), (1, 25.2), (2, 4.83), (2, 23.4)),
    *((1, 3.82), (1, 24.8), (1, 8.73), (1, 10.9), (1, 10.3), (1, 10.2)),
)

_SIZES = sizes(COUNT, 25, 400)
_SHAPES = ("ramp", "step", "long")
_DEPOTS = ("centre", "corner")
_SPACINGS = (25, 60)  # metres along a road
_ROUTES = (0.45, 0.62)  # the range of the exponent e, where a route has about N^e of the N tasks
_LEAST_VEHICLES = 4
_RULE_COSTS = (0.2, 0.4)


class StreetsDraw(NamedTuple):
    #: The instance, with its rule not yet scaled.
    instance: Instance
    #: The rule cost that scaling should reach.
    rule_cost: float


def draw(sources: PathLike, number: int, attempt: int) -> StreetsDraw:
    """One candidate for the instance with this number. Both count from 1. The folder `sources` holds the MAPS.

    The number fixes the size, the map, the rule's shape and the depot's place. The attempt fixes the rest.
    """
    index, state = number - 1, np.random.RandomState([SEED, number, attempt])
    tasks, town, shape = _SIZES[index], [*MAPS][index % 3], _SHAPES[(index + index // 3) % 3]
    vehicles = max(_LEAST_VEHICLES, round(math.pow(tasks, 1 - state.uniform(*_ROUTES))))
    spacing, rule_cost = round(state.uniform(*_SPACINGS)), round(state.uniform(*_RULE_COSTS), 2)
    layout: dict[str, Any] = {
        "tasks": tasks,
        "spacing": spacing,
        "depot": _DEPOTS[index % 2],
        "seed": int(state.uniform(0, 1e9)),
    }
    name, file = f"{town}{tasks}_{vehicles}k_{shape}", Path(sources) / MAPS[town]
    instance = generate("streets", file, vehicles=vehicles, rule=RULES[shape], name=name, credit="osm", **layout)
    return StreetsDraw(instance, rule_cost)


def streets_suite(sources: PathLike | None) -> Iterator[Instance]:
    if sources is None:
        raise InputError(f"the streets suite needs {option('sources')}: a folder with {', '.join(MAPS.values())}")
    for number, (attempt, scale) in enumerate(KEPT, 1):
        yield scaled(draw(sources, number, attempt).instance, scale)
