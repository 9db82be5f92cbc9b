"""Coordinate systems, with pyproj: their kind, their area of use, their scale, and their projection.

Nothing here shifts a datum. That is done once for a whole site, in site_map.py.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from stcvrp.readers.coordinates.proj_network import proj_network
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.errors import quote

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84 = "EPSG:4326"
INSTALL_GEO = 'Install the geo extra: pip install ".[geo]"'
METRES_IN_DEGREE = 111_200.0  # of latitude, roughly
NEAR = 50_000.0  # metres outside an area of use that still count as inside, since surveys do run over a zone's edge
TOLERATED = 0.005  # the relative error of a projection's distances above which it is not used for a survey

_STEP = 10.0  # metres on the map over which a projection's scale is measured


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Starts the message of an InputError in the block with the file, key or option that the fault came from."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def load_pyproj(why: str) -> ModuleType:
    """Imports pyproj. If it is missing, the error says that `why` needs it."""
    try:
        import pyproj
    except ImportError:
        raise InputError(f"{why} needs pyproj. {INSTALL_GEO}") from None
    return pyproj


def any_crs(name: str, why: str = "a coordinate system") -> "CRS":
    """The coordinate system of this name, of any kind. If pyproj is missing, the error says that `why` needs it."""
    load_pyproj(why)
    return _parsed(name)


@lru_cache(maxsize=32)
def _parsed(name: str) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_user_input(name)
    except (CRSError, ValueError):
        raise InputError(f"{quote(name)} is not a known coordinate system, such as EPSG:32611") from None


def crs_of(name: str, why: str = "a coordinate system") -> "CRS":
    """As `any_crs`, but refuses a system that is neither projected nor geographic. It may include a height."""
    system = any_crs(name, why)
    if not (system.is_projected or system.is_geographic):
        raise InputError(
            f"{title_of(name)} is not a map: its kind is {system.type_name}. "
            "A survey has a projected or geographic system, or none if it is on a local grid."
        )
    return system


def title_of(name: str) -> str:
    """A system's name for messages, such as "EPSG:4326 (WGS 84)". A long definition is replaced by its own name."""
    own = any_crs(name).name
    return quote(own) if len(name) > 60 else name if own in (name, "unknown") else f"{name} ({own})"


def metres_in_unit(crs: "CRS") -> float:
    return float(crs.axis_info[0].unit_conversion_factor)


def utm_zone(degrees: Points) -> str:
    """The EPSG code of the WGS 84 UTM zone at the points' mean. The points may span the 180th meridian."""
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
    return f"EPSG:{(32600 if degrees[:, 1].mean() >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"


@lru_cache(maxsize=32)
def geographic_of(system: "CRS") -> "CRS":
    """The longitudes and latitudes on the system's own datum."""
    geographic = system.to_2d().geodetic_crs
    if geographic is None:
        raise InputError(f"{system.name} has no datum")
    return geographic


def transformed(points: Points, operation: "Transformer", *, inverse: bool = False) -> Points:
    with proj_network():
        x, y = points.T.tolist()
        return np.column_stack(operation.transform(x, y, direction="INVERSE" if inverse else "FORWARD"))


@lru_cache(maxsize=16)
def _projection(system: "CRS") -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    flat = system.to_2d()
    try:
        with proj_network():
            return Transformer.from_crs(
                geographic_of(system), flat.source_crs if flat.is_bound else flat, always_xy=True
            )
    except ProjError:
        raise InputError(f"PROJ cannot compute the projection of {system.name}") from None


def _unit(system: "CRS") -> float:
    return 1.0 if system.is_geographic else metres_in_unit(system)


def unprojected(points: Points, system: "CRS") -> Points:
    """Converts points in a system to `geographic_of(system)`. A point that cannot be converted becomes infinite.

    Geographic coordinates have the longitude first. Projected ones are metres, whatever the system's own unit is.
    """
    return transformed(points / _unit(system), _projection(system), inverse=True)


