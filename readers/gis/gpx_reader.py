"""Reads GPX, as five layers: waypoints, routes, tracks, and the routes' and the tracks' points."""

import re
from xml.etree.ElementTree import Element

from stcvrp.readers.coordinates.projection import WGS84
from stcvrp.readers.gis.datasets import Dataset
from stcvrp.readers.gis.features import EXPECTED, LINES, POINTS, Feature, Layer, Part, feature_of, part_of
from stcvrp.readers.gis.xml_tree import NUMBER, cell_of, parse_xml
from stcvrp.readers.tables.numbers import Cell
from stcvrp.schemas.errors import quote
from stcvrp.schemas.notes import Notify

_FIELDS = ("ele", "time", "name", "cmt", "desc", "src", "sym", "type")


def read_gpx(text: str, dataset: Dataset, notify: Notify) -> list[Layer]:
    root = parse_xml(text, dataset.title)
    routes, tracks = list(root.iter("rte")), list(root.iter("trk"))
    layers = {
        "waypoints": [Feature([_point(point)], _fields(point)) for point in root.iter("wpt")],
        "routes": [feature_of([_line(route, "rtept")], _fields(route)) for route in routes],
        "tracks": [_track(track) for track in tracks],
        "route_points": _points_on(routes, root, "rtept", "route_fid"),
        "track_points": _points_on(tracks, root, "trkpt", "track_fid"),
    }
    return [Layer(name, WGS84, features) for name, features in layers.items() if features]


def _point(point: Element) -> Part:
    x, y = point.get("lon", "").strip(), point.get("lat", "").strip()
    if re.fullmatch(NUMBER, x) and re.fullmatch(NUMBER, y):
        return Part(POINTS, [[(float(x), float(y))]])
    return Part(POINTS, fault=f"expected {EXPECTED[POINTS]}, found {quote(f'{x},{y}')}")


def _line(way: Element, tag: str) -> Part:
    points = list(map(_point, way.iter(tag)))
    if faults := [point.fault for point in points if point.fault]:
        return Part(LINES, fault=faults[0])
    return part_of(LINES, [[point.paths[0][0] for point in points]])


def _track(track: Element) -> Feature:
    return feature_of([_line(segment, "trkpt") for segment in track.findall("trkseg") or [track]], _fields(track))


def _points_on(ways: list[Element], root: Element, tag: str, field: str) -> list[Feature]:
    """A feature for each element with this tag. `field` gets the index, from 0, of the route or track that it is on."""
    way_of = {point: float(index) for index, way in enumerate(ways) for point in way.iter(tag)}
    return [Feature([_point(point)], {field: way_of.get(point, ""), **_fields(point)}) for point in root.iter(tag)]


def _fields(element: Element) -> dict[str, Cell]:
    return {tag: cell_of(element.find(tag), numeric=tag == "ele") for tag in _FIELDS}
