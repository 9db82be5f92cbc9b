"""One entry point for every recipe."""

import inspect
from collections.abc import Callable
from typing import Any

from ..schemas import InputError, Instance
from ..schemas.files import PathLike
from ..schemas.rule import Breakpoints
from .build import build
from .layouts import clustered, grid, random
from .lines import lines
from .notes import Notify, only_warnings
from .patches import patches
from .sites import Sites
from .solomon import solomon
from .survey.points import points
from .tsplib import tsplib

RECIPES: dict[str, Callable[..., Sites]] = {
    "grid": grid,
    "random": random,
    "clustered": clustered,
    "lines": lines,
    "patches": patches,
    "points": points,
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
    """Makes an instance as `stcvrp-gen RECIPE` does. `options` are that command's other flags.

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
