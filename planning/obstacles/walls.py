"""Tests whether a straight line is clear of obstacles, with a uniform grid of their edges, which are called walls.

The walls are moved a tenth of a micrometre into their obstacles. A line that runs along an obstacle or grazes its
corner then meets no wall, and a line that enters an obstacle crosses a wall, so there are no special cases.
"""

from typing import NamedTuple

import numpy as np

from stcvrp.reference_solvers.jit import inline, inner
from stcvrp.schemas.array_types import Floats, Ints

# Metres by which the walls' ends are moved into their obstacles.
_INSET = 1e-7
# A wall is also listed in a cell that it misses by less than this share of a cell's side, to allow for rounding.
_PADDING = 1e-6


class Vertices(NamedTuple):
    """The vertices of all the rings, one ring after another. Each ring runs with its obstacle on the left."""

    #: For each vertex: its x and y, in metres.
    places: Floats
    #: For each vertex: the unit vector to the vertex before it, and the one to the vertex after it.
    back: Floats
    ahead: Floats
    #: For each vertex: the index of the next vertex of its ring.
    following: Ints


class Walls(NamedTuple):
    """A grid of square cells, each with a list of the walls that pass through it."""

    #: The walls as rows of x0, y0, x1, y1 in metres, cell after cell. A wall has a row in every cell that it touches.
    ends: Floats
    #: Cell c = column * rows + row has the rows of `ends` from first[c] up to, but not including, first[c + 1].
    first: Ints
    #: The x and y of the grid's lower left corner, in metres.
    left: float
    bottom: float
    #: The side of a cell, in metres.
    cell: float
    columns: int
    rows: int


def vertices_of(rings: list[Floats]) -> Vertices:
    sizes, places = np.array([len(ring) for ring in rings]), np.vstack(rings)
    following = np.arange(1, len(places) + 1, dtype=np.int32)
    following[np.cumsum(sizes) - 1] -= sizes
    ahead = _unit(places[following] - places)
    back = np.empty_like(ahead)
    back[following] = -ahead
    return Vertices(places, back, ahead, following)


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.hypot(*vectors.T), 1e-300)[:, None])


def walls_of(vertices: Vertices) -> Walls:
    """Builds the grid, with about as many cells as there are walls."""
    along = _unit(vertices.ahead - vertices.back)
    starts = vertices.places + _INSET * np.column_stack([-along[:, 1], along[:, 0]])
    ends = starts[vertices.following]
    corner, size = starts.min(axis=0), np.ptp(starts, axis=0)
    cell = float(max(np.sqrt(size.prod() / len(starts)), size.max() / len(starts)))
    shape = (size / cell).astype(int) + 1

    # Each wall is cut into pieces shorter than a cell. A piece lies within the cells of its bounding box's corners.
    pieces = (np.hypot(*(ends - starts).T) / (0.9 * cell)).astype(int) + 1
    wall = np.repeat(np.arange(len(starts)), pieces)
    rank = np.arange(len(wall)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    step = ((ends - starts) / cell / pieces[:, None])[wall]
    middle = (starts[wall] - corner) / cell + (rank[:, None] + 0.5) * step
    pairs = []
    for signs in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
        column, row = np.clip(middle + (np.abs(step) / 2 + _PADDING) * signs, 0, shape - 1).astype(int).T
        pairs.append((column * shape[1] + row) * len(starts) + wall)
    cells, listed = np.divmod(np.unique(pairs), len(starts))
    first = np.searchsorted(cells, np.arange(shape.prod() + 1)).astype(np.int32)
    (left, bottom), (columns, rows) = corner.tolist(), shape.tolist()
    return Walls(np.hstack([starts, ends])[listed], first, left, bottom, cell, columns, rows)


@inline
def is_clear(walls: Walls, px: float, py: float, qx: float, qy: float) -> bool:
    return wall_across(walls, px, py, qx, qy) < 0


@inner
def wall_across(walls: Walls, px: float, py: float, qx: float, qy: float) -> int:
    """The row in `walls.ends` of a wall that crosses the line from p to q, or -1 if the line is clear.

    It visits the cells that the line passes through, column by column from p. Every wall is listed in each cell that it
    touches, so no crossing is missed. Parts of the line outside the grid are clamped to its outermost cells.
    """
    x0, y0 = (px - walls.left) / walls.cell, (py - walls.bottom) / walls.cell
    x1, y1 = (qx - walls.left) / walls.cell, (qy - walls.bottom) / walls.cell
    column, last_column = cell_at(x0, walls.columns), cell_at(x1, walls.columns)
    rightwards, upwards = 1 if x1 > x0 else -1, 1 if y1 > y0 else -1
    row = cell_at(y0, walls.rows)
    while True:
        side = column + max(rightwards, 0)
        leaves_at = y1 if column == last_column else y0 + (y1 - y0) * (side - x0) / (x1 - x0)
        last_row = cell_at(leaves_at, walls.rows)
        while True:
            cell = column * walls.rows + row
            for wall in range(walls.first[cell], walls.first[cell + 1]):
                if crosses(walls.ends, wall, px, py, qx, qy):
                    return wall
            if (last_row - row) * upwards <= 0:
                break
            row += upwards
        if column == last_column:
            return -1
        column += rightwards


@inline
def cell_at(position: float, count: int) -> int:
    """The column or row at a position that is measured in cells, clamped to the `count` that the grid has."""
    return int(min(max(position, 0.0), count - 1.0))


@inline
def crosses(ends: Floats, wall: int, px: float, py: float, qx: float, qy: float) -> bool:
    """Whether the wall in this row of `ends` crosses the segment from p to q."""
    ax, ay, bx, by = ends[wall, 0], ends[wall, 1], ends[wall, 2], ends[wall, 3]
    if _is_left(px, py, qx, qy, ax, ay) == _is_left(px, py, qx, qy, bx, by):
        return False
    return _is_left(ax, ay, bx, by, px, py) != _is_left(ax, ay, bx, by, qx, qy)


@inline
def _is_left(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> bool:
    """Whether (x, y) is strictly to the left of the line from a to b."""
    return (bx - ax) * (y - ay) > (by - ay) * (x - ax)
