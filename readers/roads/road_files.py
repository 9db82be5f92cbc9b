"""Reads the roads of a GIS file or an OpenStreetMap extract, and says what became of every shape and attribute."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stcvrp.readers.gis.accounts import Account, Found, take
from stcvrp.readers.gis.datasets import gis_datasets
from stcvrp.readers.gis.features import LINES, POLYGONS, Layer
from stcvrp.readers.gis.layers import layers_with, read_layers, several_layers
from stcvrp.readers.roads import tags
from stcvrp.readers.roads.osm_reader import osm_format, read_osm
from stcvrp.readers.unread_formats import refuse_binary
from stcvrp.schemas import InputError
from stcvrp.schemas.array_types import Flags, Longs, Points
from stcvrp.schemas.errors import quote
from stcvrp.schemas.files import PathLike, read_bytes, unpacked
from stcvrp.schemas.limits import MAX_MAGNITUDE
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import option, spelled
from stcvrp.schemas.text import counted, listing

_FORMATS = "lines in GeoJSON, KML, KMZ, GPX, a shapefile or a GeoPackage, or an OpenStreetMap .osm or .osm.pbf file"
# How exports from OpenStreetMap, such as Overpass's, state their origin in GeoJSON.
_OSM_NOTICE = re.compile(rb'"(?:attribution|copyright|licen[cs]e)"\s*:\s*"[^"]{0,200}openstreetmap', re.IGNORECASE)
# The names under which other maps keep a road's direction, in codes of their own.
_OTHER_ONEWAY = re.compile(r"one[\W_]?way\w*|dir_?travel|traf\w*dir\w*|direction")
_NAMED = 30  # the most layers, attributes or kinds of line that a message names


class RoadLines(NamedTuple):
    """A file's roads, in its own coordinates."""

    #: The vertices of all lines, one line after another.
    positions: Points
    #: For each position, the index of its line.
    line: Longs
    #: (L, 2): whether each line may be driven from its start, and whether from its end.
    open_from: Flags
    #: For each line, whether it is a motorway or a trunk road.
    fast: Flags
    #: For each line, the number of its feature in its layer, from 1.
    features: Longs
    #: The coordinate system that the file states or that its format implies, if any.
    crs: str | None
    #: Whether the file is an OpenStreetMap extract, or says that it was made from one.
    from_osm: bool
    #: Whether its lines have OpenStreetMap's classes of road, whatever it says of its origin.
    has_osm_classes: bool


class _Line(NamedTuple):
    found: Found
    tags: dict[str, str]


def read_roads(
    path: PathLike,
    *,
    layers: Sequence[str] = (),
    all_roads: bool = False,
    ignore_oneway: bool = False,
    notify: Notify = only_warnings,
) -> RoadLines:
    """Reads the lines that trucks may drive on.

    `layers` chooses among several layers of lines. `all_roads` keeps the lines that OpenStreetMap's classes would
    leave out, such as footways. `ignore_oneway` opens every road in both directions.
    """
    found, from_osm, is_extract = _layers(path, notify)
    chosen = _chosen(found, layers, path, notify)
    account = take(LINES, chosen, path)
    if account.rest:
        advice = " For a road drawn as an area, give its centre line." * (POLYGONS in account.rest)
        warn(notify, f"{path}: only lines are roads, so it did not use its {account.describe(account.rest)}.{advice}")
    lines = [_Line(one, tags.tags_of(one.layer.features[one.number - 1].fields)) for one in account.used]
    classed = {id(line.found.layer) for line in lines if is_extract or _has_osm_class(line)}
    kept = _with_length(lines if all_roads else _drivable(lines, classed, notify), account, notify)
    if not kept:
        advice = f" To drive on every line, give {option('all_roads', True)}." * (bool(classed) and not all_roads)
        raise InputError(f"{path}: none of its lines is a road that a truck can drive on.{advice}")
    open_from = np.array([tags.BOTH if ignore_oneway else tags.directions(line.tags) for line in kept])
    _describe(kept, int((~open_from).sum()), ignore_oneway, notify)
    if not ignore_oneway:
        _warn_of_unknown_directions(kept, account, path, notify)
    paths = [line.found.part.paths[0] for line in kept]
    roads = RoadLines(
        positions=np.array([position for one in paths for position in one], np.float64),
        line=np.repeat(np.arange(len(kept)), list(map(len, paths))),
        open_from=open_from,
        fast=np.array([line.tags.get("highway") in tags.FAST for line in kept]),
        features=np.array([line.found.number for line in kept]),
        crs=chosen[0].crs,
        from_osm=from_osm,
        has_osm_classes=bool(classed),
    )
    for index in roads.line[~(np.abs(roads.positions) <= MAX_MAGNITUDE).all(axis=1)][:1]:
        place = f"{path}, {account.where([kept[index].found])}"
        raise InputError(f"{place}: a coordinate is not a number, or is over the limit of {MAX_MAGNITUDE:,.0f}")
    return roads


