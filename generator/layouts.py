"""The grid, random and clustered layouts. Lengths are in metres, and a `depot` replaces the layout's default."""

import math
from dataclasses import replace

import numpy as np

from stcvrp.generator.sites import SPACING, Sites, check_depot, check_task_count, random_state, rescale
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import check_positive, option, spelled

NOISE = 4.0  # metres: the standard deviation of the noise on each coordinate
TASKS_PER_CLUSTER = 10

DEPOT_PLACES = ("corner", "centre", "outside")
#: A point in metres, or one of DEPOT_PLACES.
DepotChoice = Point | str


def grid(
    *, tasks: int, seed: int = 0, spacing: float = SPACING, noise: float = NOISE, depot: DepotChoice | None = None
) -> Sites:
    """A near-square grid, row by row. Its first node is the depot, and the tasks get Gaussian noise."""
    check_task_count(tasks)
    check_positive("spacing", spacing)
    check_positive("noise", noise, or_zero=True)
    rows, columns = np.divmod(np.arange(1, tasks + 1), math.isqrt(tasks) + 1)
    points = np.column_stack([columns, rows]) * spacing + random_state(seed).normal(0, noise, (tasks, 2))
    source = {"recipe": "grid", "seed": seed, "spacing": float(spacing), "noise": float(noise)}
    return with_depot(Sites("G", (0.0, 0.0), points, source), depot)


def random(*, tasks: int, seed: int = 0, spacing: float = SPACING, depot: DepotChoice | None = None) -> Sites:
    """Uniform points in a square with the depot at its centre, scaled to a mean nearest-neighbour `spacing`."""
    check_task_count(tasks)
    points = random_state(seed).uniform(0, 1, (tasks, 2))
    sites = Sites("R", (0.5, 0.5), points, {"recipe": "random", "seed": seed})
    return with_depot(rescale(sites, spacing, "random"), depot)


def clustered(
    *,
    tasks: int,
    seed: int = 0,
    clusters: int | None = None,
    spacing: float = SPACING,
    depot: DepotChoice | None = None,
) -> Sites:
    """Gaussian clusters of equal size around uniform centres, with a central depot, scaled as `random` is."""
    check_task_count(tasks)
    if clusters is None:
        clusters = min(math.ceil(tasks / TASKS_PER_CLUSTER), math.isqrt(tasks))
    if not 1 <= clusters <= tasks:
        raise InputError(f"{option('clusters')}: expected 1 to {tasks}, the number of tasks, found {clusters}")
    state = random_state(seed)
    centres = state.uniform(0, 1, (clusters, 2))[np.arange(tasks) % clusters]
    points = centres + state.normal(0, 0.1 / math.sqrt(clusters), (tasks, 2))
    sites = Sites("C", (0.5, 0.5), points, {"recipe": "clustered", "seed": seed, "clusters": clusters})
    return with_depot(rescale(sites, spacing, "clustered"), depot)


def with_depot(sites: Sites, depot: DepotChoice | None) -> Sites:
    """Moves the depot to a point or a named place, and records that in `source`. None changes nothing."""
    if depot is None:
        return sites
    if isinstance(depot, str):
        place = depot.strip().lower().replace("center", "centre")
        return replace(sites, depot=_depot_at(place, sites.tasks), source=sites.source | {"depot": place})
    depot = check_depot(depot)
    return replace(sites, depot=depot, source=sites.source | {"depot": list(depot)})


def _depot_at(place: str, tasks: Points) -> Point:
    """The position of a named depot, relative to the tasks' bounding box.

    "corner" is the box's lower left corner and "centre" is its centre. "outside" is below the middle of its bottom
    edge, by half the length of its longer side.
    """
    if place not in DEPOT_PLACES:
        point = spelled("(x, y) such as (100, -50)", "X,Y such as 100,-50")
        raise InputError(f"{option('depot')}: expected {point}, or {', '.join(DEPOT_PLACES)}, found {quote(place)}")
    (left, bottom), (right, top) = tasks.min(axis=0).tolist(), tasks.max(axis=0).tolist()
    if place == "corner":
        return left, bottom
    return (left + right) / 2, (bottom + top) / 2 if place == "centre" else bottom - max(right - left, top - bottom) / 2
