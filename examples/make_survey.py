"""Writes the made-up survey of the planner's guide: survey.sps, its three maps, and log.csv.

Usage: python examples/make_survey.py [FOLDER]. It needs the geo extra.
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer

import stcvrp

# The layout is in metres along and across the lines, which run 20 degrees north of east in UTM zone 11N.
ORIGIN, ANGLE = (500_000.0, 4_400_000.0), np.radians(20)
LINES, POINTS, LINE_SPACING, POINT_SPACING = 24, 60, 100, 25
TRUCKS, SWATH = 3, 6
SPS_HEADER = """H00 SPS format version number   SPS 2.1
H01 Description of survey area  A generated example, not a real survey
H20 Description of grid units   METRES
"""

Survey = dict[tuple[int, int], NDArray[np.float64]]


def on_map(layout: ArrayLike) -> NDArray[np.float64]:
    turn = np.array([[np.cos(ANGLE), np.sin(ANGLE)], [-np.sin(ANGLE), np.cos(ANGLE)]])
    return np.asarray(np.asarray(layout) @ turn + ORIGIN)


def blob(x: float, y: float, width: float, height: float) -> NDArray[np.float64]:
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    radii = 1 + 0.12 * np.sin(3 * angles + x) + 0.06 * np.cos(5 * angles + y)
    return np.column_stack([x + width * radii * np.cos(angles), y + height * radii * np.sin(angles)])


OBSTACLES = {
    "lake": shapely.Polygon(blob(520, 640, 170, 190), [blob(525, 600, 28, 34)]),
    "wood": shapely.Polygon([(1010, 170), (1290, 150), (1320, 440), (1220, 450), (1200, 250), (1020, 270)]),
    "pond": shapely.Polygon(blob(1130, 880, 70, 60)),
    "farmhouse": shapely.box(240, 175, 285, 225),
    "barn": shapely.box(285, 160, 310, 240),
}
FENCE = shapely.LineString([(-2000, 1240), (700, 1250), (3500, 1230)])
GATES = {"west gate": shapely.Point(30, 1248), "east gate": shapely.Point(1400, 1245)}
#: How the crew really works, which is slower than the standard conditions.
CREW = {"move_time": 12, "speed": 1.8, "turn_time": 45, "spread": 0.35, "day_spread": 0.15, "stops": (0.6, 9)}
#: The points in these were left out when the lines were laid out. The others were found later.
KNOWN = ["lake", "wood", "pond"]


def source_points() -> Survey:
    """By line and point, each a little off its peg."""
    state, known = np.random.RandomState(1), shapely.union_all([OBSTACLES[name] for name in KNOWN])
    survey = {}
    for line, point in np.ndindex(LINES, POINTS):
        place = np.array([POINT_SPACING * (point + 1), LINE_SPACING * line]) + state.normal(0, 1, 2)
        if known.distance(shapely.Point(place)) > 15:
            survey[5001 + line, 1001 + point] = on_map(place)
    return survey


def sps(survey: Survey) -> str:
    records = (f"S{line:10.2f}{point:10.2f}  1V1{x:29.1f}{y:10.1f}1200.0\n" for (line, point), (x, y) in survey.items())
    return SPS_HEADER + "".join(records)


def geojson(shapes: dict[str, shapely.Geometry]) -> str:
    to_degrees, features = Transformer.from_crs(32611, 4326, always_xy=True), []
    for name, shape in shapes.items():
        placed = shapely.transform(shapely.orient_polygons(shape), on_map)
        degrees = shapely.transform(placed, lambda xy: np.round(np.column_stack(to_degrees.transform(*xy.T)), 7))
        features.append(
            json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": degrees.__geo_interface__})
        )
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def log(folder: Path) -> str:
    """One simulated run of the first two days, in which each truck takes two lines of a swath. Truck 3 breaks down."""
    crew = {"vehicles": TRUCKS, "service_time": 144, "rule": Path(__file__).with_name("rule.csv"), "notify": print}
    survey = stcvrp.generate("points", folder / "survey.sps", crs="EPSG:32611", depot=(499950, 4399950), **crew)
    conditions = CREW | {
        "obstacles": stcvrp.read_obstacles(folder / "obstacles.geojson", survey),
        "barriers": stcvrp.read_barriers(folder / "fence.geojson", survey),
        "crossings": stcvrp.read_crossings(folder / "gates.geojson", survey),
    }
    conditions |= {"clearance": 5, "standoff": 20, "max_offset": 25, "swath_lines": SWATH, "shift": "07:00-15:00"}
    instance = stcvrp.plan(survey, conditions, drop_blocked=True, iterations=1, notify=print).instance
    names = instance.labels
    places = sorted(
        (int(name[:4]) - 5001, int(name[5:]) * (-1) ** int(name[:4]), task) for task, name in enumerate(names, 1)
    )
    routes = [[task for line, _, task in places if line % SWATH // 2 == truck] for truck in range(TRUCKS)]
    run = stcvrp.simulate(routes, instance, conditions | {"start": "2027-03-01"}, runs=1)
    rows = [
        f"{run.shifts.clock(round(start))},{truck.truck},{names[task - 1]}\n"
        for truck in run.trucks
        for task, start in zip(truck.route, truck.start_times, strict=True)
        if start < 3600 * (14.5 if truck.truck == 3 else 16)
    ]
    return "time,truck,point\n" + "".join(sorted(rows))


def main(folder: Path) -> None:
    maps = {"obstacles": OBSTACLES, "fence": {"fence": FENCE}, "gates": GATES}
    files = {"survey.sps": sps(source_points())} | {f"{name}.geojson": geojson(shapes) for name, shapes in maps.items()}
    for name, text in files.items():
        (folder / name).write_text(text, newline="\n")
    (folder / "log.csv").write_text(log(folder), newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
