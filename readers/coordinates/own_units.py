"""Converts between an instance's metres and the coordinates of the survey file that it was made from."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stcvrp.readers.coordinates.projection import WGS84, crs_of, title_of
from stcvrp.readers.coordinates.site_map import SiteMap, map_system
from stcvrp.readers.coordinates.units import METRES_IN
from stcvrp.schemas import Instance
from stcvrp.schemas.array_types import Points

# Metres by which an instance's coordinate can differ from the survey file's, since instances are rounded to 1 mm.
_ROUNDED = 0.000_501
_DEGREE_DECIMALS = 7  # the fewest decimals that are tried for degrees, which resolve about 1 cm


@dataclass(frozen=True)
class OwnUnits:
    """The survey file's own unit and coordinate system.

    In these coordinates x is always the easting or the longitude, whichever of the file's columns held it.
    """

    #: Metres in one of the file's units, or 1 if the file is in degrees.
    unit: float
    #: The file's coordinate system, if the points were converted from it to the instance's.
    system: str | None
    instance: Instance

    @classmethod
    def of(cls, instance: Instance) -> "OwnUnits | None":
        """The units that the instance's `source` records, or None if the file was already in the instance's metres."""
        source, target = instance.source or {}, map_system(instance)
        unit, origin = source.get("metres_per_unit"), source.get("projected_from")
        unit = float(unit) if isinstance(unit, int | float) and 0 < unit < math.inf else 1.0
        system = str(origin) if origin and target else None
        return cls(unit, system, instance) if system or unit != 1 else None

    @property
    def in_degrees(self) -> bool:
        return self.system is not None and crs_of(self.system).is_geographic

    @property
    def in_wgs84(self) -> bool:
        return self.system is not None and crs_of(self.system).equals(WGS84, ignore_axis_order=True)

    @property
    def unit_name(self) -> str | None:
        """The unit's name as the `units` option spells it, such as "ft", or None if it has no such name."""
        if self.in_degrees:
            return "degrees"
        return next((name for name, metres in METRES_IN.items() if math.isclose(metres, self.unit, rel_tol=1e-8)), None)

    @property
    def title(self) -> str:
        unit = self.unit_name or f"units of {self.unit:.9g} m"
        return f"{unit} of {title_of(self.system)}" if self.system else unit

    def to_metres(self, own: Points) -> Points:
        if self.system is None:
            return own * self.unit
        return self._site.to_metres(own * self.unit, self.system)

    def from_metres(self, metres: Points) -> Points:
        """Converts positions in the instance's metres back to the survey file's coordinates.

        Each point is rounded to the first of three precisions, coarsest first, that converts back to its metres within
        the instance's rounding. This recovers the file's own digits, unless they were finer than the instance can hold.
        """
        exact = self._inverse(metres)
        exact += exact - self._inverse(self.to_metres(exact))  # a datum's shift and its inverse differ by a millimetre
        coarsest = _DEGREE_DECIMALS if self.in_degrees else math.floor(math.log10(self.unit / (2.1 * _ROUNDED)))
        own, unsettled = exact.copy(), np.arange(len(exact))
        for decimals in range(coarsest, coarsest + 3):
            own[unsettled] = np.round(exact[unsettled], decimals) + 0.0
            misses = np.abs(self.to_metres(own[unsettled]) - metres[unsettled]).max(axis=1)
            if not len(unsettled := unsettled[misses > _ROUNDED]):
                break
        return own

    @cached_property
    def _site(self) -> SiteMap:
        return SiteMap.of(self.instance)

    def _inverse(self, metres: Points) -> Points:
        if self.system is None:
            return metres / self.unit
        return self._site.from_metres(metres, self.system) / self.unit
