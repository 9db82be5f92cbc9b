"""Repairs, merges and widens polygons, with shapely."""

from collections.abc import Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Floats, Longs, Points
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.text import counted

#: Each polygon's rings in the instance's metres: its outline, then its holes.
Polygons = Sequence[Sequence[Sequence[Point]]]
#: A shapely geometry, or an array of them.
Shape = Any

#: Gaps between obstacles that are narrower than this many metres are closed. Polygons that share a wall come apart by
#: some centimetres when their coordinates are rounded degrees.
GAP = 0.1
#: Metres by which a point may lie inside an obstacle and still count as on its edge, since coordinates are rounded.
TOUCHING = 0.01
#: A widened corner is a few straight edges round an arc. They can stand out from it by this share of the clearance.
OVERSHOOT = 0.05
#: The most polygons, and the most vertices in all, that may lie near a survey.
MAX_POLYGONS, MAX_VERTICES = 200_000, 2_000_000

_POLYGON, _FIRST_COLLECTION = 3, 4  # shapely's type ids
# Metres by which `sealed` keeps its filling inside the obstacles' outlines.
_INSET = 0.002
# The steps in which `near` takes in only the polygons that its area touches.
_SHORT_STEPS = 6
# The vertices from which progress is shown.
_SLOW_VERTICES = 25_000


def check_size(polygons: Shape, origin: str) -> None:
    """Raises InputError if the polygons near a survey are over the limits. `origin` names them in the message."""
    vertices = int(load_shapely().get_num_coordinates(polygons).sum())
    if len(polygons) > MAX_POLYGONS or vertices > MAX_VERTICES:
        raise InputError(
            f"{origin}: near the survey it has {counted(len(polygons), 'polygon')} with {vertices:,} vertices, and the "
            f"limit is {MAX_POLYGONS:,} polygons and {MAX_VERTICES:,} vertices. In a GIS, clip the map to the survey, "
            "simplify it, or replace a town's buildings by its outline."
        )


def progress_on(polygons: Shape, notify: Notify) -> Notify:
    """A function that tells `notify` of a step in preparing the polygons, if they are enough to take seconds."""
    if load_shapely().get_num_coordinates(polygons).sum() < _SLOW_VERTICES:
        return lambda _: None
    return lambda step: notify(f"Preparing {counted(len(polygons), 'obstacle')}: {step}.")


def single_parts(shapes: Shape) -> tuple[Shape, Any]:
    """The points, lines and polygons that the shapes are made of, and the index of the shape that each is from."""
    shapely = load_shapely()
    parts, owners = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_COLLECTION).any():
        parts, within = shapely.get_parts(parts, return_index=True)
        owners = owners[within]
    return parts, owners


def is_polygon(parts: Shape) -> Any:
    shapely = load_shapely()
    return (shapely.get_type_id(parts) == _POLYGON) & ~shapely.is_empty(parts)


def repaired(polygons: Shape) -> Shape:
    """A valid shape for each polygon. Ground that an outline goes round twice counts as inside.

    A polygon with no area becomes an empty shape.
    """
    return load_shapely().make_valid(polygons, method="structure", keep_collapsed=False)


def merged(shapes: Shape) -> Shape:
    """An array of polygons that cover the same ground and do not overlap."""
    parts, _ = single_parts(load_shapely().disjoint_subset_union_all(shapes))
    return parts[is_polygon(parts)]


def valid_shapes(polygons: Polygons, origin: Points | float = 0.0) -> Shape:
    """Converts lists of rings to an array of repaired shapely polygons, in metres from `origin`."""
    shapely, rings, owners = load_shapely(), [], []
    for number, polygon in enumerate(polygons, 1):
        try:
            own = [np.array(ring, dtype=float).reshape(len(ring), 2) for ring in polygon]
            if not own or not all(len(ring) > 2 and np.isfinite(ring).all() for ring in own):
                raise ValueError
        except (TypeError, ValueError):
            cause = "expected a list of rings, each a list of three or more finite (x, y) points"
            raise InputError(f"obstacles, polygon {number}: {cause}") from None
        rings += own
        owners += [number - 1] * len(own)
    if not rings:
        return np.empty(0, object)
    ring_of = np.repeat(np.arange(len(rings)), list(map(len, rings)))
    shapes = shapely.polygons(shapely.linearrings(np.vstack(rings) - origin, indices=ring_of), indices=owners)
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = repaired(shapes[invalid])
    return shapes


