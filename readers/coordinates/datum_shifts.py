"""Datum shifts: the coordinate operations that take longitudes and latitudes from one geodetic datum to another.

Left to itself, PROJ chooses an operation for each point, and so can tear a survey apart where one operation's area
ends. Here one is chosen for a whole site, and kept as a PROJ pipeline.
"""

import math
import warnings
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from stcvrp.readers.coordinates.proj_network import ALLOW_NETWORK, network_allowed, proj_network
from stcvrp.readers.coordinates.projection import (
    METRES_IN_DEGREE,
    NEAR,
    WGS84,
    crs_of,
    from_degrees,
    geographic_of,
    metres_beyond,
    transformed,
)
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.errors import quote

if TYPE_CHECKING:
    from pyproj import CRS, Transformer
    from pyproj.transformer import TransformerGroup

#: Where a site is: the longitude and latitude of its middle, and then those of its outermost points.
Place = tuple[tuple[float, float], ...]

ACCURATE = 5.0  # metres: a shift that is less accurate gets a warning


class DatumShift(BaseModel):
    """One coordinate operation, as an instance records it in `source.datum_shifts`."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    #: The names of the datums that it leads from and to.
    source: str
    target: str
    name: str
    #: "published" is from PROJ's database, "given" is the user's own, and "ballpark" shifts nothing.
    kind: Literal["published", "given", "ballpark"]
    #: In metres, if it is known.
    accuracy: float | None = None
    #: How far the site's middle lies outside the area for which the operation was published.
    km_outside: float = 0.0
    #: A PROJ pipeline that takes and gives a longitude and then a latitude.
    pipeline: str

    def apply(self, degrees: Points, *, inverse: bool = False) -> Points:
        """The shifted positions. One that cannot be shifted becomes infinite."""
        from pyproj.exceptions import ProjError

        try:
            return transformed(degrees, _from_pipeline(self.pipeline, network_allowed()), inverse=inverse)
        except ProjError:
            grid = f" If it needs a grid, install that, or set {ALLOW_NETWORK}=1." * ("grids=" in self.pipeline)
            raise InputError(f"PROJ cannot run the datum shift {quote(self.pipeline, 300)}.{grid}") from None

    @property
    def error(self) -> float:
        """The accuracy in metres, or infinity if it is not known."""
        return math.inf if self.accuracy is None else self.accuracy

    @property
    def is_doubtful(self) -> bool:
        return self.kind != "given" and (self.error > ACCURATE or self.km_outside > 0)

    def __str__(self) -> str:
        if self.kind == "ballpark":
            return f"none from {self.source} to {self.target} (a ballpark, of unknown accuracy)"
        accuracy = "of unknown accuracy" if self.accuracy is None else f"accurate to {self.accuracy:g} m"
        outside = f" in its own area, which ends {self.km_outside:,g} km from the site" * (self.km_outside > 0)
        return f"{self.name}, {accuracy}{outside}"


@lru_cache(maxsize=16)
def _from_pipeline(pipeline: str, online: bool) -> "Transformer":
    """`online` is part of the cache's key, since it decides which grids can be had."""
    from pyproj import Transformer

    with proj_network():
        return Transformer.from_pipeline(pipeline)


def datum_name(system: "CRS") -> str:
    geographic = geographic_of(system)
    return geographic.datum.name if geographic.name == "unknown" and geographic.datum else geographic.name


def is_on_wgs84(system: "CRS") -> bool:
    datum = geographic_of(system).datum
    return datum is not None and datum.name.startswith("World Geodetic System 1984")


@lru_cache(maxsize=64)  # PROJ takes 30 ms to compare two datums
def share_a_datum(first: "CRS", second: "CRS") -> bool:
    one, other = geographic_of(first), geographic_of(second)
    alike = one.datum == other.datum and one.axis_info[0].unit_name == other.axis_info[0].unit_name
    return alike or one.equals(other, ignore_axis_order=True) or (is_on_wgs84(one) and is_on_wgs84(other))


