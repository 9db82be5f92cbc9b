"""Writes the made-up survey of the planner's guide: survey.sps, obstacles.geojson and log.csv.

Usage: python examples/make_survey.py [FOLDER]. It needs the geo extra.
"""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import Transformer

# The layout is in metres along and across the lines, which run 20 degrees north of east in UTM zone 11N.
ORIGIN, ANGLE = (500_000.0, 4_400_000.0), np.radians(20)
LINES, POINTS, LINE_SPACING, POINT_SPACING = 12, 60, 100, 25
TRUCKS = 6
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


def geojson() -> str:
    to_degrees, features = Transformer.from_crs(32611, 4326, always_xy=True), []
    for name, polygon in OBSTACLES.items():
        rings = (on_map(ring.coords) for ring in shapely.get_rings(shapely.orient_polygons(polygon)))
        degrees = [np.round(np.column_stack(to_degrees.transform(*ring.T)), 7).tolist() for ring in rings]
        geometry = {"type": "Polygon", "coordinates": degrees}
        features.append(json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": geometry}))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"


def log(survey: Survey) -> str:
    """Each truck works along a line of its own from 07:30 to 07:50. Truck 3 breaks down at 07:42."""
    state, rows, morning = np.random.RandomState(2), [], datetime(2027, 3, 1, 7, 30)
    for truck in range(1, TRUCKS + 1):
        line = 5000 + 2 * truck
        seconds = (line - 5000) * LINE_SPACING / 2.5
        for point in (point for own, point in survey if own == line and point < 1040):
            seconds += 12 + 12 * state.lognormal(0, 0.3)
            if seconds < (720 if truck == 3 else 1200):
                rows.append(f"{morning + timedelta(seconds=round(seconds))},{truck},{line}-{point}\n")
    return "time,truck,point\n" + "".join(sorted(rows))


def main(folder: Path) -> None:
    survey = source_points()
    for name, text in {"survey.sps": sps(survey), "obstacles.geojson": geojson(), "log.csv": log(survey)}.items():
        (folder / name).write_text(text, newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
