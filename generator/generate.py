"""The one entry point for every recipe. A recipe is a function that lays out or reads a depot and tasks."""

import inspect
from collections.abc import Callable
from typing import Any

from stcvrp.generator.build import build
from stcvrp.generator.layouts import clustered, grid, random
from stcvrp.generator.lines import lines
from stcvrp.generator.patches import patches
from stcvrp.generator.sites import Sites
from stcvrp.generator.solomon import solomon
from stcvrp.generator.streets import streets
from stcvrp.generator.survey import points
from stcvrp.generator.tsplib import tsplib
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.notes import Notify, only_warnings
from stcvrp.schemas.rule import Breakpoints

RECIPES: dict[str, Callable[..., Sites]] = {
    "grid": grid,
    "random": random,
    "clustered": clustered,
    "lines": lines,
    "patches": patches,
    "points": points,
    "streets": streets,
    "solomon": solomon,
    "tsplib": tsplib,
}


def generate(
    recipe: str,
    file: PathLike | None = None,
    *,
    vehicles: int,
    max_distance: float | None = None,
    max_gap: float | None = None,
    rule: PathLike | Breakpoints | None = None,
    rule_scale: float | None = None,
    speed: float | None = None,
    service_time: float | None = None,
    name: str | None = None,
    notify: Notify = only_warnings,
    **options: Any,
) -> Instance:
    """Makes an instance as `stcvrp-gen RECIPE` does. `options` are the arguments of that recipe's function in RECIPES.

    >>> generate("grid", tasks=50, vehicles=5, max_distance=150, seed=1).name
    'G50_5k_150d'
    """
    if recipe not in RECIPES:
        raise InputError(f"there is no recipe {recipe!r}. The recipes are {', '.join(RECIPES)}.")
    options = {key: value for key, value in (options | {"file": file}).items() if value is not None}
    signature = inspect.signature(RECIPES[recipe])
    if "notify" in signature.parameters:
        options["notify"] = notify
    try:
        signature.bind(**options)
    except TypeError as error:
        raise InputError(f"{recipe}: {error}") from None
    return build(
        RECIPES[recipe](**options),
        vehicles=vehicles,
        max_distance=max_distance,
        max_gap=max_gap,
        rule=rule,
        rule_scale=rule_scale,
        speed=speed,
        service_time=service_time,
        name=name,
        notify=notify,
    )