def best_shift(source: "CRS", target: "CRS", place: Place, reach: float = NEAR) -> DatumShift:
    """The shift between two systems' datums that is best for the whole site.

    That is the one in the definition of `source`, as with +towgs84, or else the one that PROJ picks for the site's
    middle. If none was published for there, it is the nearest within `reach` metres, since a shift changes only slowly
    from place to place and so is far better than a ballpark.
    """
    if (flat := source.to_2d()).is_bound and is_on_wgs84(target):
        return bound_shift(source, flat.coordinate_operation, "the one in the coordinate system's definition")
    return _best_published(geographic_of(source), geographic_of(target), place, reach, network_allowed())


@lru_cache(maxsize=32)
def _best_published(source: "CRS", target: "CRS", place: Place, reach: float, online: bool) -> DatumShift:
    angles = from_degrees(np.array(place), source)

    def covers(shift: DatumShift) -> bool:  # an operation with a grid fails beyond the grid's edge
        return bool(np.isfinite(shift.apply(angles)).all())

    picked = as_shift(_picked_by_proj(source, target, angles[:1]), source, target, place)
    if picked.kind == "published" and not picked.km_outside and covers(picked):
        return picked
    around = (as_shift(found, source, target, place) for found in operations(source, target, place[0]).transformers)
    near = [shift for shift in around if shift.kind == "published" and shift.km_outside * 1000 <= reach]
    return min(filter(covers, near), key=lambda shift: (shift.km_outside, shift.error), default=picked)


def _picked_by_proj(source: "CRS", target: "CRS", point: Points) -> "Transformer":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        with proj_network():
            chooser = Transformer.from_crs(source, target, always_xy=True)
            transformed(point, chooser)
            return chooser.get_last_used_operation() if chooser.name == "unknown" else chooser
    except ProjError:
        raise InputError(f"there is no conversion from {source.name} to {target.name}") from None


def operations(source: "CRS", target: "CRS", near: tuple[float, float] | None = None) -> "TransformerGroup":
    """PROJ's operations between two geographic systems: those around the position `near`, or else all, however old."""
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    area = None
    if near:
        (x, y), tall = near, NEAR / METRES_IN_DEGREE
        wide = tall / max(math.cos(math.radians(y)), 0.01)
        area = AreaOfInterest(max(x - wide, -180), max(y - tall, -90), min(x + wide, 180), min(y + tall, 90))
    with proj_network(), warnings.catch_warnings(action="ignore"):  # pyproj warns if the best needs a missing grid
        return TransformerGroup(source, target, always_xy=True, area_of_interest=area, allow_superseded=not near)


def as_shift(operation: "Transformer", source: "CRS", target: "CRS", place: Place) -> DatumShift:
    steps = [step for step in operation.description.split(" + ") if not step.startswith("axis order change")]
    return DatumShift(
        source=datum_name(source),
        target=datum_name(target),
        name=" + ".join(steps),
        kind="ballpark" if "ballpark" in operation.description.lower() else "published",
        accuracy=operation.accuracy if operation.accuracy >= 0 else None,
        km_outside=round(metres_beyond(np.array(place[0]), operation.area_of_use) / 1000, 1),
        pipeline=operation.definition,
    )


def bound_shift(system: "CRS", to_wgs84: object, name: str) -> DatumShift:
    """The shift that pyproj's CoordinateOperation `to_wgs84` makes from the system's datum."""
    from pyproj import Transformer
    from pyproj.crs import BoundCRS
    from pyproj.exceptions import ProjError

    try:
        with proj_network():
            bound = BoundCRS(geographic_of(system), WGS84, to_wgs84)
            return own_shift(system, Transformer.from_crs(bound, WGS84, always_xy=True).definition, name)
    except ProjError:
        raise InputError(f"PROJ cannot run the datum shift, {name}") from None


def own_shift(system: "CRS", pipeline: str, name: str) -> DatumShift:
    """A shift to WGS 84 that the user supplied."""
    target = datum_name(crs_of(WGS84))
    return DatumShift(source=datum_name(system), target=target, name=name, kind="given", pipeline=pipeline)
