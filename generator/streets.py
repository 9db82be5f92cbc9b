"""The "streets" recipe: tasks along a road network, with travel times by road and the rule by straight distance.

Released instances are made by this code, so what it gives for a file and a seed must never change.
"""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from stcvrp.generator.layouts import DepotChoice, with_depot
from stcvrp.generator.sites import SPACING, RoadSites, Sites, check_depot, random_state
from stcvrp.readers.coordinates.given_shifts import GivenShift
from stcvrp.readers.points.frame import frame_of
from stcvrp.readers.points.ground import Ground, on_ground
from stcvrp.readers.points.records import Choice, Records
from stcvrp.readers.roads.joining import join_roads
from stcvrp.readers.roads.network import Places, RoadNetwork, metres_between
from stcvrp.readers.roads.road_files import RoadLines, read_roads
from stcvrp.readers.roads.sketch import sketch_of
from stcvrp.readers.roads.stops import Stops
from stcvrp.schemas import InputError, Point
from stcvrp.schemas.array_types import Flags, Longs, Points
from stcvrp.schemas.data_credit import OSM_CREDIT, OSM_LICENCE
from stcvrp.schemas.files import PathLike
from stcvrp.schemas.limits import MAX_MATRIX_TASKS
from stcvrp.schemas.notes import Notify, only_warnings, warn
from stcvrp.schemas.options import check_positive, option
from stcvrp.schemas.text import counted

_MOST_STATIONS = 5_000_000
_FAR_FROM_ROAD = 100.0  # metres from the nearest road beyond which a depot gets a warning


def streets(
    file: PathLike,
    *,
    tasks: int,
    seed: int = 0,
    spacing: float = SPACING,
    depot: DepotChoice | None = None,
    layer: str | Sequence[str] | None = None,
    all_roads: bool = False,
    ignore_oneway: bool = False,
    join_crossings: bool = False,
    credit: str | None = None,
    units: str | None = None,
    crs: str | None = None,
    datum_shift: GivenShift | None = None,
    notify: Notify = only_warnings,
) -> RoadSites:
    """Marks a station every `spacing` metres along the roads, and takes those nearest to a random one as the tasks.

    A `depot` in the file's own coordinates takes that random station's place. docs/roads.md describes the options.
    """
    if not 1 <= tasks <= MAX_MATRIX_TASKS:
        raise InputError(f"{option('tasks')}: expected 1 to the limit of {MAX_MATRIX_TASKS:,}, found {tasks:,}")
    check_positive("spacing", spacing)
    phase, share = random_state(seed).uniform(size=2)
    layers = [layer] if isinstance(layer, str) else list(layer or [])
    given = None if depot is None or isinstance(depot, str) else check_depot(depot)
    roads = read_roads(file, layers=layers, all_roads=all_roads, ignore_oneway=ignore_oneway, notify=notify)
    ground = _in_metres(roads, given, Choice(units=units, crs=crs, datum_shift=datum_shift), file, notify)
    network = join_roads(roads, ground.tasks, join_crossings=join_crossings, notify=notify)

    home = None if ground.depot is None else np.array([ground.depot]).round(3)
    workable = np.flatnonzero(_connected(network, home, file, notify) & ~network.fast & (network.lengths() > 0))
    stations = _stations(network, workable, tasks, spacing, phase, file)
    centre = stations.positions[int(share * len(stations.positions))] if home is None else home[0]
    places = _nearest_stations(stations, centre, tasks)
    if home is None:
        start = _placed_depot(network, workable, places.positions, depot or "centre")
        home = start.positions
    else:
        start = network.nearest(home)
    stops = Stops(network, np.vstack([home, places.positions]), Places.joined([start, places]))

    options = {
        "layer": layers,
        "all_roads": all_roads,
        "ignore_oneway": ignore_oneway,
        "join_crossings": join_crossings,
    }
    stated = {"depot": isinstance(depot, str) and depot} | options | _credit_keys(credit, roads, notify)
    source = {"recipe": "streets", "file": Path(file).name, "seed": seed, "spacing": float(spacing)}
    source |= {key: value for key, value in stated.items() if value} | ground.facts | {"roads": sketch_of(stops)}
    metres = stops.distances(np.arange(1 + tasks))
    return RoadSites("N", (float(home[0, 0]), float(home[0, 1])), places.positions, source, metres=metres)


def _in_metres(roads: RoadLines, depot: Point | None, choice: Choice, file: PathLike, notify: Notify) -> Ground:
    """The roads' positions and the depot in metres on the ground, by the same rules as a survey's points."""
    records = Records(roads.positions, [], roads.features[roads.line].tolist(), crs=roads.crs, noun="feature")
    frame = frame_of(records, choice, file, notify)
    return on_ground(roads.positions, depot, np.zeros(len(roads.line), bool), frame, "named", file, notify)