def projected(angles: Points, system: "CRS") -> Points:
    """The inverse of `unprojected`."""
    return transformed(angles, _projection(system)) * _unit(system)


def _angles(system: "CRS") -> tuple[float, Points]:
    """The degrees in the datum's angular unit, and its origin in degrees. Some datums count grads from Paris."""
    geographic = geographic_of(system)
    meridian = geographic.prime_meridian
    east = math.degrees(meridian.longitude * float(meridian.unit_conversion_factor)) if meridian else 0.0
    return math.degrees(geographic.axis_info[0].unit_conversion_factor), np.array([east, 0.0])


def to_degrees(points: Points, system: "CRS") -> Points:
    """Degrees from Greenwich on the system's own datum, which are within about a kilometre of those on any other."""
    unit, origin = _angles(system)
    return unprojected(points, system) * unit + origin


def from_degrees(degrees: Points, system: "CRS") -> Points:
    """The inverse of `to_degrees`."""
    unit, origin = _angles(system)
    return projected((degrees - origin) / unit, system)


def metres_outside(degrees: Points, system: "CRS") -> float:
    """Roughly how far one (longitude, latitude) lies outside the system's area of use, or 0 if it has no area."""
    area = system.area_of_use
    nameless = system.datum is not None and system.datum.name.startswith("Unknown")  # it matches any country's code
    if area is None and not nameless and (code := system.to_epsg()):
        area = any_crs(f"EPSG:{code}").area_of_use
    return metres_beyond(degrees, area)


def metres_beyond(degrees: Points, area: Any) -> float:
    """As `metres_outside`, for pyproj's AreaOfUse or None."""
    longitude, latitude = degrees.tolist()
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        return math.inf
    if area is None:
        return 0.0
    width, along = (area.east - area.west) % 360 or 360, (longitude - area.west) % 360
    across = max(min(along - width, 360 - along), 0) * math.cos(math.radians(latitude))
    return math.hypot(across, max(area.south - latitude, latitude - area.north, 0)) * METRES_IN_DEGREE


def scale_error(points: Points, system: "CRS") -> float:
    """The largest relative error of the projection's distances against those on the ground, in any direction.

    It is measured at the points' median and at their extremes in eight directions. It is infinite if one of those
    cannot be converted to degrees.
    """
    from pyproj import Geod

    if not np.isfinite(points).all():
        return math.inf
    edges = np.vstack([extremes(points), middle(points)])
    degrees = to_degrees(np.vstack([edges, edges + np.array([_STEP, 0]), edges + np.array([0, _STEP])]), system)
    if not np.isfinite(degrees).all():
        return math.inf
    starts, ends = np.tile(degrees[: len(edges)], (2, 1)), degrees[len(edges) :]
    azimuths, _, lengths = Geod(ellps="WGS84").inv(*starts.T, *ends.T)
    steps = lengths[:, None] * np.column_stack([np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
    if not np.isfinite(steps).all():
        return math.inf
    # The singular values are the longest and shortest ground length of a step on the map, over all directions.
    ground = np.linalg.svd(np.stack(np.split(steps, 2), axis=1), compute_uv=False)
    return float(np.abs(_STEP / np.maximum(ground, 1e-9) - 1).max())


def extremes(points: Points) -> Points:
    """The outermost points in eight directions."""
    sides = points @ np.array([[1, 0, 1, 1], [0, 1, 1, -1]])
    return np.vstack([points[sides.argmin(axis=0)], points[sides.argmax(axis=0)]])


def middle(points: Points) -> Points:
    """The median, as an array of one point."""
    return np.asarray(np.median(points, axis=0, keepdims=True))


def place_text(degrees: Points) -> str:
    longitude, latitude = degrees.tolist()
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        return "no place on Earth"
    return f"{abs(longitude):.2f}° {'EW'[longitude < 0]}, {abs(latitude):.2f}° {'NS'[latitude < 0]}"
