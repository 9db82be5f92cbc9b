"""Converts a file's polygons to an instance's metres."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stcvrp.readers.coordinates.own_units import OwnUnits, map_system
from stcvrp.readers.coordinates.projection import WGS84, any_crs, crs_of, metres_in_unit, title_of, try_transform
from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.array_types import Points
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option, spelled

Conversion = Callable[[Points], Points]

# The largest absolute values that a longitude and a latitude can have.
_GLOBE = 360, 90
# Coordinates that could be degrees are taken not to be metres if the median polygon is under this many units across.
_TINY = 0.2


def onto_survey(polygons: Any, crs: str | None, instance: Instance, path: PathLike, notify: Notify) -> Any:
    """Converts polygons from a file's coordinates to the instance's metres. `crs` is the system that the file states.

    If the coordinates could mean several things, the meaning that puts them nearest to the survey is used, and a note
    says which. Coordinates that cannot be converted become infinite.
    """
    import shapely

    xy = shapely.get_coordinates(polygons)
    if not (np.abs(xy) <= MAX_MAGNITUDE).all():
        raise InputError(f"{path}: a coordinate is not a number, or is over the limit of {MAX_MAGNITUDE:,.0f}")
    boxes = shapely.bounds(polygons)
    on_globe = bool((np.abs(xy) <= _GLOBE).all())
    like_degrees = on_globe and bool(np.median(np.hypot(*(boxes[:, 2:] - boxes[:, :2]).T)) < _TINY)
    try:
        options = _conversions(crs, on_globe, like_degrees, instance)
    except InputError as error:
        cause = str(error).removeprefix(f"{option('crs')}: ")  # the system came from a file, not from that option
        raise InputError(f"{path}: {cause}") from None
    converted = {meaning: convert(xy) for meaning, convert in options.items()}
    meaning = min(converted, key=lambda meaning: _distance(converted[meaning], np.median(instance.tasks, axis=0)))
    if meaning:
        notify(f"Took the obstacles to be in {meaning}.")
    return shapely.set_coordinates(polygons.copy(), converted[meaning])


def _distance(xy: Points, middle: Points) -> float:
    return float(np.nan_to_num(np.hypot(*(xy - middle).T), nan=np.inf).min())


def _conversions(crs: str | None, on_globe: bool, like_degrees: bool, instance: Instance) -> dict[str, Conversion]:
    """A conversion to the instance's metres for each thing that the file's coordinates could mean.

    Each key describes that meaning for a note to the user, or is "" if no note is needed. `on_globe` says that all the
    coordinates are in the range of degrees, and `like_degrees` that the polygons are also too small to be in metres.
    """
    target, stated = map_system(instance), any_crs(crs, "its coordinate system") if crs else None
    if stated and ((stated.is_geographic and not on_globe) or "undefined" in stated.name.lower()):
        stated = None  # GeoJSON is read as WGS 84 by default, even if its coordinates are projected
    if target and stated and not stated.is_engineering:
        source, system = crs_of(str(crs)), crs_of(target)
        unit = 1.0 if source.is_geographic else metres_in_unit(source)
        try_transform(np.zeros((1, 2)), source, system)  # raises if there is no conversion
        return {"": lambda xy: xy * unit if source.equals(system) else try_transform(xy * unit, source, system)}
    if like_degrees and not target:
        remake = spelled("stcvrp.generate('points', ...) and its crs argument", "stcvrp-gen points --crs")
        raise InputError(
            f"the polygons are in degrees, but {instance.name} records no coordinate system. Make it again with "
            f"{remake}, or give polygons in its metres."
        )
    if stated and not stated.is_geographic:
        unit = metres_in_unit(stated)
        return {f"the survey's own system, at {unit:.9g} m a unit": lambda xy: xy * unit}
    options: dict[str, Conversion] = {"the instance's metres": lambda xy: xy}
    if target:
        own, system = OwnUnits.of(instance), crs_of(target)
        if own and (on_globe or not own.in_degrees):
            options[f"the survey file's coordinates, {own.title}"] = own.to_metres
        if on_globe:
            options[title_of(WGS84)] = lambda xy: try_transform(xy, crs_of(WGS84), system)
    return options