def to_rings(polygons: Shape) -> list[list[list[Point]]]:
    """Converts shapely polygons to lists of rings: outlines anticlockwise and holes clockwise, as GeoJSON asks."""
    shapely = load_shapely()
    rings, owners = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    vertices = zip(*shapely.get_coordinates(rings).T.tolist(), strict=True)
    lists: list[list[list[Point]]] = [[] for _ in polygons]
    for owner, size in zip(owners.tolist(), shapely.get_num_coordinates(rings).tolist(), strict=True):
        lists[owner].append(list(islice(vertices, size)))
    return lists


def near(polygons: Shape, points: Points, clearance: float, margin: float = 0.0) -> Longs:
    """The indices of the polygons that a shortest path between the points could touch, or pass within `margin` metres.

    A shortest path never leaves a convex area that holds the points and the whole of every polygon that reaches into
    the area. So the points' convex hull is grown by the polygons that it reaches, until it reaches no more. In a
    town that would go house by house, so after some steps it also takes in all within a distance that doubles.
    """
    shapely = load_shapely()
    tree, reach = shapely.STRtree(polygons), 2 * (1 + OVERSHOOT) * clearance + GAP
    hull, taken = shapely.convex_hull(shapely.linestrings(np.vstack([points, points]))), np.zeros(len(polygons), bool)
    for step in count():
        if taken[tree.query(hull, "dwithin", reach)].all():
            break
        stride = 2.0**step if step >= _SHORT_STEPS else 0.0
        found = tree.query(hull, "dwithin", reach + stride)
        hull = shapely.convex_hull(shapely.geometrycollections([hull, *polygons[found[~taken[found]]]]))
        taken[found] = True
    return np.sort(tree.query(hull, "dwithin", reach + margin))


def widened(polygons: Shape, clearance: float) -> Shape:
    """The polygons grown by `clearance` metres, and merged where they then overlap.

    Each convex corner becomes a few straight edges that touch its true arc from outside.
    """
    if clearance == 0:
        return polygons
    shapely, first = load_shapely(), min(clearance / 1000, 0.01)
    # shapely's rounded corners are chords, which would cut into the clearance. So the corners are first rounded with a
    # tiny radius, and all the edges are then moved out by the rest of the clearance.
    return merged(shapely.buffer(shapely.buffer(polygons, first, quad_segs=4), clearance - first, join_style="mitre"))


def sealed(polygons: Shape) -> Shape:
    """The polygons as one shape, with the gaps narrower than `GAP` filled.

    The filling is made by growing the polygons and shrinking them slightly more, so their own outlines stay exact.
    """
    shapely = load_shapely()
    grown = merged(shapely.buffer(polygons, GAP / 2, join_style="mitre"))
    filling = repaired(shapely.buffer(grown, -GAP / 2 - _INSET, quad_segs=2))
    return shapely.multipolygons(merged([*polygons, *filling]))


def nearest_on_edge(polygons: Shape, points: Points) -> Points:
    """The nearest place on the polygons' edges to each point. Each edge is indexed, since a ring may be long."""
    if not len(points):
        return points
    shapely = load_shapely()
    vertices, ring_of = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    edges = shapely.linestrings(np.stack([vertices[:-1], vertices[1:]], axis=1)[ring_of[:-1] == ring_of[1:]])
    spots = shapely.points(points)
    lines = shapely.shortest_line(edges[shapely.STRtree(edges).nearest(spots)], spots)
    return np.asarray(shapely.get_coordinates(lines)[::2])


def distance_outside(polygons: Shape, points: Points) -> Floats:
    """Each point's distance to the nearest edge of a polygon, which is negative for a point inside one."""
    if not len(polygons):
        return np.full(len(points), np.inf)
    shapely = load_shapely()
    distance = np.hypot(*(nearest_on_edge(polygons, points) - points).T)
    distance[shapely.STRtree(shapely.points(points)).query(polygons, "contains")[1]] *= -1
    return np.asarray(distance)
