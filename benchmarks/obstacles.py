"""Times reading obstacles, preparing them and finding legs: python benchmarks/obstacles.py FIELD_FOLDER.

The folder holds bayreuth_points.csv and bayreuth_obstacles.geojson. Each row runs in a new process, on CPU time.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import shapely
from scipy.spatial import KDTree

import stcvrp
from measuring import keep
from stcvrp.planning.ground import Terrain, blocked_tasks, read_obstacles, without_tasks

T = TypeVar("T")

#: The tasks whose legs to their 20 nearest are timed, and the legs between any two tasks that are.
NEAR_TASKS, RANDOM_LEGS = 2_000, 100
#: The map, its number of polygons, the clearance, and whether to compile anew.
CASES = [
    ("Bayreuth", 498, 0, True),
    ("Bayreuth", 498, 0, False),
    ("Bayreuth", 498, 10, False),
    ("Villages", 5_000, 0, False),
    ("Villages", 20_000, 0, False),
    ("Villages", 50_000, 0, False),
    ("Villages", 50_000, 5, False),
    ("Grid", 10_000, 0, False),
]


def bayreuth(field: Path) -> tuple[stcvrp.Instance, Path]:
    points = field / "bayreuth_points.csv"
    instance = stcvrp.generate("points", points, crs="EPSG:32632", vehicles=8, max_distance=500)
    return instance, field / "bayreuth_obstacles.geojson"


def villages(count: int, folder: Path) -> tuple[stcvrp.Instance, Path]:
    """Rectangles of 8 to 30 m at any angle, in villages of about 50, among 50,000 tasks on 16 by 16 km."""
    instance, state = stcvrp.generate("lines", tasks=50_000, vehicles=20, max_distance=500), np.random.RandomState(0)
    middles = state.uniform(500, 15_500, (count // 50, 2)) @ (1, 1j)
    centres = state.choice(middles, count) + state.normal(0, 120, (count, 2)) @ (1, 1j)
    corners = (state.uniform(4, 15, (count, 1, 2)) * [(1, 1), (-1, 1), (-1, -1), (1, -1)]) @ (1, 1j)
    corners = centres[:, None] + corners * np.exp(1j * state.uniform(0, np.pi, (count, 1)))
    return instance, written(shapely.polygons(np.stack([corners.real, corners.imag], axis=2)), folder)


def grid(count: int, folder: Path) -> tuple[stcvrp.Instance, Path]:
    """Squares of 14 m, exactly 30 m apart, with 5,000 tasks at random among them. This is the search's worst case."""
    side = round(count**0.5)
    corners = 30.0 * np.indices((side, side)).reshape(2, -1)
    tasks = np.random.RandomState(0).uniform(0, 30 * side, (5_000, 2)).tolist()
    instance = stcvrp.Instance(
        name="grid", vehicles=8, speed=5, service_time=8, separation=[], depot=(-50, -50), tasks=tasks
    )
    return instance, written(shapely.box(*corners, *corners + 14), folder)


def written(polygons: np.ndarray, folder: Path) -> Path:
    (file := folder / "houses.geojson").write_text(shapely.to_geojson(shapely.multipolygons(polygons)))
    return file


def on_cpu(work: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def measure(instance: stcvrp.Instance, file: Path, clearance: float) -> list[str]:
    def prepare() -> Terrain:
        terrain = Terrain(rest, polygons, clearance)
        terrain.legs(0, 0)  # which loads or compiles the search
        return terrain

    polygons, reading = on_cpu(lambda: read_obstacles(file, instance, clearance))
    rest = without_tasks(instance, blocked_tasks(instance, polygons, clearance).tasks)
    terrain, preparing = on_cpu(prepare)
    xy, state = np.array(rest.points()), np.random.RandomState(0)
    nodes, pairs = state.randint(1, len(xy), NEAR_TASKS), state.randint(1, len(xy), (2, RANDOM_LEGS))
    nearest = KDTree(xy).query(xy[nodes], 21)[1][:, 1:]
    _, near = on_cpu(lambda: terrain.legs(nodes[:, None], nearest))
    _, first = on_cpu(lambda: terrain.legs(*pairs))
    legs, again = on_cpu(lambda: terrain.legs(*pairs))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    search = terrain._detours._idle
    search[0] = search[0]._replace(most_tried=2**62)  # so that every search runs on to the shortest path
    excess = np.nan_to_num(legs.length / terrain.legs(*pairs).length - 1)
    return [
        f"{reading:.1f} s",
        f"{preparing:.1f} s",
        f"{near / nearest.size * 1e6:.1f} µs",
        f"{first / RANDOM_LEGS * 1e3:.2f}, {again / RANDOM_LEGS * 1e3:.2f} ms",
        f"{excess.mean():.1%}, {excess.max():.1%}" if excess.max() > 1e-9 else "0",
        f"{peak:,.0f} MB",
    ]


def row(field: str, kind: str, count: int, clearance: float, compiling: bool) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if compiling else {})
        command = [sys.executable, __file__, field, kind, str(count), str(clearance), folder]
        figures = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
    print(kind, count, clearance, figures, file=sys.stderr)
    return [kind + ", with compiling" * compiling, f"{count:,}", f"{clearance:g} m", *figures]


if __name__ == "__main__" and len(sys.argv) == 2:
    header = ["Map", "Polygons", "Clearance", "Reading", "Preparing", "Near leg", "Far leg", "Excess", "Peak memory"]
    keep("obstacles", header, [row(sys.argv[1], *case) for case in CASES])
elif __name__ == "__main__":
    _, field, kind, count, clearance, folder = sys.argv
    generated = {"Villages": villages, "Grid": grid}.get(kind)
    survey = generated(int(count), Path(folder)) if generated else bayreuth(Path(field))
    print(json.dumps(measure(*survey, float(clearance))))
