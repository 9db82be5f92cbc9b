"""Makes a `stcvrp-gen` command from a recipe, a function that takes its own flags and returns tasks and a depot.

The command also takes the flags for the fleet, the rule and the output, which all recipes share.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import typer

from stcvrp.cli.console import note
from stcvrp.cli.gen._shared import (
    MaxDistance,
    MaxGap,
    Name,
    RuleCost,
    RuleScale,
    RuleText,
    ServiceTime,
    Speed,
    Vehicles,
    save,
    with_scale,
)
from stcvrp.cli.shared_options import Output, PlotFile, refuse_overwriting
from stcvrp.generator.build import build
from stcvrp.generator.sites import Sites


def _finish(
    sites: Sites,
    *,
    vehicles: Vehicles,
    output: Output,
    max_distance: MaxDistance = None,
    max_gap: MaxGap = None,
    rule: RuleText = None,
    rule_cost: RuleCost = None,
    rule_scale: RuleScale = None,
    speed: Speed = None,
    service_time: ServiceTime = None,
    name: Name = None,
    plot: PlotFile = None,
) -> None:
    """Builds an instance on `sites` and saves it. The keyword parameters are the flags that all recipes share."""
    make = partial(
        build,
        sites,
        vehicles=vehicles,
        max_distance=max_distance,
        max_gap=max_gap,
        rule=rule,
        speed=speed,
        service_time=service_time,
        name=name,
        notify=cache(note),  # with --rule-cost the instance is built twice, but each note is printed once
    )
    save(with_scale(lambda scale: make(rule_scale=scale), rule_cost, rule_scale), output, plot)


def add_recipe(app: typer.Typer, recipe: Callable[..., Sites]) -> None:
    """Registers `recipe` as a command under its own name, with the flags of `_finish` after its own."""
    own = inspect.signature(recipe).parameters
    _, *shared = inspect.signature(_finish).parameters.values()

    def command(**flags: Any) -> None:
        refuse_overwriting(flags["output"], flags.get("file"), flags["rule"])
        sites = recipe(**{name: flags.pop(name) for name in own})
        _finish(sites, **flags)

    parameters = [*own.values(), *shared]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(recipe.__name__, help=recipe.__doc__, no_args_is_help=True)(command)
