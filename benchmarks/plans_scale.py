"""Times whole commands on surveys of 50,000 tasks: python benchmarks/plans_scale.py."""

import json
import tempfile
from pathlib import Path

import numpy as np

import stcvrp
from measuring import keep, timed

NAME = "L50000_30k_long"
SECONDS = 60
JUNCTIONS, BLOCK = 113, 100.0  # along each side of the town, and the metres between them


def write_town(folder: Path) -> tuple[Path, Path]:
    """50,000 points along a crooked grid of 101,248 segments, in which every fourth street is one-way."""
    rng = np.random.default_rng(0)
    junctions = BLOCK * np.stack(np.mgrid[:JUNCTIONS, :JUNCTIONS], axis=-1) + rng.uniform(
        -15, 15, (JUNCTIONS, JUNCTIONS, 2)
    )
    features, points, labels = [], [], []
    for number, street in enumerate([*junctions, *junctions.transpose(1, 0, 2)]):
        steps = np.arange(4 * JUNCTIONS - 3) / 4
        line = np.column_stack([np.interp(steps, range(JUNCTIONS), values) for values in street.T]).round(2)
        tags = {"oneway": ("yes", "-1")[number // 4 % 2]} if number % 4 == 2 else {}
        features.append(
            {"type": "Feature", "properties": tags, "geometry": {"type": "LineString", "coordinates": line.tolist()}}
        )
        points += (line[1::2] + rng.uniform(-2, 2, line[1::2].shape)).round(2).tolist()
        labels += [f"{number + 1}-{station + 1}" for station in range(len(line) // 2)]
    survey = {
        "name": "town",
        "depot": junctions[JUNCTIONS // 2, JUNCTIONS // 2],
        "tasks": points[:50_000],
        "labels": labels[:50_000],
    }
    crew = {key: getattr(stcvrp.load(NAME), key) for key in ("vehicles", "speed", "service_time", "separation")}
    stcvrp.write_instance(stcvrp.Instance(**survey, **crew), folder / "town.json")
    (folder / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return folder / "town.json", folder / "roads.geojson"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        first, second, third, log = (Path(scratch) / name for name in ("1.json", "2.json", "3.json", "log.csv"))
        timed("stcvrp", "compile")
        figures = {
            f"Plan with a {SECONDS} s limit": timed("stcvrp", "plan", NAME, "--time-limit", SECONDS, "-o", first)
        }
        figures["Simulate 100 runs"] = timed("stcvrp", "simulate", first, "--runs", 100)
        routes = stcvrp.read_solution(first).routes
        rows = (f"{task},{truck}\n" for truck, route in enumerate(routes, 1) for task in route[: len(route) // 2])
        log.write_text("name,truck\n" + "".join(rows))
        replan = "--initial", first, "--done", log, "--without", 3, "-o", second
        figures["Replan the second half, without a truck"] = timed("stcvrp", "plan", NAME, *replan)
        town, roads = write_town(Path(scratch))
        flags = "--roads", roads, "--time-limit", SECONDS, "-o", third
        figures[f"Plan a town on its roads with a {SECONDS} s limit"] = timed("stcvrp", "plan", town, *flags)
        if not all(stcvrp.verify(path).valid for path in (first, second, third)):
            raise SystemExit("a plan is not a valid solution")
    rows = [[name, f"{seconds:.1f}", f"{megabytes:.0f}"] for name, (seconds, megabytes) in figures.items()]
    keep("plans_scale", ["Command", "Seconds", "Peak memory (MB)"], rows)
