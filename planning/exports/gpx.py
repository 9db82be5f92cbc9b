"""GPX 1.1, for a receiver in the cab: each truck's points as waypoints, and its path as a route and as a track.

Obstacles, barriers and roads that are not driven are left out. GPX has no areas, and OsmAnd joins all of a file's
tracks into the route to be driven.
"""

from xml.etree.ElementTree import Element

import numpy as np

from stcvrp.planning.exports.degrees import Line, ToDegrees
from stcvrp.planning.exports.heading import heading_lines
from stcvrp.planning.exports.work import TruckWork, Work
from stcvrp.planning.exports.xml_files import about_stop, about_truck, add, decimal, xml_bytes

#: The most points in one route. Handheld receivers cut a longer one short.
MAX_ROUTE_POINTS = 250


def gpx_bytes(work: Work, degrees: ToDegrees) -> bytes:
    """The work as a GPX file. The GPX schema requires all waypoints first, then the routes, and then the tracks."""
    root = Element("gpx", xmlns="http://www.topografix.com/GPX/1/1", version="1.1", creator="stcvrp")
    metadata = add(root, "metadata")
    add(metadata, "name", work.instance.name)
    add(metadata, "desc", "\n".join(heading_lines(work)))
    _point(root, "wpt", degrees(np.array([work.instance.depot]))[0], name="Depot", type="depot")
    courses = (work.terrain.marked_course(truck.drive.nodes) for truck in work.trucks)
    ways = [
        (truck, degrees(course), marks.tolist()) for truck, (course, marks) in zip(work.trucks, courses, strict=True)
    ]
    for truck, line, marks in ways:
        for stop, mark in zip(truck.stops, marks[1:-1], strict=True):
            about = about_stop(work, truck, stop)
            _point(root, "wpt", line[mark], name=stop.name, desc=about, type=truck.title)
    for change in work.changes:
        if change.surveyed:
            kind, place = "moved" if change.moved_to else "dropped", degrees(np.array([change.surveyed]))[0]
            _point(root, "wpt", place, name=f"Do not sweep: {change.point}", desc=str(change), type=kind)
    for truck, line, marks in ways:
        names = ["Start" if truck.drive.done else "Depot", *(stop.name for stop in truck.stops), "Depot"]
        _routes(root, work, truck, line if truck.drive.home else line[:-1], dict(zip(marks, names, strict=True)))
    for truck, line, _ in ways:
        segment = add(_way(root, "trk", truck.title, work, truck), "trkseg")
        for place in line if truck.drive.home else line[:-1]:
            _point(segment, "trkpt", place)
    return xml_bytes(root)


def _routes(root: Element, work: Work, truck: TruckWork, line: Line, name_at: dict[int, str]) -> None:
    """Adds a truck's path as one route, or as several if it is long. Each begins at the last point of the one before.

    `name_at` has the names of the points of `line` that are not mere bends, by their indices.
    """
    starts = range(0, max(len(line) - 1, 1), MAX_ROUTE_POINTS - 1)
    for number, start in enumerate(starts, 1):
        share = f" {number:0{len(str(len(starts)))}}/{len(starts)}" if len(starts) > 1 else ""
        route = _way(root, "rte", f"{truck.title}{share}", work, truck)
        for index, place in enumerate(line[start : start + MAX_ROUTE_POINTS], start):
            kind = {"name": name_at[index]} if index in name_at else {"type": "bend"}
            _point(route, "rtept", place, **kind)


def _way(root: Element, tag: str, name: str, work: Work, truck: TruckWork) -> Element:
    """Adds a truck's route ("rte") or track ("trk") element, as yet without its points."""
    way = add(root, tag)
    add(way, "name", name)
    add(way, "desc", about_truck(work, truck))
    add(way, "number", str(truck.number))
    return way


def _point(parent: Element, tag: str, place: list[float], **texts: str) -> None:
    longitude, latitude = place
    point = add(parent, tag, lat=decimal(latitude), lon=decimal(longitude - 360 * (longitude >= 180)))
    for name, text in texts.items():
        add(point, name, text)
