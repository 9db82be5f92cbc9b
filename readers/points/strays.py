"""Finds stray points, such as a 0,0 for a missing position or a mistyped digit."""

import math

import numpy as np
from numpy.typing import NDArray

from stcvrp.readers.points.records import Records
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.text import listing

Mask = NDArray[np.bool_]

_SPACINGS = 20  # the grid's cell size, in median nearest-neighbour distances
_LEAST_GAP, _MOST_GAP = 500.0, 50_000.0  # metres: the limits of the cell size
# A group is small if it has at most _FEW points, or at most _SMALL_SHARE of all. A larger one is a block of the survey.
_FEW, _SMALL_SHARE = 5, 0.01
# Metres from the main group's centre, plus three of its diagonals, beyond which even a large group is stray.
_OTHER_REGION = 100_000.0
# Metres from the origin within which a point may stand for a missing position, as 0,0 and -9999,-9999 do. A group with
# such a point loses a tie for being the main group.
_PLACEHOLDER = 15_000.0
_SAMPLE = 31  # points from which the median nearest-neighbour distance is estimated


def find_strays(ground: Points) -> Mask:
    """A mask of the points that lie far from the rest of the survey. `ground` is in metres.

    The points are put on a coarse grid, and occupied cells that touch form a group. The largest is the main group. A
    point is stray if its group is small and at most half the main group's size, or if it is very far from the main
    group. If that would make most positions stray, none is.
    """
    distinct, copies = np.unique(ground @ (1, 1j), return_inverse=True)
    if len(distinct) < 2:
        return np.zeros(len(ground), dtype=bool)
    sample = distinct[np.random.RandomState(0).permutation(len(distinct))[:_SAMPLE]]
    spacings = sorted(np.partition(np.abs(distinct - point), 1)[1] for point in sample)
    gap = min(max(_SPACINGS * spacings[(len(spacings) - 1) // 2], _LEAST_GAP), _MOST_GAP)
    group = _groups(np.floor(distinct.real / gap) + 1j * np.floor(distinct.imag / gap))
    sizes = np.bincount(group)
    missing = np.abs(distinct) < _PLACEHOLDER
    main = distinct[group == np.argmax(sizes - 0.5 * (np.bincount(group, missing) > 0))]
    width = math.hypot(np.ptp(main.real), np.ptp(main.imag))
    small = (sizes <= max(_FEW, _SMALL_SHARE * len(distinct))) & (2 * sizes <= len(main))
    stray = small[group] | (np.abs(distinct - main.mean()) > _OTHER_REGION + 3 * width)
    if 2 * stray.sum() > len(distinct) or (len(distinct) == 2 and not missing[stray].all()):
        stray[:] = False  # the points are just far apart
    return np.asarray(stray[copies.reshape(-1)])


def _groups(cells: NDArray[np.complex128]) -> NDArray[np.intp]:
    """Each point's group number, where cells that touch form a group. A cell is given as column + row * 1j."""
    filled, places = np.unique(cells, return_inverse=True)
    ungrouped, numbers, count = set(filled.tolist()), {}, 0
    for start in filled.tolist():
        if start in ungrouped:
            ungrouped.remove(start)
            reached = [start]
            for cell in reached:
                near = ungrouped.intersection(cell + step for step in (1, -1, 1j, -1j, 1 + 1j, 1 - 1j, 1j - 1, -1 - 1j))
                ungrouped -= near
                reached += near
            numbers.update(dict.fromkeys(reached, count))
            count += 1
    return np.asarray(np.array([numbers[cell] for cell in filled.tolist()])[places.reshape(-1)])


def describe_strays(records: Records, ground: Points, stray: Mask) -> str:
    """Lists the first strays for a message, each with its distance from the nearest point that is not stray."""
    found = np.flatnonzero(stray).tolist()
    away = [np.hypot(*(ground[~stray] - ground[index]).T).min() / 1000 for index in found[:11]]
    return listing([f"{records.describe(i)}, {km:,.1f} km away" for i, km in zip(found, away, strict=False)], 10)
