"""stcvrp-gen grid, random and clustered."""

from typing import Annotated

import typer

from ...generator import layouts
from ...generator.sites import SPACING, Sites
from ..options import Seed
from ._recipe import add_recipe
from ._shared import Depot, Spacing, Tasks, parse_depot


def grid(
    tasks: Tasks,
    seed: Seed = 0,
    spacing: Annotated[float, typer.Option(metavar="METRES", help="The grid's pitch.")] = SPACING,
    noise: Annotated[
        float, typer.Option(metavar="METRES", help="The standard deviation of each coordinate's noise.")
    ] = layouts.NOISE,
    depot: Depot = None,
) -> Sites:
    """A noisy square grid with the depot at a corner."""
    return layouts.grid(tasks=tasks, seed=seed, spacing=spacing, noise=noise, depot=parse_depot(depot))


def random(tasks: Tasks, seed: Seed = 0, spacing: Spacing = SPACING, depot: Depot = None) -> Sites:
    """Uniform random points with the depot at the centre."""
    return layouts.random(tasks=tasks, seed=seed, spacing=spacing, depot=parse_depot(depot))


def clustered(
    tasks: Tasks,
    seed: Seed = 0,
    clusters: Annotated[
        int | None, typer.Option(help="How many.  [default: the smaller of N/10 and the root of N]")
    ] = None,
    spacing: Spacing = SPACING,
    depot: Depot = None,
) -> Sites:
    """Gaussian clusters with the depot at the centre."""
    return layouts.clustered(
        tasks=tasks, seed=seed, clusters=clusters, spacing=spacing, depot=parse_depot(depot)
    )


def register(app: typer.Typer) -> None:
    for recipe in (grid, random, clustered):
        add_recipe(app, recipe)
