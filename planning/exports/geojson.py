"""A solution as GeoJSON: a line for each route, and a point for the depot and for each task."""

import json
import math
from itertools import pairwise
from typing import Any

import numpy as np

from ...generator.notes import Notify, warn
from ...generator.survey.area_of_use import NEAR, outside, warn_outside
from ...generator.survey.ground import TOLERATED
from ...generator.survey.projection import WGS84, crs_of, scale_error, title_of, transform
from ...schemas import InputError
from ...verifier import Report
from .run_sheets import Clock, clock_at, clock_text, point_name


def geojson_text(report: Report, start: Clock | None, crs: str | None, notify: Notify) -> str:
    name = crs or (report.instance.source or {}).get("crs")
    xy = _positions(report, str(name) if name else None, notify)
    features = [_feature("Point", xy[0], kind="depot")]
    for v in report.vehicles:
        line = [xy[node] for node in (0, *v.route, 0)]
        times = {"wait": round(v.wait, 3), "home": round(v.finish, 3)}
        parts = _cut_at_antimeridian(line) if name else [line]
        shape, course = ("MultiLineString", parts) if len(parts) > 1 else ("LineString", parts[0])
        features.append(_feature(shape, course, kind="route", vehicle=v.vehicle, tasks=len(v.route), **times))
    for v in report.vehicles:
        for stop, (task, arrival, begin) in enumerate(zip(v.route, v.arrivals, v.start_times, strict=True), 1):
            facts = {"vehicle": v.vehicle, "stop": stop, "task": task, "point": point_name(report, task)}
            facts |= {"start": round(begin, 3), "wait": round(max(begin - arrival, 0.0), 3)}
            facts |= {} if start is None else {"start_clock": clock_text(clock_at(start, begin))}
            features.append(_feature("Point", xy[task], kind="task", **facts))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def _feature(geometry: str, coordinates: Any, **properties: object) -> str:
    shape = {"type": geometry, "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": shape, "properties": properties}, ensure_ascii=False)


def _cut_at_antimeridian(line: list[list[float]]) -> list[list[list[float]]]:
    """Parts that end at longitude 180 or -180 and go on from the other, as RFC 7946 asks in section 3.1.9."""
    parts = [[line[0]]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = math.copysign(180, x)
            share = (edge - x) / (next_x + 2 * edge - x) if x != edge else 0
            latitude = round(y + share * (next_y - y), 8)
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append([next_x, next_y])
    return [part for part in parts if any(point != part[0] for point in part)] or parts[:1]


def _positions(report: Report, name: str | None, notify: Notify) -> list[list[float]]:
    """GeoJSON is in longitude and latitude, which takes a known coordinate system."""
    xy = np.array(report.instance.points())
    if name:
        system = crs_of(name, "GeoJSON in longitude and latitude")
        if system.is_geographic:
            raise InputError(f"--crs: {name} is in degrees, but an instance is in a map's metres")
        if outside(xy, system) > NEAR:
            warn_outside(xy, name, name, notify)
        elif (error := scale_error(xy, system)) > TOLERATED:
            warn(
                notify,
                f"Distances in {title_of(name)} are up to {error:.1%} off here, so the schedule may break the rule on "
                "the ground. Make the instance again with stcvrp-gen points and --crs.",
            )
        xy = np.round(transform(xy, system, crs_of(WGS84, "")), 8)
    else:
        notify("The coordinate system is not known, so the GeoJSON is in metres. Set the layer's CRS, or give --crs.")
    return list(xy.tolist())
