"""GeoJSON: a line for each route as it is driven, a point for the depot and each task, and the map."""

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
        facts = {"kind": "route", "vehicle": truck.number, "tasks": len(truck.stops)} | times | _day(truck)
        features.append(_feature(*_shape(line, bool(degrees)), **facts))
    for truck, line, (_, marks) in zip(work.trucks, lines, courses, strict=True):
        features += _tasks(work, truck, [line[mark] for mark in marks[1:-1]])
    polygons = polygons_in_degrees(work.terrain.polygons, degrees) if degrees else work.terrain.polygons
    features += [_feature("Polygon", rings, kind="obstacle") for rings in polygons]
    for kind, own in work.terrain.conditions.map_lines().items():
        features += [_feature(*_shape(place(np.array(line)), bool(degrees)), kind=kind) for line in own]
    for change in work.changes:
        at, kind = (
            place(np.array([change.surveyed]))[0] if change.surveyed else None,
            "moved" if change.moved_to else "dropped",
        )
        features.append(
            _feature("Point", at, kind=kind, point=change.point, reason=change.reason, metres=change.metres)
        )
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def _shape(line: Line, in_degrees: bool) -> tuple[str, Any]:
    """The type and the coordinates of a line's geometry."""
    parts = cut_at_antimeridian(line) if in_degrees else [line]
    if len(line) == 1:
        return "Point", line[0]
    return ("MultiLineString", parts) if len(parts) > 1 else ("LineString", parts[0])


def _day(truck: TruckWork) -> dict[str, object]:
    return {key: value for key in ("day", "date") if (value := getattr(truck, key))}


def _tasks(work: Work, truck: TruckWork, places: Line) -> Iterator[str]:
    times = work.times
    for stop, place in zip(truck.stops, places, strict=True):
        facts = {"vehicle": truck.number, "stop": stop.number, "task": stop.task, "point": stop.name}
        facts |= {"start": times.seconds(stop.start), "wait": times.seconds(stop.wait)}
        facts |= {} if times.start is None else {"start_clock": times.text(times.clock(stop.start))}
        yield _feature("Point", place, kind="task", **facts, line=stop.line, station=stop.station, **_day(truck))


def _feature(geometry: str, coordinates: Any, /, **properties: object) -> str:
    shape = coordinates and {"type": geometry, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": shape, "properties": properties}, ensure_ascii=False)
