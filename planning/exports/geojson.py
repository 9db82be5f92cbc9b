"""GeoJSON: a line for each route as it is driven, a point for the depot and each task, and the obstacles."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from stcvrp.planning.exports.degrees import Line, ToDegrees, cut_at_antimeridian, polygons_in_degrees
from stcvrp.planning.exports.heading import heading
from stcvrp.planning.exports.work import TruckWork, Work


def geojson_text(work: Work, degrees: ToDegrees | None) -> str:
    """The work as a GeoJSON feature collection. If `degrees` is None, its coordinates are the instance's metres."""
    place: ToDegrees = degrees or (lambda points: list(points.tolist()))
    features = [_feature("Point", place(np.array([work.instance.depot]))[0], kind="depot", **heading(work))]
    courses = [work.terrain.marked_course(truck.drive.nodes) for truck in work.trucks]
    lines = [place(course) for course, _ in courses]
    for truck, line in zip(work.trucks, lines, strict=True):
        times = {"wait": work.times.seconds(truck.wait), "home": work.times.seconds(truck.home)}
        parts = cut_at_antimeridian(line) if degrees else [line]
        shape, course = ("MultiLineString", parts) if len(parts) > 1 else ("LineString", parts[0])
        features.append(_feature(shape, course, kind="route", vehicle=truck.number, tasks=len(truck.stops), **times))
    for truck, line, (_, marks) in zip(work.trucks, lines, courses, strict=True):
        features += _tasks(work, truck, [line[mark] for mark in marks[1:-1]])
    polygons = polygons_in_degrees(work.terrain.polygons, degrees) if degrees else work.terrain.polygons
    features += [_feature("Polygon", rings, kind="obstacle") for rings in polygons]
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def _tasks(work: Work, truck: TruckWork, places: Line) -> Iterator[str]:
    times = work.times
    for stop, place in zip(truck.stops, places, strict=True):
        facts = {"vehicle": truck.number, "stop": stop.number, "task": stop.task, "point": stop.name}
        facts |= {"start": times.seconds(stop.start), "wait": times.seconds(stop.wait)}
        facts |= {} if times.start is None else {"start_clock": times.text(times.clock(stop.start))}
        yield _feature("Point", place, kind="task", **facts, line=stop.line, station=stop.station)


def _feature(geometry: str, coordinates: Any, **properties: object) -> str:
    shape = {"type": geometry, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": shape, "properties": properties}, ensure_ascii=False)
