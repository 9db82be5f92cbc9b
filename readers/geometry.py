"""Loads shapely, which only the geo extra installs."""

from typing import Any

from stcvrp.readers.coordinates.projection import INSTALL_GEO
from stcvrp.schemas import InputError


def load_shapely() -> Any:
    try:
        import shapely
    except ImportError:
        raise InputError(f"roads and obstacles need shapely. {INSTALL_GEO}") from None
    return shapely
