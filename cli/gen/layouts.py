"""stcvrp-gen grid, random, clustered, lines and patches."""

from typing import Annotated

import typer

from stcvrp.cli.gen._recipe import add_recipe
from stcvrp.cli.gen._shared import PlacedDepot, Spacing, Tasks, parse_placed_depot
from stcvrp.cli.shared_options import Seed
from stcvrp.generator import layouts
from stcvrp.generator import lines as source_lines
from stcvrp.generator import patches as separate
from stcvrp.generator.sites import SPACING, Sites

Noise = Annotated[float, typer.Option(metavar="METRES", help="The standard deviation of each coordinate's noise.")]


def grid(
    tasks: Tasks,
    seed: Seed = 0,
    spacing: Annotated[float, typer.Option(metavar="METRES", help="The grid's pitch.")] = SPACING,
    noise: Noise = layouts.NOISE,
    depot: PlacedDepot = None,
) -> Sites:
    """A noisy square grid with the depot at a corner."""
    return layouts.grid(tasks=tasks, seed=seed, spacing=spacing, noise=noise, depot=parse_placed_depot(depot))


def random(tasks: Tasks, seed: Seed = 0, spacing: Spacing = SPACING, depot: PlacedDepot = None) -> Sites:
    """Uniform random points with the depot at the centre."""
    return layouts.random(tasks=tasks, seed=seed, spacing=spacing, depot=parse_placed_depot(depot))


def clustered(
    tasks: Tasks,
    seed: Seed = 0,
    clusters: Annotated[
        int | None, typer.Option(help="How many.  [default: the smaller of N/10 and the root of N]")
    ] = None,
    spacing: Spacing = SPACING,
    depot: PlacedDepot = None,
) -> Sites:
    """Gaussian clusters with the depot at the centre."""
    return layouts.clustered(
        tasks=tasks, seed=seed, clusters=clusters, spacing=spacing, depot=parse_placed_depot(depot)
    )


def lines(
    tasks: Tasks,
    seed: Seed = 0,
    spacing: Annotated[
        float, typer.Option("--spacing", "--point-spacing", metavar="METRES", help="Between points on a line.")
    ] = source_lines.POINT_SPACING,
    line_spacing: Annotated[float, typer.Option(metavar="METRES", help="Between lines.")] = source_lines.LINE_SPACING,
    rotation: Annotated[float, typer.Option(metavar="DEGREES", help="Anticlockwise, about the depot.")] = 0.0,
    holes: Annotated[int, typer.Option(help="The number of round obstacles.")] = 0,
    hole_radius: Annotated[
        float | None, typer.Option(metavar="METRES", help="[default: a fourteenth of the block's side]")
    ] = None,
    noise: Noise = source_lines.NOISE,
    depot: PlacedDepot = None,
) -> Sites:
    """Parallel source lines, as in a real survey, with the depot at a corner."""
    return source_lines.lines(
        tasks=tasks,
        seed=seed,
        spacing=spacing,
        line_spacing=line_spacing,
        rotation=rotation,
        holes=holes,
        hole_radius=hole_radius,
        noise=noise,
        depot=parse_placed_depot(depot),
    )


def patches(
    tasks: Tasks,
    seed: Seed = 0,
    patches: Annotated[int | None, typer.Option(help="How many.  [default: 4]")] = None,
    spacing: Annotated[float, typer.Option(metavar="METRES", help="Each grid's pitch.")] = SPACING,
    noise: Noise = layouts.NOISE,
    depot: PlacedDepot = None,
) -> Sites:
    """Separate noisy grids of unequal size, with the depot at a corner."""
    place = parse_placed_depot(depot)
    return separate.patches(tasks=tasks, seed=seed, patches=patches, spacing=spacing, noise=noise, depot=place)


def register(app: typer.Typer) -> None:
    for recipe in (grid, random, clustered, lines, patches):
        add_recipe(app, recipe)
