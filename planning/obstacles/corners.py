"""The obstacles' convex corners, and the edges of their visibility graph, on which shortest paths run.

A shortest path bends only at convex corners, and it arrives and leaves along tangents there. So two corners are joined
only if the line between them is clear and is a tangent at both. Tasks are not in the graph.

A corner's edges are found by shadow casting, at a cost that depends on how far it can see and not on the map's size.
The view is divided into four quarters, about the directions of the axes. Each is swept away from the corner, one strip
of the walls' grid at a time, with a list of the ranges of slopes that no wall has yet put in shadow.
"""

import math
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.walls import Vertices, Walls, cell_at, is_clear
from stcvrp.reference_solvers.jit import as_int, inline, inner
from stcvrp.schemas.array_types import Floats, Ints

#: Metres within which a point counts as being on a line, or at a corner.
ROUNDING = 1e-6


class Corners(NamedTuple):
    #: A row for each convex corner, sorted by x: its x and y in metres, the unit vector to the vertex before it, and
    #: the unit vector to the vertex after it.
    table: Floats
    #: The corners' indices, sorted by their cells in the walls' grid.
    by_cell: Ints
    #: Cell c has the corners in `by_cell` from first[c] up to, but not including, first[c + 1].
    first: Ints


class _Quarter(NamedTuple):
    """A quarter of the view from a corner. A point in it is `along` metres ahead, and at most as far to one side."""

    corner: int
    x: float
    y: float
    #: Whether it looks along the y axis, and not the x axis.
    upright: bool
    #: 1 if it looks towards higher coordinates, and otherwise -1.
    sign: int
    #: The metres ahead at which the sweep stops.
    sight: float


def corners_of(vertices: Vertices, walls: Walls) -> Corners:
    (back_x, back_y), (ahead_x, ahead_y) = vertices.back.T, vertices.ahead.T
    table = np.hstack([vertices.places, vertices.back, vertices.ahead])[ahead_x * back_y > ahead_y * back_x]
    table = table[np.argsort(table[:, 0], kind="stable")]
    in_cells = (table[:, :2] - (walls.left, walls.bottom)) / walls.cell
    column, row = np.clip(in_cells, 0, (walls.columns - 1, walls.rows - 1)).astype(int).T
    cells = column * walls.rows + row
    by_cell = np.argsort(cells, kind="stable")
    first = np.searchsorted(cells[by_cell], np.arange(walls.columns * walls.rows + 1))
    return Corners(table, by_cell.astype(np.int32), first.astype(np.int32))


def new_ranges(walls: Walls) -> Floats:
    """Working memory for `join`: two lists of ranges of slopes. A wall divides at most one range in each strip."""
    return np.empty((2, len(walls.ends) + 2, 2))


@inline
def is_tangent(table: Floats, corner: int, x: float, y: float) -> bool:
    """Whether both of the obstacle's edges at a corner lie on one side of the line from that corner to (x, y)."""
    dx, dy = x - table[corner, 0], y - table[corner, 1]
    back = dx * table[corner, 3] - dy * table[corner, 2]
    ahead = dx * table[corner, 5] - dy * table[corner, 4]
    return bool((min(back, ahead) > -ROUNDING) | (max(back, ahead) < ROUNDING))


@inner
def join(walls: Walls, corners: Corners, corner: int, sight: float, ranges: Floats, joined: Ints, size: int) -> int:
    """Appends the corners that `corner` is joined to, after the first `size` entries of `joined`. Returns its new size.

    Corners over `sight` metres away may be left out. `joined` must have room for every corner.
    """
    x, y = corners.table[corner, 0], corners.table[corner, 1]
    for number in range(4):
        size = _sweep(
            walls, corners, _Quarter(corner, x, y, number > 1, number % 2 * 2 - 1, sight), ranges, joined, size
        )
    return size


