"""The layout of a real survey: parallel source lines, turned by an angle, with holes for obstacles."""

import math

import numpy as np

from stcvrp.generator.layouts import DepotChoice, with_depot
from stcvrp.generator.sites import Sites, check_task_count, random_state
from stcvrp.schemas import InputError
from stcvrp.schemas.options import check_positive, option

POINT_SPACING = 25.0  # metres between points on a line
LINE_SPACING = 200.0  # metres between lines
NOISE = 1.0  # metres: the standard deviation of the noise on each coordinate
MAX_HOLES = 200


def lines(
    *,
    tasks: int,
    seed: int = 0,
    spacing: float = POINT_SPACING,
    line_spacing: float = LINE_SPACING,
    rotation: float = 0.0,
    holes: int = 0,
    hole_radius: float | None = None,
    noise: float = NOISE,
    depot: DepotChoice | None = None,
) -> Sites:
    """Lines that fill a near-square block, with the depot one point before the first line's start.

    Holes are discs at random places. Lines are added until there are enough tasks outside them. `rotation`
    turns the block anticlockwise about the depot, in degrees. Tasks are labelled by line and point.
    """
    check_task_count(tasks)
    check_positive("spacing", spacing)
    check_positive("line_spacing", line_spacing)
    check_positive("noise", noise, or_zero=True)
    if not math.isfinite(rotation) or not 0 <= holes <= MAX_HOLES:
        raise InputError(
            f"expected a finite {option('rotation')} and 0 to {MAX_HOLES} {option('holes')}, "
            f"found {rotation:g} and {holes}"
        )
    count = min(max(round(math.sqrt(tasks * spacing / line_spacing)), 1), tasks)
    per_line = math.ceil(tasks / count)
    block = np.array([per_line * spacing, count * line_spacing])
    radius = float(block.min() / 14) if hole_radius is None else hole_radius
    check_positive("hole_radius", radius, or_zero=True)
    state = random_state(seed)
    centres = state.uniform(0, 1, (holes, 2)) * block
    line, point = np.divmod(np.arange(per_line * count * (3 if holes else 1)), per_line)
    points = np.column_stack([(point + 1) * spacing, line * line_spacing]).astype(float)
    clear = np.ones(len(points), bool)
    for centre in centres:
        clear &= ((points - centre) ** 2).sum(axis=1) >= radius**2
    kept = np.flatnonzero(clear)[:tasks]
    if len(kept) < tasks:
        raise InputError(
            "the holes cover nearly the whole survey. "
            f"Give fewer {option('holes')} or a smaller {option('hole_radius')}."
        )
    x, y = (points[kept] + state.normal(0, noise, (tasks, 2))).T
    cos, sin = round(math.cos(math.radians(rotation)), 12), round(math.sin(math.radians(rotation)), 12)
    source = {"recipe": "lines", "seed": seed, "spacing": float(spacing), "line_spacing": float(line_spacing)}
    source |= {"rotation": float(rotation), "holes": holes, "hole_radius": round(radius, 3), "noise": float(noise)}
    labels = [f"{a + 1}-{b + 1}" for a, b in zip(line[kept].tolist(), point[kept].tolist(), strict=True)]
    turned = np.column_stack([x * cos - y * sin, x * sin + y * cos])
    return with_depot(Sites("L", (0.0, 0.0), turned, source, labels), depot)
