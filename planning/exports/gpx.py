"""GPX 1.1, for a receiver in the cab: each truck's points as waypoints, and its path as a route and as a track."""

from xml.etree.ElementTree import Element

import numpy as np

from stcvrp.planning.exports.degrees import Line, ToDegrees
from stcvrp.planning.exports.heading import heading_lines
from stcvrp.planning.exports.work import TruckWork, Work
from stcvrp.planning.exports.xml_files import about_stop, about_truck, add, decimal, xml_bytes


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
            _point(root, "wpt", line[mark], name=stop.name, desc=about, type=f"Truck {truck.number}")
    for truck, line, marks in ways:
        names = ["Start" if truck.drive.done else "Depot", *(stop.name for stop in truck.stops), "Depot"]
        route, name_at = _way(root, "rte", work, truck), dict(zip(marks, names, strict=True))
        for index, place in enumerate(line):
            kind = {"name": name_at[index]} if index in name_at else {"type": "bend"}
            _point(route, "rtept", place, **kind)
    for truck, line, _ in ways:
        _segment(_way(root, "trk", work, truck), line)
    if work.terrain.polygons:  # GPX has no areas, so the obstacles' outlines become a track
        outlines = add(root, "trk")
        add(outlines, "name", "Obstacles (keep out)")
        add(outlines, "type", "obstacle")
        for ring in (ring for polygon in work.terrain.polygons for ring in polygon):
            _segment(outlines, degrees(np.array(ring)))
    return xml_bytes(root)


def _way(root: Element, tag: str, work: Work, truck: TruckWork) -> Element:
    """Adds a truck's route ("rte") or track ("trk") element, as yet without its points."""
    way = add(root, tag)
    add(way, "name", f"Truck {truck.number}")
    add(way, "desc", about_truck(work, truck))
    add(way, "number", str(truck.number))
    return way


def _segment(track: Element, line: Line) -> None:
    segment = add(track, "trkseg")
    for place in line:
        _point(segment, "trkpt", place)


def _point(parent: Element, tag: str, place: list[float], **texts: str) -> None:
    longitude, latitude = place
    point = add(parent, tag, lat=decimal(latitude), lon=decimal(longitude - 360 * (longitude >= 180)))
    for name, text in texts.items():
        add(point, name, text)