def _connected(network: RoadNetwork, home: Points | None, file: PathLike, notify: Notify) -> Flags:
    """The segments that a truck can drive to and back from: from the depot at `home`, or else in the longest part."""
    labels, lengths = network.components()[network.segments], network.lengths()
    part = np.where(labels[:, 0] == labels[:, 1], labels[:, 0], -1)  # -1 is a one-way road with no way back
    if (part < 0).all():
        raise InputError(f"{file}: its one-way roads leave no way there and back. See {option('ignore_oneway', True)}.")
    wanted = longest = int(np.bincount(part[part >= 0], lengths[part >= 0]).argmax())
    if home is not None:
        wanted = _part_at(network, home, part, file, notify)
    usable, lost = lengths[part == wanted].sum() / 1000, lengths[part != wanted].sum() / 1000
    if (part != wanted).any():
        text = f"Tasks lie on {usable:,.1f} km of connected roads. The other {lost:,.1f} km have no way there and back."
        if wanted != longest:
            warn(notify, f"The road nearest to the depot is cut off from most of the others. {text}")
        elif lost > usable:
            warn(notify, f"Most of the roads are cut off from one another. {text}")
        else:
            notify(text)
    return np.asarray(part == wanted)


def _part_at(network: RoadNetwork, home: Points, part: Longs, file: PathLike, notify: Notify) -> int:
    """The label in `part` of the road that is nearest to the depot."""
    place = network.nearest(home)
    if (away := metres_between(place.positions, home)[0]) > _FAR_FROM_ROAD:
        advice = f"Check that {option('depot')} is in the file's own coordinates, with x or the longitude first."
        warn(notify, f"The depot is {away:,.0f} m from the nearest road, which trucks drive straight to. {advice}")
    if (label := int(part[place.segments[0]])) < 0:
        raise InputError(f"{file}: the road nearest to the depot is one-way, with no way back. Move {option('depot')}.")
    return label


def _stations(network: RoadNetwork, roads: Longs, tasks: int, spacing: float, phase: float, file: PathLike) -> Places:
    """A place every `spacing` metres along the segments `roads`, laid end to end, rounded to 1 mm.

    The first is `phase` of a spacing from the start. Raises InputError if there is no room for the tasks.
    """
    lengths = network.lengths()[roads]
    reached = np.cumsum(lengths)
    if not len(roads):
        raise InputError(f"{file}: all its connected roads are motorways or trunk roads, on which no task is placed")
    if reached[-1] < tasks * spacing:
        raise InputError(
            f"{file}: its {reached[-1]:,.0f} m of connected roads, apart from motorways and trunk roads, are too short "
            f"for {counted(tasks, 'task')} {spacing:g} m apart. Lower {option('tasks')} or {option('spacing')}."
        )
    if reached[-1] > _MOST_STATIONS * spacing:
        least = math.ceil(reached[-1] / _MOST_STATIONS * 1000) / 1000
        raise InputError(f"{option('spacing')}: expected at least {least:g} on roads this long, found {spacing:g}")
    along = (np.arange(math.ceil(reached[-1] / spacing - phase)) + phase) * spacing
    index = np.minimum(np.searchsorted(reached, along), len(roads) - 1)
    first, second = network.vertices[network.segments[roads[index]].T]
    share_left = (reached[index] - along) / lengths[index]
    return Places(roads[index], (second + (first - second) * share_left[:, None]).round(3))


def _nearest_stations(stations: Places, centre: Points, count: int) -> Places:
    """The `count` stations that are nearest to the centre in a straight line, in their order along the roads."""
    chosen = np.sort(np.argsort(metres_between(stations.positions, centre), kind="stable")[:count])
    return Places(stations.segments[chosen], stations.positions[chosen])


def _placed_depot(network: RoadNetwork, roads: Longs, tasks: Points, where: DepotChoice) -> Places:
    """The place on the segments `roads` that is nearest to the tasks' "centre" or "corner", or to "outside" them."""
    wanted = with_depot(Sites("", (0.0, 0.0), tasks), where).depot
    place = network._replace(segments=network.segments[roads]).nearest(np.array([wanted]))
    return Places(roads[place.segments], place.positions.round(3))


def _credit_keys(credit: str | None, roads: RoadLines, notify: Notify) -> dict[str, str]:
    """The user's credit for the roads, after OpenStreetMap's if the file or the user says that they are from there."""
    own = " ".join((credit or "").split())
    names_osm = own.casefold() in ("osm", "openstreetmap")
    is_osm = names_osm or roads.from_osm
    text = "; ".join(filter(None, [OSM_CREDIT if is_osm else "", "" if names_osm else own]))
    if text:
        notify(f"The instance carries this credit, which must stay with it: {text}")
    if roads.has_osm_classes and not is_osm:
        notify(f"If these roads are from OpenStreetMap, give {option('credit', 'osm')}, as its licence requires.")
    return {"attribution": text, "licence": OSM_LICENCE if is_osm else ""}
