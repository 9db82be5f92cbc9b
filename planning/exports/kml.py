"""KML 2.2, for Google Earth and tablets: a folder for each truck, with its path and its points, and the map."""

import html
from xml.etree.ElementTree import Element

import numpy as np

from stcvrp.planning.changes import CHANGES_SHEET
from stcvrp.planning.exports.degrees import Line, ToDegrees, cut_at_antimeridian, polygons_in_degrees
from stcvrp.planning.exports.heading import heading_lines
from stcvrp.planning.exports.work import TruckWork, Work
from stcvrp.planning.exports.xml_files import about_stop, about_truck, add, decimal, xml_bytes
from stcvrp.plots.colours import vehicle_colour

# KML's colours are alpha, blue, green and red.
_OBSTACLE_EDGE, _OBSTACLE_FILL = "ff1c19d7", "661c19d7"
_LINE_COLOURS = {"road": "ffcccccc", "one-way road": "ffd6c4b4", "barrier": "ff1c19d7", "crossing": "ff3b7f1b"}


def kml_bytes(work: Work, degrees: ToDegrees) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _feature(root, "Document", work.instance.name, heading_lines(work))
    for number in sorted({truck.number for truck in work.trucks}):
        _truck_style(document, number)
    style = add(document, "Style", id="obstacle")
    add(add(style, "LineStyle"), "color", _OBSTACLE_EDGE)
    add(add(style, "PolyStyle"), "color", _OBSTACLE_FILL)
    for kind in work.terrain.conditions.map_lines():
        add(add(add(document, "Style", id=kind.replace(" ", "_")), "LineStyle"), "color", _LINE_COLOURS[kind])
    for truck in work.trucks:
        _truck(document, work, truck, degrees)
    depot = _feature(_feature(document, "Folder", "Depot"), "Placemark", "Depot")
    _coordinates(add(depot, "Point"), degrees(np.array([work.instance.depot])))
    if work.terrain.polygons:
        folder = _feature(document, "Folder", "Obstacles")
        for outline, *holes in polygons_in_degrees(work.terrain.polygons, degrees):
            polygon = add(_feature(folder, "Placemark", "Obstacle", style="obstacle"), "Polygon")
            _coordinates(add(add(polygon, "outerBoundaryIs"), "LinearRing"), outline)
            for hole in holes:
                _coordinates(add(add(polygon, "innerBoundaryIs"), "LinearRing"), hole)
    for kind, lines in work.terrain.conditions.map_lines().items():
        folder = _feature(document, "Folder", f"{kind.capitalize()}s")
        for line in lines:
            _shape(_feature(folder, "Placemark", "", style=kind.replace(" ", "_")), degrees(np.array(line)))
    if work.changes:
        folder = _feature(document, "Folder", CHANGES_SHEET)
        for change in work.changes:
            mark = _feature(folder, "Placemark", f"Do not sweep: {change.point}", [str(change)])
            if change.surveyed:
                _shape(mark, degrees(np.array([change.surveyed])))
    return xml_bytes(root)


def _shape(mark: Element, line: Line) -> None:
    """Gives a placemark its line, or its point if the line has one position."""
    parts = cut_at_antimeridian(line)
    holder = add(mark, "MultiGeometry") if len(parts) > 1 else mark
    for part in parts:
        shape = add(holder, "LineString" if len(part) > 1 else "Point")
        if len(part) > 1:
            add(shape, "tessellate", "1")
        _coordinates(shape, part)


def _truck_style(document: Element, number: int) -> None:
    rgb = vehicle_colour(number - 1)
    colour, style = f"ff{rgb[5:7]}{rgb[3:5]}{rgb[1:3]}", add(document, "Style", id=f"truck{number}")
    for part, key, value in (
        ("IconStyle", "scale", "0.5"),
        ("LabelStyle", "scale", "0.6"),
        ("LineStyle", "width", "3"),
    ):
        element = add(style, part)
        if part != "LabelStyle":
            add(element, "color", colour)
        add(element, key, value)


def _truck(document: Element, work: Work, truck: TruckWork, degrees: ToDegrees) -> None:
    name, style = truck.title, f"truck{truck.number}"
    folder, (course, marks) = _feature(document, "Folder", name), work.terrain.marked_course(truck.drive.nodes)
    way, line = _feature(folder, "Placemark", name, [about_truck(work, truck)], style), degrees(course)
    _shape(way, line)
    for stop, mark in zip(truck.stops, marks[1:-1], strict=True):
        point = _feature(folder, "Placemark", stop.name, [about_stop(work, truck, stop)], style)
        _coordinates(add(point, "Point"), [line[mark]])


def _feature(parent: Element, tag: str, name: str, about: list[str] | None = None, style: str = "") -> Element:
    feature = add(parent, tag)
    add(feature, "name", name)
    if about:  # viewers show a description as HTML
        add(feature, "description", "<br/>".join(html.escape(line, quote=False) for line in about))
    if style:
        add(feature, "styleUrl", f"#{style}")
    return feature


def _coordinates(geometry: Element, line: Line) -> None:
    add(geometry, "coordinates", " ".join(f"{decimal(x)},{decimal(y)}" for x, y in line))
