"""Finds stray points, such as a 0,0 for a missing position or a mistyped digit."""

import math

import numpy as np
from numpy.typing import NDArray

from stcvrp.readers.points.records import Records
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.text import listing

Mask = NDArray[np.bool_]

_SPACINGS = 20  # a gap that sets points apart is this many usual spacings, and between these metres:
_LEAST_GAP, _MOST_GAP = 500.0, 50_000.0
_FEW, _SMALL_SHARE = 5, 0.01  # a larger group is another block of the survey,
_OTHER_REGION = 100_000.0  # unless it is this many metres away
_PLACEHOLDER = 15_000.0  # 0,0 and -9999,-9999 are within this of the origin, and lose a tie
_SAMPLE = 31


def find_strays(ground: Points) -> Mask:
    """The points in small groups that a wide gap parts from the survey."""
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
    """Numbers the groups of grid cells that touch, and gives each point's."""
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
    found = np.flatnonzero(stray).tolist()
    away = [np.hypot(*(ground[~stray] - ground[index]).T).min() / 1000 for index in found[:11]]
    return listing([f"{records.describe(i)}, {km:,.1f} km away" for i, km in zip(found, away, strict=False)], 10)
