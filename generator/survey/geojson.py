"""A solution as GeoJSON: a line for each route, and a point for the depot and for each task."""

import json
from typing import Any

import numpy as np

from ...schemas import InputError
from ...verifier import Report
from .projection import WGS84, crs_of, transform
from .records import Notify
from .run_sheets import Clock, clock_at, clock_text, point_name


def geojson_text(report: Report, start: Clock | None, crs: str | None, notify: Notify) -> str:
    xy = _positions(report, crs, notify)
    features = [_feature("Point", xy[0], kind="depot")]
    for v in report.vehicles:
        line = [xy[node] for node in (0, *v.route, 0)]
        times = {"wait": round(v.wait, 3), "home": round(v.finish, 3)}
        features.append(_feature("LineString", line, kind="route", vehicle=v.vehicle, tasks=len(v.route), **times))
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


def _positions(report: Report, crs: str | None, notify: Notify) -> list[list[float]]:
    """GeoJSON is in longitude and latitude, which takes a known coordinate system."""
    xy, name = np.array(report.instance.points()), crs or (report.instance.source or {}).get("crs")
    if name:
        system = crs_of(str(name), "GeoJSON in longitude and latitude")
        if system.is_geographic:
            raise InputError(f"--crs: {name} is in degrees, but an instance is in a map's metres")
        xy = np.round(transform(xy, system, crs_of(WGS84, "")), 8)
    else:
        notify("The coordinate system is not known, so the GeoJSON is in metres. Set the layer's CRS, or give --crs.")
    return list(xy.tolist())
