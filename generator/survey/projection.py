"""Between longitude and latitude and a map's metres, with pyproj."""

from typing import TYPE_CHECKING

import numpy as np

from ...schemas import InputError
from ...schemas.errors import quote
from ..sites import Points

if TYPE_CHECKING:
    from pyproj import CRS

WGS84 = "EPSG:4326"


def crs_of(name: str, why: str) -> "CRS":
    try:
        import pyproj
    except ImportError:
        raise InputError(f'{why} needs pyproj. Install the geo extra: pip install ".[geo]"') from None
    try:
        return pyproj.CRS.from_user_input(name)
    except pyproj.exceptions.CRSError:
        raise InputError(f"--crs: {quote(name)} is not a known coordinate system. Try one like EPSG:32611.") from None


def metres_in_unit(crs: "CRS") -> float:
    return float(crs.axis_info[0].unit_conversion_factor)


def utm_zone(degrees: Points) -> str:
    """The WGS 84 UTM zone at the points' middle, which may be on the 180th meridian."""
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
    return f"EPSG:{(32600 if degrees[:, 1].mean() >= 0 else 32700) + int((longitude + 180) // 6) % 60 + 1}"


def transform(points: Points, source: "CRS", target: "CRS") -> Points:
    """Coordinates are degrees, longitude first, or metres, whatever unit a system has of its own."""
    from pyproj import Transformer

    scale_in, scale_out = (1.0 if crs.is_geographic else metres_in_unit(crs) for crs in (source, target))
    x, y = Transformer.from_crs(source, target, always_xy=True).transform(*(points / scale_in).T)
    if not np.isfinite([x, y]).all():
        raise InputError(f"--crs: some points lie outside what {source.name} to {target.name} can convert")
    return np.column_stack([x * scale_out, y * scale_out])
