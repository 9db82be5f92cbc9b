"""A small solver for `stcvrp bench`: python sweep_solver.py INSTANCE SEED TIME_LIMIT OUTPUT.

It cuts the tasks into sectors around the depot, from a random bearing, and drives to the nearest task next.
It needs only the standard library, and leaves the start times to EDSSC.
"""

import json
import math
import random
import sys
from pathlib import Path


def main(instance_path: str, seed: str, time_limit: str, output_path: str) -> None:
    instance = json.loads(Path(instance_path).read_text(encoding="utf-8"))
    points, count, vehicles = ([instance["depot"], *instance["tasks"]], len(instance["tasks"]), instance["vehicles"])
    offset = random.Random(int(seed)).uniform(0, math.tau)

    def bearing(task: int) -> float:
        return (math.atan2(points[task][1] - points[0][1], points[task][0] - points[0][0]) + offset) % math.tau

    order, routes = sorted(range(1, count + 1), key=bearing), []
    for k in range(vehicles):
        left, route = order[k * count // vehicles : (k + 1) * count // vehicles], [0]
        while left:
            route.append(min(left, key=lambda task: math.dist(points[route[-1]], points[task])))
            left.remove(route[-1])
        routes.append(route[1:])
    Path(output_path).write_text(json.dumps({"routes": routes}), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
