"""Converts an instance's metres to WGS 84 longitudes and latitudes, and cuts shapes at the 180th meridian."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from stcvrp.planning.obstacles.shapes import Polygons, is_polygon, repaired, single_parts, to_rings
from stcvrp.readers.coordinates.projection import WGS84, title_of
from stcvrp.readers.coordinates.site_map import SiteMap
from stcvrp.readers.geometry import load_shapely
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.notes import Notify

#: Positions in order, each [x, y] or [longitude, latitude].
Line = list[list[float]]
#: Gives the longitudes and latitudes of positions in an instance's metres.
ToDegrees = Callable[[Points], Line]


def degrees_converter(instance: Instance, name: str, why: str, notify: Notify) -> ToDegrees:
    """A function that converts the instance's metres, taken to be in the coordinate system `name`, to WGS 84.

    It names the site's datum shift, and warns if that is doubtful or if the system does not suit the site. If pyproj is
    missing, the error says that `why` needs it.
    """
    site = SiteMap.of(instance, name, why)
    site.warn_if_unfit(np.array(instance.points()), notify)
    site.announce([WGS84], notify, has_option=not site.shifts_for(site.origin))

    def convert(metres: Points) -> Line:
        degrees = site.from_metres(metres)
        if not np.isfinite(degrees).all():
            raise InputError(f"{instance.name}: some points lie outside what {title_of(name)} can convert to degrees")
        return list(np.round(degrees, 8).tolist())

    return convert


def cut_at_antimeridian(line: Line) -> list[Line]:
    """Splits a line wherever it crosses the 180th meridian, as RFC 7946 (GeoJSON) asks in section 3.1.9."""
    parts = [[line[0]]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            share = (edge - x) / (next_x + 2 * edge - x) if x != edge else 0
            latitude = round(y + share * (next_y - y), 8)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([next_x, next_y])
    return [part for part in parts if any(point != part[0] for point in part)] or parts[:1]


def polygons_in_degrees(polygons: Polygons, convert: ToDegrees) -> Iterator[list[Line]]:
    """Yields each polygon's rings in degrees. A polygon that crosses the 180th meridian is cut there into parts."""
    for polygon in polygons:
        rings = [convert(np.array(ring)) for ring in polygon]
        yield from _cut_polygon(rings) if np.ptp(np.array(rings[0])[:, 0]) > 180 else [rings]


def _cut_polygon(rings: list[Line]) -> Iterator[list[Line]]:
    shapely = load_shapely()
    outline, *holes = ([(x % 360, y) for x, y in ring] for ring in rings)
    whole = repaired(shapely.Polygon(outline, holes))
    for west, shift in ((0, 0), (180, -360)):
        parts, _ = single_parts(whole.intersection(shapely.box(west, -90, west + 180, 90)))
        for part in to_rings(parts[is_polygon(parts)]):
            yield [[[round(x + shift, 8), round(y, 8)] for x, y in ring] for ring in part]
