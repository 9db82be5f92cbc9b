"""The data from which an instance's page animates its record (see static/scene.js)."""

import math
from typing import Any

from stcvrp.plots.colours import vehicle_colour
from stcvrp.verifier import Report


def scene_of(report: Report) -> dict[str, Any]:
    """A solution's positions in metres, times in seconds and colours, ready for JSON. It holds no submitter's text.

    `reach` is the distance from which the rule needs no gap, or None if it needs one at any distance.
    """
    points, reach = report.instance.points(), report.instance.rule().reach
    vehicles = [
        {
            "colour": vehicle_colour(v.vehicle - 1),
            "x": [round(points[task][0], 1) for task in v.route],
            "y": [round(points[task][1], 1) for task in v.route],
            "arrive": [round(seconds, 2) for seconds in v.arrivals],
            "start": [round(seconds, 2) for seconds in v.start_times],
            "home": v.finish,
        }
        for v in report.vehicles
    ]
    return {
        "depot": points[0],
        "service": report.instance.service_time,
        "makespan": report.makespan,
        "reach": reach if math.isfinite(reach) else None,
        "vehicles": vehicles,
    }
