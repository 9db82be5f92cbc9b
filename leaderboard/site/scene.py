"""The data from which an instance's page animates its record (see static/scene.js)."""

import math
from itertools import pairwise
from typing import Any

from stcvrp.leaderboard.site.holds import waits_of
from stcvrp.plots.colours import vehicle_colour
from stcvrp.readers.roads.sketch import RoadSketch
from stcvrp.schemas import Times
from stcvrp.schemas.array_types import Points
from stcvrp.verifier import Report, VehicleReport


def scene_of(report: Report) -> dict[str, Any]:
    """A valid solution, ready for JSON. It holds no submitter's text.

    Distances are in metres. Times are in whole milliseconds, so that the player can compare them exactly.
    `reach` is the distance from which the rule needs no gap, or None if it needs one at any distance.
    `holds` has, for each task that another start holds up, [that start's task, the gap, the distance between the two].
    Where trucks keep to `roads`, each vehicle's `bends` are the positions that it passes on its way to each task, and
    then home.
    """
    points, reach, times = report.instance.points(), report.instance.rule().reach, Times(report.instance)
    waits, roads = waits_of(report), RoadSketch.of(report.instance)

    def vehicle(v: VehicleReport) -> dict[str, Any]:
        # A vehicle that does not wait arrives at its start time, so that rounding cannot make up a wait.
        visits = zip(v.route, v.arrivals, v.start_times, strict=True)
        return {
            "colour": vehicle_colour(v.vehicle - 1),
            "task": v.route,
            "x": [round(points[task][0], 1) for task in v.route],
            "y": [round(points[task][1], 1) for task in v.route],
            "arrive": [_milliseconds(arrival if task in waits else start) for task, arrival, start in visits],
            "start": list(map(_milliseconds, v.start_times)),
            "home": _milliseconds(v.finish),
            "bends": roads and [_rounded(roads.bends(a, b)) for a, b in pairwise([0, *v.route, 0])],
        }

    return {
        "depot": points[0],
        "service": _milliseconds(report.instance.service_time),
        "makespan": _milliseconds(report.makespan or 0.0),
        "reach": reach if math.isfinite(reach) else None,
        "roads": list(map(_rounded, roads.lines)) if roads else [],
        "vehicles": list(map(vehicle, report.vehicles)),
        "holds": {
            task: [hold.task, _milliseconds(hold.gap), round(times.metres(task, hold.task), 1)]
            for task, hold in waits.items()
            if hold
        },
    }


def _rounded(positions: Points) -> list[list[float]]:
    return [[round(x, 1), round(y, 1)] for x, y in positions.tolist()]


def _milliseconds(seconds: float) -> int:
    """Rounds to the digits that the pages print for the same time with three decimals."""
    return round(round(seconds, 3) * 1000)