@inline
def _sweep(walls: Walls, corners: Corners, quarter: _Quarter, ranges: Floats, joined: Ints, size: int) -> int:
    """As `join`, for one quarter. The ranges in `lit` reach a strip, and those that get through it go to `beyond`."""
    x, y = (quarter.x - walls.left) / walls.cell, (quarter.y - walls.bottom) / walls.cell
    own, aside = (y, x) if quarter.upright else (x, y)
    strips, width = (walls.rows, walls.columns) if quarter.upright else (walls.columns, walls.rows)
    lit, beyond = ranges[0], ranges[1]
    count, strip, near = _tangent_ranges(corners.table, quarter, lit), cell_at(own, strips), 0.0
    while count and 0 <= strip < strips and near * walls.cell <= quarter.sight:
        far, passed = quarter.sign * (strip + max(quarter.sign, 0) - own), 0  # `near` and `far` are in cells
        for index in range(count):
            low, high = lit[index, 0], lit[index, 1]
            lowest, highest = aside + min(low * near, low * far), aside + max(high * near, high * far)
            if highest < -1 or lowest > width + 1:
                continue
            start, passed = passed, _append(beyond, passed, low, high)
            for across in range(cell_at(lowest - ROUNDING, width), cell_at(highest + ROUNDING, width) + 1):
                cell = across * walls.rows + strip if quarter.upright else strip * walls.rows + across
                for entry in range(corners.first[cell], corners.first[cell + 1]):
                    if _is_joined(walls, corners.table, quarter, as_int(corners.by_cell[entry]), low, high):
                        joined[size] = corners.by_cell[entry]
                        size += 1
                for wall in range(walls.first[cell], walls.first[cell + 1]):
                    a = _seen_from(quarter, walls.ends[wall, 0], walls.ends[wall, 1])
                    b = _seen_from(quarter, walls.ends[wall, 2], walls.ends[wall, 3])
                    passed = _shade(beyond, start, passed, _shadow(a, b, far * walls.cell))
        lit, beyond = beyond, lit
        count, strip, near = passed, strip + quarter.sign, far
    return size


@inline
def _seen_from(quarter: _Quarter, x: float, y: float) -> tuple[float, float]:
    """How many metres a point is ahead in a quarter, and how many to the side."""
    dx, dy = x - quarter.x, y - quarter.y
    return (quarter.sign * dy, dx) if quarter.upright else (quarter.sign * dx, dy)


@inline
def _tangent_ranges(table: Floats, quarter: _Quarter, ranges: Floats) -> int:
    """Starts a list of ranges with the quarter's slopes, less those that lead straight away from the obstacle.

    No tangent has those slopes. They are the shadow of a wall across the corner's mirror image. Returns the count.
    """
    corner, origin = quarter.corner, _Quarter(quarter.corner, 0.0, 0.0, quarter.upright, quarter.sign, 0.0)
    a = _seen_from(origin, -table[corner, 2], -table[corner, 3])
    b = _seen_from(origin, -table[corner, 4], -table[corner, 5])
    low, high = _shadow(a, b, math.inf)
    count = _append(ranges, 0, -1 - ROUNDING, 1 + ROUNDING)
    return _shade(ranges, 0, count, (low + ROUNDING, high - ROUNDING))


@inline
def _is_joined(walls: Walls, table: Floats, quarter: _Quarter, other: int, low: float, high: float) -> bool:
    """Whether a corner in the current strip is joined to the quarter's, by a line with a slope from `low` to `high`.

    Such a line is clear up to the strip, so only its last stretch is tested.
    """
    x, y = table[other, 0], table[other, 1]
    along, aside = _seen_from(quarter, x, y)
    in_quarter = along > abs(aside) or (along == abs(aside) > 0 and not quarter.upright)
    if not (in_quarter and low <= aside / along <= high):
        return False
    if not is_tangent(table, quarter.corner, x, y) & is_tangent(table, other, quarter.x, quarter.y):
        return False
    skipped = max(1 - 1.5 * walls.cell / along, 0.0)
    return is_clear(walls, x, y, quarter.x + skipped * (x - quarter.x), quarter.y + skipped * (y - quarter.y))


@inline
def _shadow(a: tuple[float, float], b: tuple[float, float], far: float) -> tuple[float, float]:
    """The lowest and highest slopes of the part of a wall that is from 0 to `far` metres ahead. Equal if there is none.

    `a` and `b` are the wall's ends, as `_seen_from` gives them.
    """
    (along, aside), (last_along, last_aside) = (a, b) if a[0] < b[0] else (b, a)
    if last_along <= 0 or along >= far:
        return 0.0, 0.0
    lean = (last_aside - aside) / (last_along - along)
    first = aside / along if along > 0 else math.copysign(math.inf, aside - along * lean)
    last = last_aside / last_along if last_along <= far else (aside + (far - along) * lean) / far
    return min(first, last), max(first, last)


@inline
def _append(ranges: Floats, count: int, low: float, high: float) -> int:
    ranges[count, 0] = low
    ranges[count, 1] = high
    return count + 1


@inline
def _shade(ranges: Floats, start: int, end: int, shadow: tuple[float, float]) -> int:
    """Takes a shadow out of the ranges from `start` up to `end`, which are in no order. Returns their new end."""
    dark_from, dark_to = shadow
    if dark_from >= dark_to:
        return end
    for index in range(end - 1, start - 1, -1):
        low, high = ranges[index, 0], ranges[index, 1]
        if dark_to <= low or high <= dark_from:
            continue
        end -= 1
        _append(ranges, index, ranges[end, 0], ranges[end, 1])
        if low < dark_from:
            end = _append(ranges, end, low, dark_from)
        if dark_to < high:
            end = _append(ranges, end, dark_to, high)
    return end
