"""A survey in separate patches, as where permits or terrain split it."""

import math

import numpy as np

from stcvrp.generator.layouts import NOISE, DepotChoice, with_depot
from stcvrp.generator.sites import SPACING, Sites, check_task_count, random_state
from stcvrp.schemas import InputError
from stcvrp.schemas.options import check_positive, option

PATCHES = 4
MAX_PATCHES = 1_000
_CLEARANCE = 3  # the least distance between two patches before noise, in multiples of `spacing`


def patches(
    *,
    tasks: int,
    seed: int = 0,
    patches: int | None = None,
    spacing: float = SPACING,
    noise: float = NOISE,
    depot: DepotChoice | None = None,
) -> Sites:
    """Noisy grids of unequal size and shape, each in its own cell of a coarse lattice. The default depot is (0, 0)."""
    check_task_count(tasks)
    check_positive("spacing", spacing)
    check_positive("noise", noise, or_zero=True)
    count = min(PATCHES, tasks) if patches is None else patches
    if not 1 <= count <= (most := min(tasks, MAX_PATCHES)):
        raise InputError(f"{option('patches')}: expected 1 to {most:,}, found {count}")
    state = random_state(seed)
    weights = np.cumsum(state.uniform(1, 3, count))
    sizes = 1 + np.diff(np.rint(weights / weights[-1] * (tasks - count)), prepend=0).astype(int)
    blocks = [_block(size, aspect) for size, aspect in zip(sizes, state.uniform(0.5, 2, count), strict=True)]
    side = max(block.max() for block in blocks)
    columns = math.isqrt(count) + 1
    cells = np.column_stack(np.divmod(state.permutation(columns**2)[:count], columns))
    placed = [
        block + 1 + cell * (1.25 * side + _CLEARANCE) + state.uniform(0, 1, 2) * (side - block.max(axis=0))
        for block, cell in zip(blocks, cells, strict=True)
    ]
    points = np.vstack(placed) * spacing + state.normal(0, noise, (tasks, 2))
    source = {"recipe": "patches", "seed": seed, "patches": count, "spacing": float(spacing), "noise": float(noise)}
    return with_depot(Sites("P", (0.0, 0.0), points, source), depot)


def _block(size: int, aspect: float) -> np.ndarray:
    """`size` points of a grid with spacing 1, row by row. The grid is about `aspect` times as wide as it is high."""
    rows, columns = np.divmod(np.arange(size), math.ceil(math.sqrt(size * aspect)))
    return np.column_stack([columns, rows])
