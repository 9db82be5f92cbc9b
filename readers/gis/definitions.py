"""Checks the text that defines a coordinate system in a shapefile or a GeoPackage, before PROJ sees it."""

import re

from stcvrp.schemas import InputError

_NAMES_A_FILE = re.compile(
    r'(?:(?:grids|init|file)\s*=\s*"*|PROJ4_GRIDS"\s*,\s*"|PARAMETERFILE\s*\[\s*"[^"]*"\s*,\s*")[^\s"]*[/\\]', re.I
)


def check_definition(definition: str, title: str) -> None:
    """Refuses a definition that would make PROJ open a path or a URL. `title` names the file."""
    if _NAMES_A_FILE.search(definition):
        raise InputError(f"{title}: its coordinate system refers to another file. Save it with an EPSG code.")
