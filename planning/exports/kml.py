"""KML 2.2, for Google Earth and tablets: a folder for each truck, with its path and its points, and the obstacles."""

import html
from xml.etree.ElementTree import Element

import numpy as np

from stcvrp.planning.exports.degrees import Line, ToDegrees, cut_at_antimeridian, polygons_in_degrees
from stcvrp.planning.exports.heading import heading_lines
from stcvrp.planning.exports.work import TruckWork, Work
from stcvrp.planning.exports.xml_files import about_stop, about_truck, add, decimal, xml_bytes
from stcvrp.plots.colours import vehicle_colour

# KML's colours are alpha, blue, green and red.
_OBSTACLE_EDGE, _OBSTACLE_FILL = "ff1c19d7", "661c19d7"


def kml_bytes(work: Work, degrees: ToDegrees) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _feature(root, "Document", work.instance.name, heading_lines(work))
    for truck in work.trucks:
        _truck_style(document, truck)
    style = add(document, "Style", id="obstacle")
    add(add(style, "LineStyle"), "color", _OBSTACLE_EDGE)
    add(add(style, "PolyStyle"), "color", _OBSTACLE_FILL)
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
    return xml_bytes(root)


def _truck_style(document: Element, truck: TruckWork) -> None:
    rgb = vehicle_colour(truck.number - 1)
    colour, style = f"ff{rgb[5:7]}{rgb[3:5]}{rgb[1:3]}", add(document, "Style", id=f"truck{truck.number}")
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
    name, style = f"Truck {truck.number}", f"truck{truck.number}"
    folder, (course, marks) = _feature(document, "Folder", name), work.terrain.marked_course(truck.drive.nodes)
    way, line = _feature(folder, "Placemark", name, [about_truck(work, truck)], style), degrees(course)
    parts = cut_at_antimeridian(line)
    holder = add(way, "MultiGeometry") if len(parts) > 1 else way
    for part in parts:
        string = add(holder, "LineString")
        add(string, "tessellate", "1")
        _coordinates(string, part)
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
