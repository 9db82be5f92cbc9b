"""Reads obstacles from a GIS file, into an instance's metres, and says what became of every shape in the file."""

import os
from functools import cache
from itertools import groupby

import numpy as np

from stcvrp.planning.obstacles.rings import nested, ring_areas
from stcvrp.planning.obstacles.shapes import (
    Shape,
    check_size,
    merged,
    near,
    progress_on,
    repaired,
    to_rings,
)
from stcvrp.planning.plannable import check_plannable
from stcvrp.readers.coordinates.placing import onto_survey
from stcvrp.readers.geometry import load_shapely
from stcvrp.readers.gis.accounts import Account, Found, take
from stcvrp.readers.gis.datasets import Contents, gis_datasets
from stcvrp.readers.gis.features import LABELS, LINES, POINTS, POLYGONS, Positions
from stcvrp.readers.gis.layers import read_layers
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError, Instance, Point
from stcvrp.schemas.array_types import Flags, Longs, Points
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import check_positive, option
from stcvrp.schemas.text import counted, listing

_FORMATS = "GeoJSON, KML, KMZ, a shapefile (.shp) or a GeoPackage"
_CHECK = "Check the file's coordinate system and the survey's, and that x or the longitude comes first."
# Polygons up to this many metres beyond the ground that a detour could use are kept, so that maps can show them.
_MARGIN = 300.0
# A polygon that is over this many metres from the survey suggests a mistake in its coordinates.
_ASTRAY = 300_000.0
# The size of a map from which a note says that it is being read.
_SLOW_MEGABYTES = 2


def read_obstacles(
    path: PathLike, instance: Instance, clearance: float = 0.0, notify: Notify = only_warnings
) -> list[list[list[Point]]]:
    """Reads the polygons of every layer of a GIS file, and returns them in the instance's metres.

    Each polygon is a list of rings: its outline, and then its holes. They are repaired and merged, but not widened.
    `clearance`, in metres, serves only to decide which polygons are too far from the survey to matter, and those are
    left out.
    """
    check_plannable(instance)
    check_positive("clearance", clearance, or_zero=True)
    shapely, contents, points = load_shapely(), _contents(path, notify), np.array(instance.points())
    account = take(POLYGONS, read_layers(contents, notify, exact_text=False), path)
    _name_the_rest(account, path, notify)
    found, owners, holes = _polygons(account, _placed_rings(account, instance, path, notify), path, notify)
    if not len(found):
        warn(notify, f"{path}: no polygon is left, so trucks drive straight. {_CHECK}")
    notify(_what_was_read(contents, account, len(found), holes))
    far = np.ones(len(found), bool)
    far[near(found, points, clearance, _MARGIN)] = False
    check_size(kept := found[~far], str(path))
    if far.any():
        _name_the_far(account, owners[far], found[far], points, path, notify, every=not len(kept))
    progress_on(kept, notify)("joining those that meet")
    whole = shapely.normalize(merged(kept))
    joined = f"Where they meet they are joined, which makes {len(whole):,}. " * (len(whole) < len(kept))
    notify(f"{joined}The obstacles cover {shapely.area(whole).sum():,.0f} m².")
    return to_rings(whole)


def _contents(path: PathLike, notify: Notify) -> Contents:
    data = b"" if os.path.isdir(path) else unpacked(read_bytes(path), path)  # noqa: PTH112
    if contents := gis_datasets(data, path):
        if (megabytes := sum(len(dataset.data) for dataset in contents.datasets) / 2**20) >= _SLOW_MEGABYTES:
            notify(f"Reading {megabytes:,.0f} MB of obstacles.")
        return contents
    refuse_binary(data, path, f"Obstacles must be polygons in {_FORMATS}.")
    start = f"It begins with {quote(data[:30].decode(errors='replace'))}." if data else "It is empty, or is a folder."
    raise InputError(f"{path}: obstacles must be polygons in {_FORMATS}, and this is none of them. {start}")


def _name_the_rest(account: Account, path: PathLike, notify: Notify) -> None:
    """Warns of the parts that are not polygons. Raises InputError if there is no polygon."""
    others = account.describe(kind for kind in account.rest if kind != LABELS)
    advice = " Buffer them in a GIS to give them a width." if account.rest.keys() & {POINTS, LINES} else ""
    advice += f" Or give lines as {option('barriers')}." * (LINES in account.rest)
    if any(_is_closed(line) for found in account.rest.get(LINES, ()) for line in found.part.paths):
        advice += " A closed line is no area until it is converted to a polygon."
    if not account.used:
        raise InputError(f"{path}: it has no polygons{', only ' * bool(others)}{others}.{advice}")
    if others:
        warn(notify, f"{path}: only polygons are obstacles, so trucks may cross its {others}.{advice}")
    if LABELS in account.rest:
        notify(f"{path}: did not use its {account.describe([LABELS])}.")


