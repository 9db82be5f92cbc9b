"""Reads obstacles from a GIS file, into an instance's metres."""

import math
import os
from collections import defaultdict

import numpy as np

from stcvrp.planning.obstacles.shapes import (
    Shape,
    is_polygon,
    load_shapely,
    merged,
    near,
    repaired,
    single_parts,
    to_rings,
)
from stcvrp.readers.coordinates.placing import onto_survey
from stcvrp.readers.gis.datasets import gis_datasets
from stcvrp.readers.gis.layers import Layer, read_layers
from stcvrp.schemas import InputError, Instance, Point
from stcvrp.schemas.array_types import Longs, Points
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import check_positive
from stcvrp.schemas.text import counted, listing

_FORMATS = "GeoJSON, KML, KMZ, a shapefile (.shp) or a GeoPackage"
# Polygons up to this many metres beyond the ground that a detour could use are kept, so that maps can show them.
_MARGIN = 300.0
_KINDS = {0: "points", 1: "lines", 2: "lines"}  # what messages call shapes that are not polygons, by shapely's type id


def read_obstacles(
    path: PathLike, instance: Instance, clearance: float = 0.0, notify: Notify = only_warnings
) -> list[list[list[Point]]]:
    """Reads the polygons of every layer of a GIS file, and returns them in the instance's metres.

    Each polygon is a list of rings: its outline, and then its holes. They are repaired and merged, but not widened.
    `clearance`, in metres, serves only to decide which polygons are too far from the survey to matter, and those are
    left out.
    """
    check_positive("clearance", clearance, or_zero=True)
    if os.path.isdir(path) or not (datasets := gis_datasets(unpacked(read_bytes(path), path), path)):  # noqa: PTH112
        raise InputError(f"{path}: obstacles must be polygons in {_FORMATS}, and this is none of them")
    layers = read_layers(datasets, path, None, notify, outlines=True)
    shapely, points = load_shapely(), np.array(instance.points())
    shapes, numbers = [], []
    for layer, (polygons, features) in zip(layers, _polygons(layers, path, notify), strict=True):
        if len(polygons):
            shapes.append(onto_survey(polygons, layer.crs, instance, path, notify))
            numbers.append(features)
    found = _valid(np.concatenate(shapes), np.concatenate(numbers), path, notify)
    if not len(kept := near(found, points, clearance, _MARGIN)):
        _warn_of_none(found, points, path, notify)
    layer_names = f" in the layers {listing([layer.name for layer in layers if layer.size])}" * (len(shapes) > 1)
    left_out = f", and left out {len(found) - len(kept):,} far from the survey" * (len(kept) < len(found))
    whole = shapely.normalize(merged(kept))
    joined = f" Where they meet they are joined, which makes {len(whole):,}." * (len(whole) < len(kept))
    notify(f"Read {counted(len(found), 'polygon')}{layer_names} as obstacles{left_out}.{joined}")
    return to_rings(whole)


def _polygons(layers: list[Layer], path: PathLike, notify: Notify) -> list[tuple[Shape, Longs]]:
    """For each layer: its polygons, and the number of the feature that each belongs to, from 1 through the file.

    It warns of features that have no polygon, and raises InputError if no feature has one.
    """
    shapely, found, first = load_shapely(), [], 1
    skipped: dict[str, list[int]] = defaultdict(list)
    for layer in layers:
        with np.errstate(invalid="ignore"):
            shapes = shapely.from_wkb(np.array(layer.shapes, dtype=object), on_invalid="fix")
        parts, owners = single_parts(shapes)
        owners, usable = owners + first, is_polygon(parts)
        with_polygons = set(owners[usable].tolist())  # in KML, these may also have a point that places a label
        kinds = dict(zip(owners.tolist(), shapely.get_type_id(parts).tolist(), strict=True))
        for feature in sorted(set(range(first, first + layer.size)) - with_polygons):
            skipped[_KINDS.get(kinds.get(feature, -1), "features with no usable shape")].append(feature)
        found.append((parts[usable], owners[usable]))
        first += layer.size
    others = ", ".join(f"{kind} ({_features(features)})" for kind, features in skipped.items())
    advice = " Buffer them in a GIS to give them a width." if skipped.keys() & {"points", "lines"} else ""
    if not any(len(polygons) for polygons, _ in found):
        raise InputError(f"{path}: it has no polygons{', only ' * bool(others)}{others}.{advice}")
    if others:
        warn(notify, f"{path}: only polygons are obstacles, so trucks may cross its {others}.{advice}")
    return found


def _features(numbers: list[int]) -> str:
    return f"{counted(len(numbers), 'feature')}: {listing(numbers)}" if len(numbers) > 1 else f"feature {numbers[0]}"


def _valid(polygons: Shape, features: Longs, path: PathLike, notify: Notify) -> Shape:
    """The polygons, with invalid ones repaired. `features` holds their features' numbers, for messages.

    A polygon is left out with a warning if it has no area, or if it could not be converted to the survey's coordinate
    system, as happens on the far side of the Earth.
    """
    shapely = load_shapely()
    coordinates, owners = shapely.get_coordinates(polygons, return_index=True)
    placed = np.ones(len(polygons), bool)
    placed[owners[~np.isfinite(coordinates).all(axis=1)]] = False
    if not placed.all():
        lost = _features(np.unique(features[~placed]).tolist())
        warn(notify, f"{path}: left out polygons that cannot be put on the survey's map ({lost}).")
    polygons, features = polygons[placed], features[placed]
    if (invalid := ~shapely.is_valid(polygons)).any():
        polygons[invalid] = repaired(polygons[invalid])
        empty = shapely.is_empty(polygons)
        if mended := np.unique(features[invalid & ~empty]).tolist():
            notify(f"Repaired polygons that were not valid ({_features(mended)}).")
        if flat := np.unique(features[empty]).tolist():
            warn(notify, f"{path}: left out polygons that have no area ({_features(flat)}).")
    return polygons[~shapely.is_empty(polygons)]


def _warn_of_none(polygons: Shape, points: Points, path: PathLike, notify: Notify) -> None:
    """Warns that no polygon is near the survey's `points`, which suggests a wrong coordinate system."""
    shapely = load_shapely()
    away = min(shapely.distance(polygons, shapely.convex_hull(shapely.multipoints(points))), default=math.inf)
    nearest = f" The nearest is {away / 1000:,.1f} km away." if math.isfinite(away) else ""
    advice = "Check the file's coordinate system and the survey's, and that x or the longitude comes first."
    warn(notify, f"{path}: no obstacle is near the survey, so trucks drive straight.{nearest} {advice}")
