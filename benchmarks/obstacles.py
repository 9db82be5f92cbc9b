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
from stcvrp.planning.obstacles import Terrain, blocked_tasks, read_obstacles, without_tasks

T = TypeVar("T")

RANDOM_LEGS = 2_000
#: The number of generated houses, or 0 for Bayreuth; the clearance; and whether to compile anew.
CASES = [(0, 0, True), (0, 0, False), (0, 10, False), (5_000, 0, False), (5_000, 5, False), (20_000, 0, False)]


def bayreuth(field: Path) -> tuple[stcvrp.Instance, Path]:
    points = field / "bayreuth_points.csv"
    instance = stcvrp.generate("points", points, crs="EPSG:32632", vehicles=8, max_distance=500)
    return instance, field / "bayreuth_obstacles.geojson"


def houses(count: int, folder: Path) -> tuple[stcvrp.Instance, Path]:
    """Rectangles of 8 to 30 m at any angle, in villages of about 50, among 50,000 tasks on 16 by 16 km."""
    instance, state = stcvrp.generate("lines", tasks=50_000, vehicles=20, max_distance=500), np.random.RandomState(0)
    villages = state.uniform(500, 15_500, (count // 50, 2)) @ (1, 1j)
    centres = state.choice(villages, count) + state.normal(0, 120, (count, 2)) @ (1, 1j)
    corners = (state.uniform(4, 15, (count, 1, 2)) * [(1, 1), (-1, 1), (-1, -1), (1, -1)]) @ (1, 1j)
    corners = centres[:, None] + corners * np.exp(1j * state.uniform(0, np.pi, (count, 1)))
    polygons = shapely.polygons(np.stack([corners.real, corners.imag], axis=2))
    (file := folder / "houses.geojson").write_text(shapely.to_geojson(shapely.multipolygons(polygons)))
    return instance, file


def on_cpu(work: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def measure(instance: stcvrp.Instance, file: Path, clearance: float) -> list[str]:
    def prepare() -> tuple[stcvrp.Instance, Terrain]:
        polygons = read_obstacles(file, instance, clearance)
        rest = without_tasks(instance, blocked_tasks(instance, polygons, clearance).tasks)
        terrain = Terrain(rest, polygons, clearance)
        terrain.legs(0, 1)  # which loads or compiles the search
        return rest, terrain

    (rest, terrain), preparing = on_cpu(prepare)
    xy = np.array(rest.points())
    nodes, nearest = np.arange(len(xy)), KDTree(xy).query(xy, 21)[1][:, 1:]
    _, near = on_cpu(lambda: (terrain.legs(nodes[:, None], nearest), terrain.legs(0, nodes)))
    _, far = on_cpu(lambda: terrain.legs(*np.random.RandomState(0).randint(1, len(xy), (2, RANDOM_LEGS))))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return [f"{preparing:.1f} s", f"{near:.2f} s", f"{far / RANDOM_LEGS * 1e3:.2f} ms", f"{peak:,.0f} MB"]


def row(field: str, count: int, clearance: float, compiling: bool) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if compiling else {})
        command = [sys.executable, __file__, field, str(count), str(clearance), folder]
        figures = json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)
    name = f"{count:,} houses, 50,000 tasks" if count else "Bayreuth: 498 polygons, 3,001 tasks"
    print(name, clearance, figures, file=sys.stderr)
    return [name + ", with compiling" * compiling, f"{clearance:g} m", *figures]


if __name__ == "__main__" and len(sys.argv) == 2:
    header = ["Map", "Clearance", "Reading and preparing", "21 legs a task", "A leg between any two", "Peak memory"]
    keep("obstacles", header, [row(sys.argv[1], *case) for case in CASES])
elif __name__ == "__main__":
    _, field, count, clearance, folder = sys.argv
    survey = houses(int(count), Path(folder)) if int(count) else bayreuth(Path(field))
    print(json.dumps(measure(*survey, float(clearance))))
