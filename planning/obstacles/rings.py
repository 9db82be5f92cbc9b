"""Makes polygons of a file's rings, by which ring lies in which.

Files mark holes by their order, their tag or their direction, and programs get each of those wrong. A wrong mark would
turn an obstacle into open ground, so the marks are trusted only where the nesting leaves a doubt.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stcvrp.planning.obstacles.shapes import Shape
from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.gis.features import Positions
from stcvrp.schemas.array_types import Flags, Longs


class Nesting(NamedTuple):
    #: A shape for each ring that is an outline, with its holes cut out.
    polygons: Shape
    #: For each ring: whether it is a hole.
    is_hole: Flags
    #: For each ring: whether it lies in an outline, but is no hole because the file marks both as outlines.
    is_filled: Flags


def nested(areas: Shape, owners: Longs, marked: Flags) -> Nesting:
    """Finds the holes among rings. A ring is a hole if the smallest ring that it lies in is an outline.

    `areas` has the valid shape that each ring goes round, and `marked` says whether the file marks it as an outline.
    Rings nest only if they have the same number in `owners`, which is that of the file's polygon.
    """
    shapely = load_shapely()
    is_hole, is_filled = np.zeros(len(areas), bool), np.zeros(len(areas), bool)
    holes_of = defaultdict(list)
    for ring, parent in _parents(areas, owners).items():
        if is_hole[parent]:
            continue
        if marked[ring] and marked[parent]:
            is_filled[ring] = True
        else:
            is_hole[ring] = True
            holes_of[parent].append(ring)
    polygons = areas.copy()
    for outline, holes in holes_of.items():
        polygons[outline] = shapely.difference(areas[outline], shapely.disjoint_subset_union_all(areas[holes]))
    return Nesting(polygons[~is_hole], is_hole, is_filled)


def _parents(areas: Shape, owners: Longs) -> dict[int, int]:
    """The smallest ring that each ring lies in, for those that have one. Larger rings come first.

    A ring lies in a larger one if over half of its area does, since a hole may stick out of its outline.
    """
    shapely = load_shapely()
    rings = np.flatnonzero(np.bincount(owners)[owners] > 1)
    sizes = shapely.area(areas)
    outer, inner = rings[shapely.STRtree(areas[rings]).query(areas[rings], "intersects")]
    possible = (owners[outer] == owners[inner]) & (sizes[outer] > sizes[inner] * (1 + 1e-9))
    outer, inner = outer[possible], inner[possible]
    shapely.prepare(areas[np.unique(outer)])
    within = shapely.covers(areas[outer], areas[inner])
    shared = shapely.area(shapely.intersection(areas[outer[~within]], areas[inner[~within]]))
    within[~within] = shared > sizes[inner[~within]] / 2
    outer, inner = outer[within], inner[within]
    order = np.lexsort((-sizes[outer], -sizes[inner]))  # the last pair for a ring replaces those before it
    return dict(zip(inner[order].tolist(), outer[order].tolist(), strict=True))


def ring_areas(rings: Sequence[Positions]) -> Shape:
    """A polygon for each ring, closed if need be. It may be invalid, and has no area if the ring is too short."""
    shapely = load_shapely()
    padded = [ring if len(ring) > 3 else [*ring, *[ring[0]] * 3] for ring in rings]
    positions = np.array([position for ring in padded for position in ring])
    indices = np.repeat(np.arange(len(padded)), list(map(len, padded)))
    return shapely.polygons(shapely.linearrings(positions, indices=indices))
