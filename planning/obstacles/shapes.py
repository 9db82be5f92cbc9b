"""Repairs, merges and widens polygons, with shapely."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stcvrp.readers.coordinates.projection import INSTALL_GEO
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Points

#: Each polygon's rings in the instance's metres: its outline, then its holes.
Polygons = Sequence[Sequence[Sequence[Point]]]
#: A shapely geometry, or an array of them.
Shape = Any

#: Metres. Narrower gaps are closed, since a shared wall comes apart by some centimetres in rounded degrees.
GAP = 0.1
#: The share by which a widened corner, being a polygon round an arc, can stand out beyond the clearance.
OVERSHOOT = 0.05

_POLYGON, _FIRST_COLLECTION = 3, 4  # shapely's type ids
_INSET = 0.002  # metres


def load_shapely() -> Any:
    try:
        import shapely
    except ImportError:
        raise InputError(f"obstacles need shapely. {INSTALL_GEO}") from None
    return shapely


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
    """A valid shape for each. What an outline goes round twice is inside it, and one with no area is empty."""
    return load_shapely().make_valid(polygons, method="structure", keep_collapsed=False)


def merged(shapes: Shape) -> Shape:
    """An array of polygons that cover the same ground and do not overlap."""
    parts, _ = single_parts(load_shapely().disjoint_subset_union_all(shapes))
    return parts[is_polygon(parts)]


def from_rings(polygons: Polygons, origin: Points) -> Shape:
    """An array of polygons, in metres from `origin`."""
    shapely, shapes = load_shapely(), []
    for number, rings in enumerate(polygons, 1):
        try:
            outline, *holes = (np.array(ring, dtype=float).reshape(len(ring), 2) - origin for ring in rings)
            if not all(np.isfinite(ring).all() for ring in (outline, *holes)):
                raise ValueError
            shapes.append(shapely.Polygon(outline, holes))
        except (TypeError, ValueError, shapely.errors.ShapelyError):
            cause = "expected a list of rings, each a list of three or more finite (x, y) points"
            raise InputError(f"obstacles, polygon {number}: {cause}") from None
    return merged(repaired(shapes))


def to_rings(polygons: Shape) -> list[list[list[Point]]]:
    """Outlines run anticlockwise and holes clockwise, as GeoJSON and KML ask."""
    shapely = load_shapely()
    return [
        [[(x, y) for x, y in shapely.get_coordinates(ring).tolist()] for ring in shapely.get_rings(polygon)]
        for polygon in shapely.orient_polygons(polygons)
    ]


def near(polygons: Shape, points: Points, clearance: float, margin: float = 0.0) -> Shape:
    """The polygons that a shortest way between the points could touch, and those within `margin` of that ground.

    No shortest way leaves a convex area that holds the points, and the whole of each polygon that reaches into it.
    """
    shapely = load_shapely()
    tree, reach = shapely.STRtree(polygons), 2 * (1 + OVERSHOOT) * clearance + GAP
    hull, count = shapely.convex_hull(shapely.multipoints(points)), 0
    while len(found := tree.query(hull, "dwithin", reach)) > count:
        hull, count = shapely.convex_hull(shapely.geometrycollections([hull, *polygons[found]])), len(found)
    return polygons[np.sort(tree.query(hull, "dwithin", reach + margin))]


def widened(polygons: Shape, clearance: float) -> Shape:
    """Edges move out by the clearance, and each corner becomes a few edges that touch its arc from outside."""
    if clearance == 0:
        return polygons
    shapely, first = load_shapely(), min(clearance / 1000, 0.01)
    # shapely's round corners cut into the arc. So they are made tiny, and their edges are then moved out.
    return merged(shapely.buffer(shapely.buffer(polygons, first, quad_segs=4), clearance - first, join_style="mitre"))


def sealed(polygons: Shape) -> Shape:
    """One shape, without the gaps under GAP. What fills them stays just inside the outlines, which remain exact."""
    shapely = load_shapely()
    grown = merged(shapely.buffer(polygons, GAP / 2, join_style="mitre"))
    filling = repaired(shapely.buffer(grown, -GAP / 2 - _INSET, quad_segs=2))
    return shapely.multipolygons(merged([*polygons, *filling]))