def _is_closed(line: Positions) -> bool:
    return len(line) > 3 and line[0] == line[-1]


def _placed_rings(account: Account, instance: Instance, path: PathLike, notify: Notify) -> Shape:
    """A polygon for each ring of the parts in use, in order, in the instance's metres.

    A dataset's layers are converted together if they state the same coordinate system.
    """
    placed, notify = [], cache(notify)  # a datum shift is named once, however many datasets need it
    for (member, crs, _), parts in groupby(account.used, _frame):
        rings = ring_areas([ring for found in parts for ring in found.part.paths])
        placed.append(onto_survey(rings, crs, instance, f"{path}, {member}" if member else path, notify))
    return np.concatenate(placed)


def _frame(found: Found) -> tuple[str, str | None, str]:
    """What the parts that are known to have coordinates of one kind have in common."""
    layer = found.layer
    return layer.member, layer.crs, "" if layer.crs else layer.name


def _polygons(account: Account, rings: Shape, path: PathLike, notify: Notify) -> tuple[Shape, Longs, int]:
    """Valid polygons from the `rings` of the parts in use, the index of each one's part, and the number of holes.

    A ring is left out with a warning if it has no area, or if it could not be converted to the survey's coordinate
    system, as happens on the far side of the Earth.
    """
    shapely, parts = load_shapely(), [found.part for found in account.used]
    owners = np.repeat(np.arange(len(parts)), [len(part.paths) for part in parts])
    marked = np.array([index < part.outlines for part in parts for index in range(len(part.paths))])

    def where(among: Longs, chosen: Flags) -> str:
        return account.where(account.used[owner] for owner in among[chosen])

    coordinates, ring_of = shapely.get_coordinates(rings, return_index=True)
    if (lost := np.isin(owners, owners[ring_of[~np.isfinite(coordinates).all(axis=1)]])).any():
        warn(notify, f"{path}: left out polygons that cannot be put on the survey's map ({where(owners, lost)}).")
    rings, owners, marked = rings[~lost], owners[~lost], marked[~lost]

    invalid = ~shapely.is_valid(rings)
    rings[invalid] = repaired(rings[invalid])
    if (flat := shapely.is_empty(rings)).any():
        warn(notify, f"{path}: left out rings that have no area ({where(owners, flat)}).")
    rings, owners, marked, invalid = rings[~flat], owners[~flat], marked[~flat], invalid[~flat]

    polygons, is_hole, is_filled = nested(rings, owners, marked)
    if (mended := invalid | (is_hole == marked)).any():
        notify(f"Repaired polygons that were not valid ({where(owners, mended)}).")
    if is_filled.any():
        cause = "rings that lie in another ring, but are marked as outlines, are obstacles and not holes"
        warn(notify, f"{path}: {cause} ({where(owners, is_filled)}).")
    solid = ~shapely.is_empty(polygons)
    return polygons[solid], owners[~is_hole][solid], int(is_hole.sum())


def _what_was_read(contents: Contents, account: Account, polygons: int, holes: int) -> str:
    layers = list({id(found.layer): found.layer.title for found in account.used}.values())
    with_holes = f" with {counted(holes, 'hole')}" * bool(holes)
    in_layers = f", in the layer{'s' * (len(layers) > 1)} {listing(layers, 30)}" * account.several_layers
    return f"Read {counted(polygons, 'polygon')}{with_holes} as obstacles, from {contents.formats}{in_layers}."


def _name_the_far(
    account: Account, owners: Longs, polygons: Shape, points: Points, path: PathLike, notify: Notify, every: bool
) -> None:
    """Names the `polygons` that are left out as far from the survey's `points`. `owners` has their parts' indices.

    It warns if that is `every` polygon, or if some are so far away that their coordinates are likely to be wrong.
    """
    shapely = load_shapely()
    away = shapely.distance(polygons, shapely.box(*points.min(axis=0), *points.max(axis=0)))
    if every:
        nearest = f"The nearest is {away.min() / 1000:,.1f} km away."
        warn(notify, f"{path}: no obstacle is near the survey, so trucks drive straight. {nearest} {_CHECK}")
    elif (astray := away > _ASTRAY).any():
        features = account.where(account.used[owner] for owner in owners[astray])
        warn(notify, f"{path}: some polygons are over {_ASTRAY / 1000:,.0f} km from the survey ({features}). {_CHECK}")
    notify(f"Left out {len(owners):,} far from the survey ({account.where(account.used[owner] for owner in owners)}).")
