"""Reads roads, barriers and crossings into an instance's metres, as the conditions hold them."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby

import numpy as np

from stcvrp.planning.obstacles.shapes import Shape
from stcvrp.planning.plannable import check_plannable
from stcvrp.readers.coordinates.placing import onto_survey
from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.gis.accounts import Found, take
from stcvrp.readers.gis.datasets import gis_datasets
from stcvrp.readers.gis.features import LABELS, LINES, POINTS, POLYGONS
from stcvrp.readers.gis.layers import read_layers
from stcvrp.readers.roads import road_files
from stcvrp.readers.roads.joining import join_roads
from stcvrp.readers.roads.network import RoadNetwork
from stcvrp.readers.roads.osm_reader import osm_format
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError, Instance, Point, Roads
from stcvrp.schemas.array_types import Flags, Longs
from stcvrp.schemas.data_credit import OSM_CREDIT
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.text import counted

#: Lines are kept out to this many metres from the survey, or to the survey's own size if that is more.
NEAR = 5_000.0

_FORMATS = "GeoJSON, KML, KMZ, GPX, a shapefile or a GeoPackage"
_CHECK = "Check the file's coordinate system and the survey's, and that x or the longitude comes first."


def read_roads(
    path: PathLike,
    instance: Instance,
    *,
    layer: str | Sequence[str] | None = None,
    all_roads: bool = False,
    ignore_oneway: bool = False,
    join_crossings: bool = False,
    notify: Notify = only_warnings,
) -> Roads:
    """Reads the roads of a GIS file or an OpenStreetMap extract, and joins them. docs/roads.md has the options."""
    check_plannable(instance)
    shapely, layers = load_shapely(), [layer] if isinstance(layer, str) else list(layer or [])
    roads = road_files.read_roads(path, layers=layers, all_roads=all_roads, ignore_oneway=ignore_oneway, notify=notify)
    shapes = onto_survey(
        shapely.linestrings(roads.positions, indices=roads.line), roads.crs, instance, path, notify, "roads"
    )
    kept = _near(shapes, instance, "roads", path, notify)[roads.line]
    roads = roads._replace(positions=roads.positions[kept], line=roads.line[kept])
    network = join_roads(roads, shapely.get_coordinates(shapes)[kept], join_crossings=join_crossings, notify=notify)
    both = network.open_from.all(axis=1)
    forwards = np.where(network.open_from[:, :1], network.segments, network.segments[:, ::-1])
    credit = OSM_CREDIT if roads.from_osm or roads.has_osm_classes else None
    lines = {"two_way": _chained(network, forwards[both]), "one_way": _chained(network, forwards[~both])}
    return Roads.checked(lines | {"attribution": credit}, path)


def _chained(network: RoadNetwork, segments: Longs) -> list[list[Point]]:
    """Lines that hold these segments, each in its own direction. They take half the room in a plan's file."""
    positions, chains = list(map(tuple, network.vertices.round(3).tolist())), []
    ending_at: dict[int, list[list[int]]] = defaultdict(list)
    for start, end in segments.tolist():
        if not ending_at[start]:
            chains.append([start])
            ending_at[start].append(chains[-1])
        chain = ending_at[start].pop()
        chain.append(end)
        ending_at[end].append(chain)
    return [[positions[vertex] for vertex in chain] for chain in chains]


def read_barriers(path: PathLike, instance: Instance, notify: Notify = only_warnings) -> list[list[Point]]:
    """Reads the lines of every layer of a GIS file, and returns them in the instance's metres."""
    return _read(path, instance, "barriers", [LINES], notify)


def read_crossings(path: PathLike, instance: Instance, notify: Notify = only_warnings) -> list[list[Point]]:
    """As `read_barriers`, for lines and points. A point becomes a list of one position."""
    return _read(path, instance, "crossings", [POINTS, LINES], notify)


def _read(path: PathLike, instance: Instance, what: str, kinds: list[str], notify: Notify) -> list[list[Point]]:
    check_plannable(instance)
    shapely, wanted = load_shapely(), " or ".join(kinds)
    data = b"" if os.path.isdir(path) else unpacked(read_bytes(path), path)  # noqa: PTH112
    if osm_format(data):
        raise InputError(f"{path}: an OpenStreetMap extract does not say what your {what} are. Export them from a GIS.")
    if not (contents := gis_datasets(data, path)):
        refuse_binary(data, path, f"The {what} must be {wanted} in {_FORMATS}.")
        raise InputError(f"{path}: {what} must be {wanted} in {_FORMATS}, and this is none of them")
    layers = read_layers(contents, notify, exact_text=False)
    accounts = [take(kind, layers, path) for kind in kinds]
    account, used = accounts[0], [found for one in accounts for found in one.used]
    others = account.describe(kind for kind in account.rest if kind not in (*kinds, LABELS))
    advice = " Give an area as an obstacle, or convert its outline to a line." * (POLYGONS in account.rest)
    if not used:
        raise InputError(f"{path}: it has no {wanted}{', only ' * bool(others)}{others}.{advice}")
    if others:
        warn(notify, f"{path}: only {wanted} are {what}, so it did not use its {others}.{advice}")
    if LABELS in account.rest:
        notify(f"{path}: did not use its {account.describe([LABELS])}.")
    placed, once = [], cache(notify)
    for crs, parts in groupby(used, lambda found: found.layer.crs):
        placed.append(onto_survey(_lines(parts), crs, instance, path, once, what))
    shapes = np.concatenate(placed)
    shapes = shapes[_near(shapes, instance, what, path, notify)]
    length = f", {shapely.length(shapes).sum() / 1000:,.1f} km long" * (POINTS not in kinds)
    notify(f"Read {counted(len(shapes), what[:-1])} from {contents.formats}{length}. Their attributes are not used.")
    lines = [list(map(tuple, shapely.get_coordinates(shape).round(3).tolist())) for shape in shapes]
    return [line[:1] if POINTS in kinds and len(set(line)) == 1 else line for line in lines]


def _lines(parts: Iterable[Found]) -> Shape:
    """An array with a shapely line for each part. That of a point has its position twice."""
    paths = [path * 2 if len(path := list(found.part.paths[0])) == 1 else path for found in parts]
    owners = np.repeat(np.arange(len(paths)), list(map(len, paths)))
    return load_shapely().linestrings([at for path in paths for at in path], indices=owners)


def _near(shapes: Shape, instance: Instance, what: str, path: PathLike, notify: Notify) -> Flags:
    """For each shape, whether it is near enough to the survey to be kept. Raises InputError if none is."""
    shapely, points = load_shapely(), np.array(instance.points())
    low, high, boxes = points.min(axis=0), points.max(axis=0), shapely.bounds(shapes)
    away = np.hypot(*np.maximum(np.maximum(low - boxes[:, 2:], boxes[:, :2] - high), 0).T)
    away[~np.isfinite(boxes).all(axis=1)] = np.inf
    margin = max(NEAR, float(np.hypot(*(high - low))))
    if not (kept := away <= margin).any():
        nearest = f" The nearest is {away.min() / 1000:,.1f} km away." * bool(np.isfinite(away.min()))
        raise InputError(f"{path}: none of its {what} is near the survey.{nearest} {_CHECK}")
    if not kept.all():
        notify(f"Left out {(~kept).sum():,} of the {what}, which are over {margin / 1000:,.1f} km from the survey.")
    return np.asarray(kept)