def _layers(path: PathLike, notify: Notify) -> tuple[list[Layer], bool, bool]:
    """The file's layers, whether they come from OpenStreetMap, and whether the file is a raw extract."""
    data = b"" if os.path.isdir(path) else unpacked(read_bytes(path), path)  # noqa: PTH112
    if format := osm_format(data):
        return [read_osm(data, format, path, notify)], True, True
    if contents := gis_datasets(data, path):
        from_osm = any(_OSM_NOTICE.search(dataset.data.replace(b"\0", b"")) for dataset in contents.datasets)
        return read_layers(contents, notify, exact_text=False), from_osm, False
    refuse_binary(data, path, f"Roads must be {_FORMATS}.")
    raise InputError(f"{path}: roads must be {_FORMATS}, and this is none of them")


def _chosen(layers: list[Layer], wanted: Sequence[str], path: PathLike, notify: Notify) -> list[Layer]:
    """The layers that the user named, or else the only one with lines. Any other may hold rivers or fences."""
    if not (chosen := layers_with(LINES, layers, wanted, path)):
        account = take(LINES, layers, path)
        raise InputError(f"{path}: it has no roads{', only ' * bool(account.rest)}{account.describe(account.rest)}")
    if len(chosen) > 1 and not wanted:
        raise several_layers(LINES, chosen, path)
    if len({layer.crs for layer in chosen}) > 1:
        choose = spelled("the layer argument", "--layer NAME")
        raise InputError(f"{path}: its layers of lines are in different coordinate systems. Choose one with {choose}.")
    if others := [layer.title for layer in layers if id(layer) not in map(id, chosen)]:
        notify(f"Took the roads from {listing([one.title for one in chosen])}, and not {listing(others, _NAMED)}.")
    return chosen


def _has_osm_class(line: _Line) -> bool:
    return line.tags.get("highway") in (*tags.DRIVABLE, *tags.NOT_DRIVABLE)


def _drivable(lines: list[_Line], classed: set[int], notify: Notify) -> list[_Line]:
    """Leaves out what is no road for trucks, from the layers with OpenStreetMap's classes, whose ids are `classed`."""
    reasons = [tags.why_not_driven(line.tags) if id(line.found.layer) in classed else None for line in lines]
    if left_out := Counter(filter(None, reasons)):
        kinds = listing([f"{kind} ({count:,})" for kind, count in left_out.most_common()], _NAMED)
        advice = f"To drive on them too, give {option('all_roads', True)}."
        notify(f"Left out {counted(left_out.total(), 'line')} that trucks do not drive on: {kinds}. {advice}")
    return [line for line, reason in zip(lines, reasons, strict=True) if not reason]


def _with_length(lines: list[_Line], account: Account, notify: Notify) -> list[_Line]:
    has_length = [len(set(line.found.part.paths[0])) > 1 for line in lines]
    if dots := [line.found for line, is_long in zip(lines, has_length, strict=True) if not is_long]:
        notify(f"Left out lines that have only one position ({account.where(dots)}).")
    return [line for line, is_long in zip(lines, has_length, strict=True) if is_long]


def _describe(lines: list[_Line], one_way: int, ignore_oneway: bool, notify: Notify) -> None:
    """Says how many roads there are, and which of their attributes were used."""
    keys = sorted({key for line in lines for key in line.tags})
    meant = ("highway", "area") if ignore_oneway else tags.USED
    used, unused = [key for key in keys if key in meant], [key for key in keys if key not in meant]
    ways = f"all two-way by {option('ignore_oneway', True)}" if ignore_oneway else f"{one_way:,} of them one-way"
    attributes = f" Attributes used: {listing(used)}." * bool(used) + f" Not used: {listing(unused, 100)}." * bool(
        unused
    )
    notify(f"Read {counted(len(lines), 'line')} as roads, {ways}.{attributes}")
    if closed := sum(any(line.tags.get(key) in ("no", "private") for key in tags.ACCESS) for line in lines):
        notify(
            f"Trucks drive on private and closed roads too ({counted(closed, 'line')}). Delete any that they may not."
        )


def _warn_of_unknown_directions(lines: list[_Line], account: Account, path: PathLike, notify: Notify) -> None:
    if unknown := [line for line in lines if line.tags.get("oneway", "no") not in tags.ONEWAY]:
        values = listing(sorted({quote(line.tags["oneway"]) for line in unknown}), _NAMED)
        warn(
            notify,
            f"{path}: these values of oneway are not known, and count as no value: {values} "
            f"({account.where(line.found for line in unknown)}). Write yes, no, or -1 for the reverse direction.",
        )
    keys = {key for line in lines for key in line.tags}
    if "oneway" not in keys and (others := sorted(filter(_OTHER_ONEWAY.fullmatch, keys))):
        advice = "Only an attribute named oneway, with yes, no or -1, makes a road one-way."
        warn(notify, f"{path}: did not take the roads' directions from {listing(others)}. {advice}")
